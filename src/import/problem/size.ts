/** Makes sure that the imported problem is within the limits of a problem file. */
import type { ProblemDefinition } from '../../format/index.js';
import { formatBytes, formatCount, LIMITS } from '../../limits.js';
import { type Place, refuse } from '../xml.js';
import type { Draft, Entry } from './draft.js';

/** A copy without empty sections or undefined keys, in which no two entries share a list. */
export function plainData(content: Entry, place: Place): ProblemDefinition {
  let count = 0;
  const text = JSON.stringify(content, (_, value: unknown) => {
    if (typeof value === 'number' && !Number.isFinite(value)) {
      refuse(
        place,
        'The model has numbers too large or too small to compute with.',
        'Check its sizes and masses.',
      );
    }
    if (value !== undefined && ++count > LIMITS.values)
      tooLarge(place, `${formatCount(LIMITS.values)} values`);
    return typeof value === 'object' && Object.keys(value ?? {}).length === 0 ? undefined : value;
  });
  return JSON.parse(text) as ProblemDefinition;
}

export function checkSize({ bodies, joints, forces }: Draft, yaml: string, place: Place): void {
  if (bodies.length > LIMITS.bodies) tooLarge(place, `${formatCount(LIMITS.bodies)} bodies`);
  const entries = [joints, forces, ...bodies.map(({ points }) => points)].map(
    (section) => Object.keys(section).length,
  );
  if (entries.some((count) => count > LIMITS.entries))
    tooLarge(place, `${formatCount(LIMITS.entries)} entries in a section`);
  if (new TextEncoder().encode(yaml).length > LIMITS.problemBytes)
    tooLarge(place, formatBytes(LIMITS.problemBytes));
}

function tooLarge(place: Place, limit: string): never {
  return refuse(place, `The problem would pass the limit of ${limit}.`, 'Import a part of the model.');
}
