/**
 * Follows a fully driven mechanism through time: each step predicts by Taylor's formula and corrects by Newton's.
 *
 * Where two branches run close, a long step would slip from one to the other. The least singular value measures the gap,
 * so steps close in on its zero; and a step that lands on another branch all the same is taken again.
 * Either it opens again, and the path takes the sharp turn; or the branches truly
 * cross, and the path goes straight on; or the mechanism locks.
 */
import { RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import { dot } from '../../linalg/vectors.js';
import type { ActiveSet } from '../../mechanics/active-set.js';
import type { State } from '../stage.js';
import { Branch } from '../assembly/branch.js';
import type { Engine } from '../../mechanics/engine.js';
import { findCulprit, notFinite } from '../../mechanics/failures.js';
import { atTime } from '../../mechanics/messages.js';
import type { Projector } from '../../mechanics/projector.js';
import { locked, type Watch } from '../../mechanics/watch.js';

export interface Knot {
  t: number;
  /** Positions, velocities and accelerations. */
  x: Float64Array;
  mask: Mask;
  /** The least singular value of the rows. */
  gap: number;
}

export interface Crossing {
  time: number;
  /** The time in which the gap would open fully. */
  period: number;
  /** The time of the last knot before it. */
  before: number;
}

export interface Path {
  knots: Knot[];
  crossings: Crossing[];
  evaluations: number;
}

export interface PathLimits {
  duration: number;
  maxStep: number;
  maxSteps: number;
  breakpoints: Float64Array;
}

/** Radians per step, and the share of a step's movement that the corrector may add. */
const MAX_TURN = 0.3;
const MAX_CORRECTION = 0.03;
/** Branches with a gap below this share of its largest are taken to cross. */
const CROSSING = 1e-4;
/** Any nearer, rounding would decide which rows look best. */
const RECHOOSE_ABOVE = 0.01;
const NARROW = 0.3;
const SHORTEST = 1e-11;

export class PathFollower {
  private readonly y: Address;
  private readonly predicted: Address;
  private readonly rates: Address;
  private widest = 0;
  private evaluations = 0;

  constructor(
    private readonly engine: Engine,
    private readonly active: ActiveSet,
    private readonly projector: Projector,
    private readonly watch: Watch,
  ) {
    [this.y, this.predicted, this.rates] = [engine.vector(), engine.vector(), engine.vector()];
  }

  follow(start: State, { duration, maxStep, maxSteps, breakpoints }: PathLimits): Path {
    const { engine } = this;
    this.evaluations = 0;
    this.widest = 1 / (engine.rows.motionCount || 1);
    this.watch.reset();
    engine.heap.copy(start.y, this.y, 2 * engine.n);
    const first = this.solve(0, start.mask);
    if (!first) throw notFinite(engine, 0, engine.heap.read(start.y, 2 * engine.n));
    const knots = [this.accept(first)];
    const crossings: Crossing[] = [];
    let branch = this.branchAt(knots[0]);
    let ahead = { time: Infinity, gap: 1 };
    for (let last = knots[0], step = maxStep, stop = 0; last.t < duration;) {
      if (knots.length > maxSteps) throw tooManySteps(last.t);
      while (breakpoints[stop] <= last.t) stop++;
      step = Math.min(step, maxStep, this.turningTime(last));
      const isCrossing = ahead.gap < CROSSING && ahead.time < step;
      const end = Math.min(breakpoints[stop] ?? Infinity, duration);
      const to = isCrossing
        ? last.t + 20 * ahead.time
        : Math.min(last.t + Math.min(step, 0.7 * ahead.time), end);
      const next = this.advance(last, end - to < SHORTEST * duration && !isCrossing ? end : to);
      if (!next || (!isCrossing && this.hasSlipped(last, next, branch))) {
        step = Math.min(to - last.t, isCrossing ? ahead.time : Infinity) / 3;
        if (step < SHORTEST * duration) throw this.failure(last, to);
        continue;
      }
      if (isCrossing)
        crossings.push({ time: last.t + ahead.time, period: ahead.time / ahead.gap, before: last.t });
      if (to < end) step = 3 * (to - last.t);
      ahead = this.closing(last, next);
      knots.push((last = this.accept(next)));
      if (isCrossing || last.mask !== next.mask) branch = this.branchAt(last);
    }
    return { knots, crossings, evaluations: this.evaluations };
  }

  /** `y` still holds the knot's state. */
  private branchAt({ t, mask }: Knot): Branch {
    return new Branch(this.engine.rows.jacobian, mask, this.y, t);
  }

  /**
   * Two loops that cross at once leave a determinant's sign as it was. But the combination of rows that was
   * weakest before has then passed through zero, and points the other way.
   */
  private hasSlipped(last: Knot, next: Knot, branch: Branch): boolean {
    const { heap, rows, n } = this.engine;
    if (branch.strays(this.y, next.t).length > 0) return true;
    if (last.gap > NARROW * this.widest) return false;
    heap.values.set(last.x.subarray(0, 2 * n), this.predicted);
    const weights = rows.jacobian.at(last.t, this.predicted).weakest(last.mask);
    const before = rows.jacobian.combination(weights);
    return dot(before, rows.jacobian.at(next.t, this.y).combination(weights)) < 0;
  }

  private turningTime({ x }: Knot): number {
    const { coordinates, n } = this.engine;
    let rate = 0;
    coordinates.forEach(({ kind }, i) => {
      if (kind !== 'length') rate = Math.max(rate, Math.abs(x[n + i]) * (kind === 'euler' ? 2 : 1));
    });
    return MAX_TURN / rate;
  }

  /** The time until the gap closes at its present rate, and its size as a share of its largest. */
  private closing(before: Knot, now: Knot): { time: number; gap: number } {
    const isClosing = before.gap > now.gap;
    const time = isClosing ? (now.gap * (now.t - before.t)) / (before.gap - now.gap) : Infinity;
    return { time, gap: now.gap / this.widest };
  }

  private advance({ t, x, mask }: Knot, to: number): Knot | undefined {
    const { heap, n, scales } = this.engine;
    const h = to - t;
    for (let i = 0; i < n; i++) {
      heap.values[this.y + i] = x[i] + h * (x[n + i] + 0.5 * h * x[2 * n + i]);
      heap.values[this.y + n + i] = x[n + i] + h * x[2 * n + i];
    }
    heap.copy(this.y, this.predicted, 2 * n);
    const next = this.solve(to, mask);
    if (!next) return undefined;
    let [moved, corrected] = [0, 0];
    for (let i = 0; i < n; i++) {
      const [positionMiss, velocityMiss] = [i, n + i].map((j) =>
        Math.abs(next.x[j] - heap.values[this.predicted + j]),
      );
      moved = Math.max(moved, Math.abs(next.x[i] - x[i]) / scales[i], (h * Math.abs(x[n + i])) / scales[i]);
      corrected = Math.max(corrected, Math.max(positionMiss, (h * velocityMiss) / 3) / scales[i]);
    }
    // From rest there is no movement to compare with, but then a correction well within the gap is safe.
    return corrected <= Math.max(Math.min(MAX_CORRECTION * moved, 0.05), (1e-3 * next.gap) / this.widest)
      ? next
      : undefined;
  }

  /** The position, velocity and acceleration problems, from the guess at `y`. */
  private solve(t: number, mask: Mask): Knot | undefined {
    const { engine, y, rates } = this;
    const { heap, n, rows } = engine;
    this.active.set(mask);
    if (!this.projector.apply(t, y, 0)) return undefined;
    const gap = n > 0 ? Math.sqrt(rows.jacobian.at(t, y).leastSquared(mask)) : 1;
    engine.rates().value(t, y, rates);
    this.evaluations++;
    const x = new Float64Array(3 * n);
    x.set(heap.view(y, n));
    x.set(heap.view(rates, 2 * n), n);
    return x.every(Number.isFinite) ? { t, x, mask, gap } : undefined;
  }

  /** `y` still holds the knot's state. */
  private accept(knot: Knot): Knot {
    const { rows } = this.engine;
    const isRedundant = countKept(knot.mask) < rows.motionCount;
    this.watch.check(knot.t, this.y, 0, isRedundant ? knot.mask : undefined);
    const mask =
      isRedundant && knot.gap > RECHOOSE_ABOVE * this.widest
        ? rows.jacobian.at(knot.t, this.y).improved(knot.mask, rows.candidates.motion)
        : knot.mask;
    const accepted = mask === knot.mask ? knot : (this.solve(knot.t, mask) ?? knot);
    this.widest = Math.max(this.widest, accepted.gap);
    return accepted;
  }

  private failure({ t, x, mask }: Knot, tried: number): RunError {
    const { engine, y } = this;
    const state = x.subarray(0, 2 * engine.n);
    const culprit = findCulprit(engine, engine.evaluatorAt(tried, state), false);
    if (culprit?.path[0] === 'drivers' || culprit?.path[0] === 'joints')
      return notFinite(engine, tried, state);
    engine.heap.values.set(state, y);
    return locked(engine, t, y, mask);
  }
}

export function tooManySteps(t: number): RunError {
  const remedy = 'Raise analysis.maxSteps, or shorten the run.';
  return new RunError('step-limit', `The run reached its step limit at ${atTime(t)}. ${remedy}`, t);
}
