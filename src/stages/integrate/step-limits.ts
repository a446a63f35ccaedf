/** What the problem itself says about where steps must end, and how many there must be. */
import { dependsOn } from '../../expr/graph.js';
import type { Model } from '../../model/model.js';
import { TIME } from '../../model/tags.js';

/** The times of the data's rows and of the knots that are known beforehand, where curves are not smooth. */
export function breakpointsOf({ curves, names }: Model): Float64Array {
  return Float64Array.from(
    new Set([...curves.flatMap(({ times }) => times), ...names.curves.breakpoints]),
  ).sort();
}

/**
 * The fewest steps of a run. A step sees a load only at its own stages, so one that depends on time needs many:
 * else a mechanism at rest could step right over a bump.
 */
export function fewestSteps({ mechanism, reducers }: Model): number {
  const efforts = mechanism.allForces().flatMap(({ loads }) => loads.map(({ effort }) => effort));
  const rows = mechanism.coordinates.constraints.flat().map(({ value }) => value);
  return [...efforts, ...rows, ...reducers.integrands.items].some((x) => dependsOn(x, TIME)) ? 100 : 4;
}
