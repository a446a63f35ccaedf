/** The iteration of L-BFGS-B: aim at the model's minimum, search along the line to it, update the model. */
import type { Curvature } from './curvature.js';
import { lineSearch, type LineResult, type Trial } from './line-search.js';
import { modelMinimum } from './model-step.js';
import type { Objective, Point, Task } from '../task.js';
import { advance, dot, longestStep, maxNorm, subtract, type Box, type Vector } from '../vectors.js';

/** What sets the published method apart from the one that scales itself. */
export interface DescentRules {
  /** θ for a model that has no pairs yet. */
  firstTheta(point: Point): number;
  /** The first and the longest step of a line search, as multiples of the way to the model's minimum. */
  steps(direction: Vector, toBounds: number): { firstStep: number; maxStep: number };
  /** A change of value below this is noise, and the line search goes by the slopes instead. */
  noise(point: Point): number;
  /** The function failing within this distance of the point blocks the descent. */
  borderDistance(point: Point): number;
  weakLineSearch: boolean;
}

export type Move =
  | { kind: 'moved'; /** The fall in value. */ gain: number; /** Its largest component. */ length: number }
  /** No step toward the model's minimum lowers the value. */
  | { kind: 'stuck' }
  /** The function fails at `beyond`, a very short way downhill. */
  | { kind: 'blocked'; beyond: Vector };

const MAX_STEP = 1e10;

export class Descent<P extends Point> {
  /** After a failure, the next trial goes no farther than the failure was. */
  private reach = Infinity;
  /** Whether a failure cut the last step short, so that its small gain is no sign of a minimum. */
  isHeldBack = false;

  constructor(
    private readonly objective: Objective<P>,
    public point: P,
    private readonly box: Box,
    readonly curvature: Curvature,
    private readonly rules: DescentRules,
  ) {}

  /** One iteration. */
  *step(): Task<Move> {
    const { point, box, curvature } = this;
    if (curvature.isEmpty) curvature.reset(this.rules.firstTheta(point));
    const target = modelMinimum(point, curvature, box);
    const direction = subtract(target, point.x);
    const slope = dot(point.gradient, direction);
    if (!(slope < 0 && slope > -Infinity)) return { kind: 'stuck' };

    const length = maxNorm(direction);
    const minFailedStep = this.rules.borderDistance(point) / length;
    const { accepted, failedStep } = yield* this.searchLine(target, direction, minFailedStep);
    if (accepted) {
      curvature.learn(point, accepted.point);
      this.point = accepted.point;
    }
    if (failedStep <= minFailedStep) {
      return { kind: 'blocked', beyond: advance(point.x, failedStep, direction, box) };
    }
    if (!accepted) return { kind: 'stuck' };
    const limit = this.reach < length ? Math.min(failedStep, this.reach / length) : failedStep;
    this.isHeldBack = accepted.step >= limit / 10;
    this.reach = Math.min(2 * this.reach, (failedStep - accepted.step) * length);
    return { kind: 'moved', gain: -accepted.value, length: accepted.step * length };
  }

  private searchLine(
    target: Vector,
    direction: Vector,
    minFailedStep: number,
  ): Task<LineResult<Trial & { point: P }>> {
    const { point: from, box, objective, rules } = this;
    const slope = dot(from.gradient, direction);
    const noise = rules.noise(from);
    const { firstStep, maxStep } = rules.steps(direction, longestStep(from.x, direction, box));
    return lineSearch({
      slope,
      firstStep: Math.min(firstStep, maxStep, this.reach / maxNorm(direction)),
      maxStep: Math.min(maxStep, MAX_STEP),
      minFailedStep,
      weak: rules.weakLineSearch,
      *evaluate(step) {
        const point = yield* objective(step === 1 ? target : advance(from.x, step, direction, box));
        if (!point) return undefined;
        const slopeThere = dot(point.gradient, direction);
        const measured = point.value - from.value;
        const bySlopes = (step * (slope + slopeThere)) / 2;
        const isNoise = Math.max(Math.abs(measured), Math.abs(bySlopes)) < noise;
        return { step, point, slope: slopeThere, value: isNoise ? bySlopes : measured };
      },
    });
  }
}
