/**
 * The line search of Moré and Thuente (1994). It looks for a step α with
 *
 *     φ(α) ≤ φ(0) + μ α φ′(0)    and    |φ′(α)| ≤ η |φ′(0)|
 *
 * and it steps back from a trial where the function fails.
 */
import type { Task } from '../task.js';
import { clamp } from '../vectors.js';

/** `value` is φ(step) − φ(0). */
export interface Trial {
  step: number;
  value: number;
  slope: number;
}

export interface LineRequest<T extends Trial> {
  /** Gives undefined where the function fails. */
  evaluate(step: number): Task<T | undefined>;
  /** φ′(0), which is negative. */
  slope: number;
  firstStep: number;
  maxStep: number;
  /** The search gives up when a step as short as this fails. */
  minFailedStep: number;
  /** Accepts any slope above η φ′(0). Across a kink, no step has a small slope. */
  weak: boolean;
}

export interface LineResult<T> {
  /** Absent if no step lowered the function enough. */
  accepted?: T;
  /** The shortest step at which the function failed; Infinity if it never did. */
  failedStep: number;
}

const DECREASE = 1e-3;
const CURVATURE = 0.9;
/** The relative width of an interval that is too narrow to search. A weak search has to find its way past a kink. */
const NARROW = { strong: 0.1, weak: 1e-4 };
const SHRINK = 0.66;
const [MIN_GROWTH, MAX_GROWTH] = [1.1, 4];
const STEP_BACK = 0.3;
const MAX_TRIALS = 20;

export function* lineSearch<T extends Trial>(request: LineRequest<T>): Task<LineResult<T>> {
  const { slope, maxStep, weak } = request;
  const narrow = weak ? NARROW.weak : NARROW.strong;
  let bracket = new Bracket(slope, maxStep, narrow);
  let step = request.firstStep;
  let failedStep = Infinity;
  let best: T | undefined;
  for (let trials = 0; trials < MAX_TRIALS;) {
    const trial = yield* request.evaluate(step);
    if (!trial) {
      failedStep = step;
      if (best || step <= request.minFailedStep) break;
      bracket = new Bracket(slope, step, narrow);
      step *= STEP_BACK;
      continue;
    }
    trials++;
    if (trial.value <= DECREASE * step * slope) {
      const isLevel = (weak ? -trial.slope : Math.abs(trial.slope)) <= -CURVATURE * slope;
      const isAtEnd = (step === maxStep || failedStep < Infinity) && trial.slope <= DECREASE * slope;
      if (isLevel || isAtEnd) return { accepted: trial, failedStep };
      if (!best || trial.value < best.value) best = trial;
    }
    const next = bracket.next(trial);
    if (next === undefined) break;
    step = Math.min(next, maxStep);
  }
  return { accepted: best, failedStep };
}

/** The interval that holds an acceptable step. `low` is its end with the least value. */
class Bracket {
  private low: Trial;
  private high?: Trial;
  private widths: [number, number];
  /** Until a trial has a sufficient decrease and a rising slope, the search works on φ(α) − μ α φ′(0). */
  private tilt: number;

  constructor(
    slope: number,
    maxStep: number,
    private readonly narrow: number,
  ) {
    this.low = { step: 0, value: 0, slope };
    this.widths = [2 * maxStep, maxStep];
    this.tilt = DECREASE * slope;
  }

  /** The next step to try, or undefined once the interval is too narrow to be worth another. */
  next(trial: Trial): number | undefined {
    const decreases = trial.value <= this.tilt * trial.step;
    if (decreases && trial.slope >= 0) this.tilt = 0;
    const tilt = !decreases && trial.value <= this.low.value ? this.tilt : 0;
    const tilted = ({ step, value, slope }: Trial): Trial => ({
      step,
      value: value - tilt * step,
      slope: slope - tilt,
    });
    const step = chooseStep(tilted(this.low), tilted(trial), this.high && tilted(this.high));

    if (tilted(trial).value > tilted(this.low).value) {
      this.high = trial;
    } else {
      if (tilted(trial).slope * tilted(this.low).slope < 0) this.high = this.low;
      this.low = trial;
    }
    return this.high ? this.safeguard(step, this.low.step, this.high.step) : step;
  }

  /** Bisects when two trials have not shrunk the interval enough. */
  private safeguard(step: number, a: number, b: number): number | undefined {
    const width = Math.abs(b - a);
    const isSlow = width >= SHRINK * this.widths[0];
    this.widths = [this.widths[1], width];
    if (width <= this.narrow * Math.max(a, b)) return undefined;
    const isInside = step > Math.min(a, b) && step < Math.max(a, b);
    return isInside && !isSlow ? step : (a + b) / 2;
  }
}

/** The four cases of section 4 of the paper. */
function chooseStep(low: Trial, trial: Trial, high: Trial | undefined): number {
  const cubic = cubicMinimum(low, trial);
  const distance = (step: number): number => Math.abs(step - trial.step);
  if (trial.value > low.value) {
    const quadratic = quadraticMinimum(low, trial);
    return Math.abs(cubic - low.step) < Math.abs(quadratic - low.step) ? cubic : (cubic + quadratic) / 2;
  }
  const secant = trial.step + (trial.slope / (trial.slope - low.slope)) * (low.step - trial.step);
  if (trial.slope * low.slope < 0) return distance(cubic) > distance(secant) ? cubic : secant;

  const stride = trial.step - low.step;
  const farthest = high ? high.step : trial.step + MAX_GROWTH * stride;
  if (Math.abs(trial.slope) >= Math.abs(low.slope)) return high ? cubicMinimum(high, trial) : farthest;

  const beyond = (cubic - trial.step) * stride > 0 ? cubic : farthest;
  if (!high) {
    const nearest = low.step === 0 ? 0 : trial.step + MIN_GROWTH * stride;
    return clamp(distance(beyond) > distance(secant) ? beyond : secant, nearest, farthest);
  }
  const step = distance(beyond) < distance(secant) ? beyond : secant;
  const limit = trial.step + SHRINK * (high.step - trial.step);
  return stride > 0 ? Math.min(limit, step) : Math.max(limit, step);
}

/** The minimum of the cubic with the values and slopes of both trials; NaN if it has none. */
function cubicMinimum(a: Trial, b: Trial): number {
  const span = b.step - a.step;
  const mean = a.slope + b.slope - (3 * (b.value - a.value)) / span;
  const size = Math.max(Math.abs(mean), Math.abs(a.slope), Math.abs(b.slope));
  const root = Math.sign(span) * size * Math.sqrt((mean / size) ** 2 - (a.slope / size) * (b.slope / size));
  return a.step + (span * (root - a.slope + mean)) / (2 * root + b.slope - a.slope);
}

/** The minimum of the parabola with both values and the slope of `a`. */
function quadraticMinimum(a: Trial, b: Trial): number {
  const span = b.step - a.step;
  return a.step + (span * a.slope) / (2 * (a.slope - (b.value - a.value) / span));
}
