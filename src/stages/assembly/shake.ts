/** Starting poses far from a given one, from which a search may find another assembly. */
import { unit, vector } from '../../expr/vector.js';
import { irregular } from '../../linalg/row-space.js';
import type { Engine } from '../../mechanics/engine.js';
import { compose, eulerAbout } from '../../model/coordinates/rotation.js';
import { seededRandom } from '../../optimize/sampling.js';

/** The pose with some coordinates moved away from it, further with each attempt, and not at all in attempt 0. */
export function nudged(
  engine: Engine,
  pose: Float64Array,
  which: readonly number[],
  attempt: number,
): Float64Array {
  const angle = Math.min(0.3 * attempt, 2);
  const moved = pose.slice();
  for (const i of which) {
    const size = engine.coordinates[i].kind === 'angle' ? angle : 0.3 * angle * engine.scales[i];
    moved[i] += size * irregular(i + 7 * attempt * engine.n);
  }
  return moved;
}

/** Turns bodies to any angle. Each shaker gives the same sequence, so that no result depends on chance. */
export class Shaker {
  private readonly random = seededRandom(1);

  constructor(private readonly engine: Engine) {}

  shaken(pose: Float64Array, which: readonly number[]): Float64Array {
    const { coordinates, scales, n } = this.engine;
    const chosen = new Set(which);
    const moved = pose.slice();
    for (let i = 0; i < n; i += coordinates[i].kind === 'euler' ? 4 : 1) {
      const { kind } = coordinates[i];
      if (kind !== 'euler' && chosen.has(i))
        moved[i] += (kind === 'angle' ? Math.PI : scales[i]) * this.signed();
      if (kind === 'euler' && [0, 1, 2, 3].some((k) => chosen.has(i + k))) moved.set(this.turned(pose, i), i);
    }
    return moved;
  }

  private turned(pose: Float64Array, first: number): number[] {
    const axis = unit(vector(() => this.signed()));
    const [e0, e1, e2, e3] = pose.subarray(first, first + 4);
    return compose([e0, e1, e2, e3], eulerAbout(axis, Math.PI * this.signed())).map(Number);
  }

  private signed(): number {
    return 2 * this.random() - 1;
  }
}
