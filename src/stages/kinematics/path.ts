/**
 * Follows a fully driven mechanism through time, as far as it is asked to: each step predicts by Taylor's formula and
 * corrects by Newton's method. Its knots then serve as the first guesses for solves at any instant.
 *
 * Where two branches run close, a long step would slip from one to the other. So steps close in on the zero of σ, and one
 * that lands on another branch all the same is taken again. Either σ rises again, and the path takes the sharp turn; or
 * the branches truly cross, and the path goes straight on; or the mechanism locks.
 */
import { RunError } from '../../errors.js';
import { knotBefore } from '../../expr/switches.js';
import type { Mask } from '../../linalg/row-space.js';
import { footOf, type SingularityDetector } from '../../singular/detector.js';
import type { Branch } from '../assembly/branch.js';
import { stepLimit } from '../integrate/failure.js';
import type { Knot, KnotSolver } from './knots.js';

export interface Crossing {
  time: number;
  /** The time in which σ would rise to its usual size. */
  period: number;
  /** The last knot before it. */
  before: Knot;
}

export interface PathLimits {
  duration: number;
  maxStep: number;
  maxSteps: number;
  breakpoints: Float64Array;
}

/** Branches whose σ falls below this share of its usual size are taken to cross. */
const CROSSING = 1e-4;
/** Within this distance a crossing may lie just ahead, or two loops may slip together. */
export const NARROW = 0.3;
const SHORTEST = 1e-11;

export class Path {
  readonly knots: Knot[] = [];
  readonly crossings: Crossing[] = [];
  /** Why the path cannot go past its last knot. That matters only if the run gets there. */
  failure?: RunError;
  private readonly times: number[] = [];
  private branch?: Branch;
  private step = Infinity;

  /** It starts from positions that hold, or nearly hold, at the time `from`. */
  constructor(
    private readonly solver: KnotSolver,
    private readonly detector: SingularityDetector,
    private readonly limits: PathLimits,
    private readonly start: { t: number; positions: Float64Array; mask: Mask },
  ) {}

  get range(): [number, number] {
    return [this.start.t, this.times[this.times.length - 1]];
  }

  /** The position of the knot at or before t that has another after it, or NaN if the path fails before t. */
  reach(t: number): number {
    const { times, knots, detector, limits } = this;
    const isShort = (): boolean => {
      const last = knots[knots.length - 1];
      return (
        knots.length < 2 ||
        (last.t < limits.duration && (last.t <= t || detector.distance(last.sigma) < NARROW))
      );
    };
    while (!this.failure && isShort()) this.extend(Infinity);
    if (times.length < 2 || (this.failure && t > times[times.length - 1])) return NaN;
    return Math.max(0, Math.min(knotBefore(times, t), times.length - 2));
  }

  /** Follows again with a knot at t, where the knots so far have missed some of the motion. */
  refine(t: number): void {
    const kept = Math.max(1, knotBefore(this.times, t) + 1);
    this.knots.length = this.times.length = kept;
    while (this.crossings.length > 0 && this.crossings[this.crossings.length - 1].time > this.times[kept - 1])
      this.crossings.pop();
    this.failure = this.branch = undefined;
    while (!this.failure && this.times[this.times.length - 1] < t) this.extend(t);
  }

  private extend(stop: number): void {
    try {
      const knot = this.knots.length === 0 ? this.solver.first(this.start) : this.next(stop);
      this.detector.note(knot.sigma);
      this.knots.push(knot);
      this.times.push(knot.t);
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      this.failure = error;
    }
  }

  private next(stop: number): Knot {
    const { solver, detector, knots } = this;
    const { duration, maxStep, maxSteps, breakpoints } = this.limits;
    const last = knots[knots.length - 1];
    const shortest = SHORTEST * Math.max(Math.abs(duration), Math.abs(this.start.t));
    if (knots.length > maxSteps) throw stepLimit(last.t);
    const branch = (this.branch ??= solver.branchAt(last));
    const distance = detector.distance(last.sigma);
    const ahead = this.timeToSingularity();
    // An event at the very end starts a path that still needs a second knot.
    const horizon = Math.max(duration, last.t + 10 * shortest);
    const end = Math.min(breakpoints[knotBefore(breakpoints, last.t) + 1] ?? Infinity, horizon, stop);
    for (;;) {
      this.step = Math.min(this.step, maxStep, solver.turningTime(last));
      const isCrossing = distance < CROSSING && ahead < this.step;
      const to = isCrossing ? last.t + 20 * ahead : Math.min(last.t + Math.min(this.step, 0.7 * ahead), end);
      const next = solver.advance(last, end - to < shortest && !isCrossing ? end : to, detector);
      if (next && (isCrossing || !solver.hasSlipped(last, next, branch, distance < NARROW))) {
        if (isCrossing) this.crossings.push({ time: last.t + ahead, period: ahead / distance, before: last });
        if (to < end) this.step = 3 * (to - last.t);
        const accepted = solver.accept(next, detector);
        if (isCrossing || accepted.mask !== last.mask) this.branch = undefined;
        return accepted;
      }
      this.step = Math.min(to - last.t, isCrossing ? ahead : Infinity) / 3;
      if (this.step < shortest) throw solver.failure(last, to);
    }
  }

  /** The time until σ is zero, if it goes on falling at its present rate. */
  private timeToSingularity(): number {
    const [before, last] = this.knots.slice(-2);
    const isFalling = last !== undefined && before.sigma > last.sigma && before.mask === last.mask;
    return isFalling ? footOf(before, last, false) - last.t : Infinity;
  }
}
