/** What can go wrong with results where a motion crosses a singular position. */
import { RunError } from '../errors.js';
import type { Address } from '../kernel/heap.js';
import type { Mask } from '../linalg/row-space.js';
import { MULTIPLIER } from '../model/tags.js';
import type { Engine } from '../mechanics/engine.js';
import { atTime, listed } from '../mechanics/messages.js';

/** No sound design moves this many times its size when a parameter changes by its own. */
const WILD = 300;

/**
 * A parameter that takes the crossing away, as one link length of a parallelogram does, has no derivative: the
 * motion turns onto another branch for any change. Its sensitivity shows this by growing as 1 / distance.
 */
export function requireSmoothCrossing(
  engine: Engine,
  t: number,
  y: Address,
  directions: number,
  mask: Mask,
): void {
  const { heap, size, n, scales } = engine;
  for (let k = 1; k <= directions; k++) {
    if (heap.view(y + k * size, n).some((rate, i) => Math.abs(rate) > WILD * scales[i]))
      throw brokenCrossing(engine, t, y, mask);
  }
}

export function brokenCrossing({ rows }: Engine, t: number, y: Address, mask: Mask): RunError {
  const elements = rows.elements(rows.jacobian.at(t, y).weakest(mask));
  const cause = `There is no gradient: at ${atTime(t)} the motion crosses a singular position of ${listed(elements)}, which the least change of a parameter takes away.`;
  return new RunError(
    'singular',
    `${cause} Tie the dimensions that must match to one parameter.`,
    t,
    elements,
  );
}

export function reactionWarnings({ model }: Engine, crossedAt: number | undefined): string[] {
  const readsReactions = model.reader.fields.some(
    ({ value }) => typeof value !== 'number' && value.tags & MULTIPLIER,
  );
  if (crossedAt === undefined || !readsReactions) return [];
  return [
    `The motion crosses a singular position at ${atTime(crossedAt)}. Joint reactions near it may have no bound.`,
  ];
}
