/**
 * The starting positions. The guess picks the branch at the problem's own parameter values. Other values are
 * reached from there by continuation, always afresh, so that no result depends on an earlier one.
 */
import { RunError } from '../../errors.js';
import type { Scalar } from '../../expr/graph.js';
import type { Address } from '../../kernel/heap.js';
import { countKept, irregular, type Mask } from '../../linalg/row-space.js';
import { nearestTurn } from '../../model/rotation.js';
import type { Engine } from '../engine.js';
import { notFinite } from '../failures.js';
import { listed } from '../messages.js';
import { lazy } from '../workspace.js';
import { Branch } from './branch.js';
import { Closure, MAX_TURN } from './closure.js';
import { Nearest } from './nearest.js';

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
/** The shortest stage of the continuation, as a share of the way. */
const LEAST_STAGE = 1 / 256;

export class Positions {
  readonly closure: Closure;
  readonly nearest: Nearest;
  /** The solution at the problem's own values, or why there is none. */
  readonly reference = lazy((): Placed | RunError => {
    this.engine.constants.set(this.engine.nominal);
    return this.fromGuess();
  });
  private readonly x: Address;
  private readonly probe: Address;
  private readonly alignments = lazy(() => this.engine.compile({ outputs: this.cosines }));
  private readonly cosines: Scalar[];
  private readonly out: Address;
  private referenceBranch?: Branch;

  constructor(private readonly engine: Engine) {
    this.closure = new Closure(engine);
    this.nearest = new Nearest(engine, this.closure);
    this.x = engine.heap.allocate(this.nearest.size);
    this.probe = engine.heap.allocate(this.nearest.size);
    this.cosines = engine.model.mechanism.linkage.alignments;
    this.out = engine.heap.allocate(this.cosines.length);
  }

  /** Leaves the constants at these values. */
  place(parameters: Float64Array): Placed {
    const { engine } = this;
    const reference = this.reference();
    const isNominal = parameters.every((value, i) => value === engine.nominal[i]);
    let placed = reference;
    if (!isNominal && !(reference instanceof RunError)) {
      placed = this.continued(reference, parameters) ?? this.jumped(reference, parameters);
    }
    engine.constants.set(parameters);
    if (!isNominal && reference instanceof RunError) placed = this.fromGuess();
    if (placed instanceof RunError) throw placed;
    return placed;
  }

  /** A good guess leads straight to its solution. For a poor one, the best of several starts near it is taken. */
  private fromGuess(): Placed | RunError {
    const { engine, closure, nearest, x } = this;
    const guess = engine.coordinates.map(({ start }) => start);
    let best: { placed: Placed; total: number } | undefined;
    let failure: RunError | undefined;
    for (let attempt = 0; attempt <= RESTARTS; attempt++) {
      this.shake(guess, [...guess.keys()], attempt);
      const placed = closure.search(x) && this.isAligned() ? this.settled() : undefined;
      if (!placed) {
        failure ??= this.failure();
        continue;
      }
      const { worst, total } = nearest.misfit(x);
      if (!best || total < best.total * (1 - 1e-6)) best = { placed, total };
      if (worst < NEAR_GUESS || placed.isFree) break;
    }
    return best ? this.unwound(best.placed, guess) : (failure as RunError);
  }

