/** Tells a start at a dead centre from constraints that are redundant everywhere. */
import type { Address } from '../../kernel/heap.js';
import { countKept } from '../../linalg/row-space.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import type { Closure } from './closure.js';

/** How far the pose is moved, in the coordinates' scales, and the error above which a row has not followed. */
const PROBE = 0.05;
const BROKEN = 1e-7;

/**
 * The elements whose rows lose rank at the closed pose y and not around it; none if the pose is regular.
 * A redundant row goes on holding when the pose moves as the other rows allow. At a dead centre, that motion is only
 * apparent, and the row breaks at second order. This changes y.
 */
export function deadCentreAt(engine: Engine, closure: Closure, y: Address): string[] {
  const { rows, heap, scales, n } = engine;
  const { jacobian } = rows;
  const candidates = rows.onPositions(rows.candidates.motion);
  const mask = jacobian.at(0, y).independent(candidates);
  if (countKept(mask) === Math.min(n, countKept(candidates))) return [];
  const [motion] = jacobian.nullSpace(mask, 1);
  const pose = heap.read(y, n);
  for (let i = 0; i < n; i++) heap.values[y + i] += PROBE * motion[i] * scales[i];
  if (!closure.converge(y, mask)) return [];
  const errors = rows.errors(0, y, candidates);
  const limit = Math.max(BROKEN, 0.01 * maxNorm(errors));
  const broken = mask.map((kept, row) => Number(kept || Math.abs(errors[row]) > limit));
  heap.values.set(pose, y);
  return rows.elements(jacobian.at(0, y).dependency(mask, broken));
}
