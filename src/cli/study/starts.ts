/** The search behind `optimize --starts`. */
import type { OptimizeOptions, OptimizeResult } from '../../problem/search/types.js';
import type { ProblemDefinition } from '../../format/index.js';
import { optimizeStarts } from '../../node/study/starts.js';
import { attend, type PlaceFlags } from './attend.js';

export function optimizeFromStarts(
  problem: ProblemDefinition,
  options: OptimizeOptions & { signal?: AbortSignal },
  flags: PlaceFlags,
): Promise<OptimizeResult> {
  return attend('starts', flags, (place) => optimizeStarts(problem, { ...place, ...options }));
}