  /** Turns some coordinates away from a pose, further with each attempt. */
  private shake(from: ArrayLike<number>, which: readonly number[], attempt: number): void {
    const { heap, coordinates } = this.engine;
    heap.clear(this.x, this.nearest.size);
    heap.values.set(Array.from(from).slice(0, coordinates.length), this.x);
    const angle = Math.min(0.3 * attempt, 2);
    for (const i of which) {
      const { kind, scale } = coordinates[i];
      const size = kind === 'angle' ? angle : 0.3 * angle * scale;
      heap.values[this.x + i] += size * irregular(i + 7 * attempt * coordinates.length);
    }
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

  private continued(reference: Placed, parameters: Float64Array): Placed | undefined {
    const { engine, x } = this;
    const { jacobian, candidates } = engine.rows;
    const isRedundant = countKept(reference.mask) < countKept(candidates.positions);
    let [placed, branch] = [reference, this.branchOfReference(reference)];
    for (let done = 0, stage = this.firstStage(reference, parameters), isNearCrossing = false; done < 1;) {
      const share = Math.min(1, done + stage);
      this.goPartWay(parameters, share);
      engine.heap.values.set(placed.x, x);
      const solver = placed.isFree ? this.nearest : this.closure;
      const hasClosed = solver.converge(x, placed.mask) && (!isRedundant || this.closure.holds(x));
      // A sign that changes even in the shortest stage marks a singular position, where branches cross.
      const hasCrossed = hasClosed && branch.strays(x).length > 0;
      isNearCrossing ||= hasCrossed;
      if (!hasClosed || (hasCrossed && stage > LEAST_STAGE ** 2)) {
        if ((stage /= 2) < (placed.isFree || isNearCrossing ? LEAST_STAGE ** 2 / 4 : LEAST_STAGE))
          return undefined;
        continue;
      }
      const mask = isRedundant ? jacobian.at(0, x).improved(placed.mask, candidates.positions) : placed.mask;
      if (hasCrossed || mask !== placed.mask) branch = new Branch(jacobian, mask, x);
      placed = { x: engine.heap.read(x, this.nearest.size), mask, isFree: placed.isFree };
      [done, stage] = [share, 2 * stage];
    }
    return placed;
  }

  private goPartWay(parameters: Float64Array, share: number): void {
    const { constants, nominal } = this.engine;
    constants.set(share === 1 ? parameters : nominal.map((from, i) => from + share * (parameters[i] - from)));
  }

  /** A stage that turned a body nearly once round would seem a short one, so this goes by the rate at the start. */
  private firstStage({ x, mask, isFree }: Placed, parameters: Float64Array): number {
    const { engine, probe } = this;
    this.goPartWay(parameters, LEAST_STAGE);
    engine.heap.values.set(x, this.x);
    engine.rows.use(mask);
    (isFree ? this.nearest.exactStep() : this.closure.step).value(0, this.x, probe);
    return (
      LEAST_STAGE * Math.max(1, Math.min(1 / LEAST_STAGE, MAX_TURN / engine.turning(this.x, probe)) || 1)
    );
  }

  /** Where the straight way passes designs that do not assemble, looks for a solution that closes the same way. */
  private jumped(reference: Placed, parameters: Float64Array): Placed | RunError {
    const { engine, x } = this;
    const branch = this.branchOfReference(reference);
    engine.constants.set(parameters);
    if (reference.isFree) return this.fromGuess();
    let from = reference.x;
    let strays = [...engine.coordinates.keys()];
    let failure: RunError | undefined;
    for (let attempt = 0, misses = 0; attempt <= RESTARTS && misses < 4; attempt++) {
      this.shake(from, strays, 3 * attempt);
      const placed = this.closure.search(x) && this.isAligned() ? this.settled() : undefined;
      if (placed) [from, strays] = [placed.x, branch.strays(x)];
      if (placed && strays.length === 0) return this.unwound(placed, reference.x);
      if (!placed) [failure, misses] = [failure ?? this.failure(), misses + 1];
    }
    const message =
      'The mechanism cannot be assembled at t = 0 on the branch that its guess picks, with these values.';
    return (
      failure ?? new RunError('assembly', `${message} Write the values and a new guess into the problem.`, 0)
    );
  }

  private branchOfReference({ x, mask }: Placed): Branch {
    if (this.referenceBranch) return this.referenceBranch;
    const { engine } = this;
    engine.constants.set(engine.nominal);
    engine.heap.values.set(x, this.x);
    return (this.referenceBranch = new Branch(engine.rows.jacobian, mask, this.x));
  }

  private isAligned(): boolean {
    if (this.cosines.length === 0) return true;
    this.alignments().value(0, this.x, this.out);
    return this.engine.heap.view(this.out, this.cosines.length).every((cosine) => cosine > 0);
  }

  /** At the least squared error, the rows that still have an error are those in conflict. */
  private failure(): RunError {
    const { engine, closure, x } = this;
    const errors = closure.errors(x);
    if (!errors.every(Number.isFinite)) return notFinite(engine, 0, engine.heap.read(x, 2 * engine.n));
    const start = 'The mechanism cannot be assembled at t = 0:';
    const { jacobian, candidates } = engine.rows;
    if (closure.holds(x) && !this.isAligned()) {
      return new RunError('assembly', `${start} a joint's axes point opposite ways. Give a closer guess.`, 0);
    }
    if (closure.holds(x)) {
      const weak = engine.rows.elements(jacobian.at(0, x).weakest(candidates.positions));
      const cause = `the equations of ${listed(weak)} hold only at a singular position, such as the end of a point's reach.`;
      return new RunError(
        'assembly',
        `${start} ${cause} Give the start by an angle, or move it a little.`,
        0,
        weak,
      );
    }
    const elements = engine.rows.elements(errors);
    const remedy =
      'Check the dimensions, look for drivers or initial conditions that conflict, or give a closer guess.';
    return new RunError(
      'assembly',
      `${start} the equations of ${listed(elements)} cannot all hold. ${remedy}`,
      0,
      elements,
    );
  }
}
