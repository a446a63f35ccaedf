/**
 * The several ways in which a mechanism can be assembled. Loops that close together form a block of the Jacobian, so
 * shaking one block at a time leads from an assembly to its neighbours. Those nearest to the guess are followed first.
 */
import type { Engine } from '../../mechanics/engine.js';
import { blocksOf } from './branch.js';
import type { Placed, Placer } from './placer.js';
import { Shaker } from './shake.js';

/** The starts tried from each assembly: for each block, and for all coordinates at once. */
const TRIES = { block: 8, all: 16 };
const ATTEMPTS_PER_BLOCK = 200;

function isSame({ coordinates, scales }: Engine, a: Placed, b: Placed): boolean {
  return coordinates.every(({ kind }, i) => {
    const [x, y] = [a.x[i], b.x[i]];
    const gap =
      kind === 'angle' ? Math.sin((x - y) / 2) : kind === 'euler' ? x * x - y * y : (x - y) / scales[i];
    return Math.abs(gap) < 1e-3;
  });
}

/** The distinct assemblies that are found from `first`, nearest to the guess first. It stops at one that `suffices`. */
export function assembliesFrom(
  engine: Engine,
  placer: Placer,
  first: Placed,
  suffices: (placed: Placed) => boolean = () => false,
): Placed[] {
  const shaker = new Shaker(engine);
  const all = [...engine.coordinates.keys()];
  const found = [first];
  const followed = new Set<Placed>();
  const loopsOf = ({ mask }: Placed): number[][] =>
    blocksOf(engine.rows.jacobian, mask).flatMap(({ columns }) => (columns.length > 1 ? [columns] : []));
  let attemptsLeft = ATTEMPTS_PER_BLOCK * Math.min(Math.max(loopsOf(first).length, 1), 20);
  const shakeUp = (from: Placed, which: number[], tries: number): void => {
    for (let i = 0; i < tries && attemptsLeft > 0 && !suffices(found[0]); i++, attemptsLeft--) {
      const placed = placer.fromAfar(shaker.shaken(from.x, which));
      if (!placed || found.some((other) => isSame(engine, placed, other))) continue;
      found.push(placed);
      found.sort((a, b) => a.misfit.total - b.misfit.total);
      if (which !== all) return;
    }
  };
  for (let from: Placed | undefined = first; from; from = found.find((placed) => !followed.has(placed))) {
    followed.add(from);
    for (const columns of loopsOf(from)) shakeUp(from, columns, TRIES.block);
    if (from === first || from === found[0]) shakeUp(from, all, TRIES.all);
  }
  return found;
}
