/** Finds a pose that meets the equations at t = 0, with no solution nearby to start from. */
import { RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import { countKept, irregular, type Mask } from '../../linalg/row-space.js';
import { nearestTurn } from '../../model/coordinates/rotation.js';
import type { Engine } from '../../mechanics/engine.js';
import { notFinite } from '../../mechanics/failures.js';
import { listed } from '../../mechanics/messages.js';
import { lazy } from '../../mechanics/workspace.js';
import type { Branch } from './branch.js';
import type { Closure } from './closure.js';
import type { Nearest } from './nearest.js';

/** A pose that meets the equations, with the independent rows there. */
export interface Placed {
  /** As in `Nearest`. */
  x: Float64Array;
  mask: Mask;
  /** Whether freedom is left, which the guess settles. */
  isFree: boolean;
}

/** Below this misfit of each body, about 20°, a solution is the one that the guess meant. */
const NEAR_GUESS = 0.06;
const RESTARTS = 16;
/** A design that fails to close from this many starts is taken not to assemble. */
const MOST_MISSES = 4;

function cannotAssemble(cause: string, remedy: string, elements: string[] = []): RunError {
  return new RunError(
    'assembly',
    `The mechanism cannot be assembled at t = 0: ${cause}. ${remedy}`,
    0,
    elements,
  );
}

export class PoseSearch {
  private readonly x: Address;
  private readonly cosines: Address;
  private readonly alignments = lazy(() =>
    this.engine.compile({ outputs: this.engine.model.mechanism.linkage.alignments }),
  );

  constructor(
    private readonly engine: Engine,
    private readonly closure: Closure,
    private readonly nearest: Nearest,
  ) {
    this.x = engine.heap.allocate(nearest.size);
    this.cosines = engine.heap.allocate(engine.model.mechanism.linkage.alignments.length);
  }

  /** A good guess leads straight to its solution. For a poor one, the best of several starts near it is taken. */
  fromGuess(): Placed | RunError {
    const guess = this.engine.coordinates.map(({ start }) => start);
    let best: { placed: Placed; total: number } | undefined;
    let failure: RunError | undefined;
    for (let attempt = 0; attempt <= RESTARTS; attempt++) {
      const placed = this.attempt(guess, [...guess.keys()], attempt);
      if (!placed) {
        failure ??= this.failure();
        continue;
      }
      const { worst, total } = this.nearest.misfit(this.x);
      if (!best || total < best.total * (1 - 1e-6)) best = { placed, total };
      if (worst < NEAR_GUESS || placed.isFree) break;
    }
    return best ? this.unwound(best.placed, guess) : (failure as RunError);
  }

  /** A solution that closes the same way as a pose of another design. Loops that close wrongly are shaken up. */
  onBranch(other: Placed, branch: Branch): Placed | RunError {
    let from = other.x;
    let strays = [...this.engine.coordinates.keys()];
    let failure: RunError | undefined;
    for (let attempt = 0, misses = 0; attempt <= RESTARTS && misses < MOST_MISSES; attempt++) {
      const placed = this.attempt(from, strays, 3 * attempt);
      if (!placed) {
        failure ??= this.failure();
        misses++;
        continue;
      }
      [from, strays] = [placed.x, branch.strays(this.x)];
      if (strays.length === 0) return this.unwound(placed, other.x);
    }
    const cause = 'with these values it does not close the way that its guess does';
    return failure ?? cannotAssemble(cause, 'Write the values and a new guess into the problem.');
  }

  /** Starts from a pose with some coordinates turned away from it, further with each attempt. */
  private attempt(from: ArrayLike<number>, shaken: readonly number[], attempt: number): Placed | undefined {
    const { heap, coordinates } = this.engine;
    heap.clear(this.x, this.nearest.size);
    heap.values.set(Array.from(from).slice(0, coordinates.length), this.x);
    const angle = Math.min(0.3 * attempt, 2);
    for (const i of shaken) {
      const { kind, scale } = coordinates[i];
      const size = kind === 'angle' ? angle : 0.3 * angle * scale;
      heap.values[this.x + i] += size * irregular(i + 7 * attempt * coordinates.length);
    }
    return this.closure.search(this.x) && this.isAligned() ? this.settled() : undefined;
  }

  /** Chooses the rows at a closed pose, and uses up the freedom that they leave. */
  private settled(): Placed | undefined {
    const { engine, x } = this;
    const { jacobian, candidates } = engine.rows;
    const independent = jacobian.at(0, x).independent(candidates.positions);
    const isFree = countKept(independent) < engine.n;
    const closed = engine.heap.read(x, engine.n);
    const mask = isFree ? this.nearest.search(x, independent) : independent;
    if (mask && (isFree || this.closure.converge(x, mask)) && this.closure.holds(x)) {
      return { x: engine.heap.read(x, this.nearest.size), mask, isFree };
    }
    engine.heap.values.set(closed, x);
    return undefined;
  }

  /** Takes whole turns out of the angles, where the equations allow it, to bring them near another pose. */
  private unwound(placed: Placed, near: ArrayLike<number>): Placed {
    const { engine, x } = this;
    const isPeriodic = (i: number): boolean => engine.coordinates[i]?.kind === 'angle';
    const turned = placed.x.map((value, i) => (isPeriodic(i) ? nearestTurn(value, near[i]) : value));
    engine.heap.values.set(turned, x);
    return this.closure.holds(x) ? { ...placed, x: turned } : placed;
  }

  private isAligned(): boolean {
    const { heap, model } = this.engine;
    const count = model.mechanism.linkage.alignments.length;
    if (count === 0) return true;
    this.alignments().value(0, this.x, this.cosines);
    return heap.view(this.cosines, count).every((cosine) => cosine > 0);
  }

  /** At the least squared error, the rows that still have an error are those in conflict. */
  private failure(): RunError {
    const { engine, closure, x } = this;
    const { rows } = engine;
    const errors = closure.errors(x);
    if (!errors.every(Number.isFinite)) return notFinite(engine, 0, engine.heap.read(x, 2 * engine.n));
    if (!closure.holds(x)) {
      const elements = rows.elements(errors);
      const remedy =
        'Check the dimensions, look for drivers or initial conditions that conflict, or give a closer guess.';
      return cannotAssemble(`the equations of ${listed(elements)} cannot all hold`, remedy, elements);
    }
    if (!this.isAligned())
      return cannotAssemble("a joint's axes point opposite ways", 'Give a closer guess.');
    const weak = rows.elements(rows.jacobian.at(0, x).weakest(rows.candidates.positions));
    const cause = `the equations of ${listed(weak)} hold only at a singular position, such as the end of a point's reach`;
    return cannotAssemble(cause, 'Give the start by an angle, or move it a little.', weak);
  }
}
