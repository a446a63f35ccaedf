/** L-BFGS-B on a landscape, with first steps and stopping rules that do not depend on units. */
import type { Budget } from './budget.js';
import { Curvature } from './curvature.js';
import { Descent, type DescentRules, type Move } from './descent.js';
import { RADIUS, SLOPE } from './examine.js';
import type { Landscape, Spot } from './landscape.js';
import type { Observer, Sample } from './program.js';
import type { Task } from './task.js';
import { clamp, maxNorm } from './vectors.js';

/** Evaluations cost far more than the model does, so it remembers much. */
const MEMORY = 60;
/** Lengths in scaled variables. */
export const FIRST_STEP = 0.1;
const LONGEST_FIRST_TRIAL = 1;
const SHORTEST_STEP = 1e-11;
const OUTGROWN = 30;
/** A gain relative to the value at which the descent counts as slow. */
const SLOW = 1e-12;
/** A line search that takes more evaluations than this for a slow gain has as good as failed. */
const LABORIOUS = 5;

export class Walker<S extends Sample> {
  spot: Spot<S>;
  readonly curvature = new Curvature(MEMORY, 'least');
  private readonly firstSlope: number;
  /** The longest first trial. Beside a kink, the model aims much farther than any step succeeds. */
  private trusted = LONGEST_FIRST_TRIAL;
  private readonly rules: DescentRules;

  constructor(
    private readonly land: Landscape<S>,
    private readonly budget: Budget,
    private readonly observer?: Observer<S>,
  ) {
    this.spot = land.first;
    this.firstSlope = land.slope(land.first);
    this.rules = {
      firstTheta: (point) => land.slope(point) / FIRST_STEP,
      steps: (direction, toBounds) => ({
        firstStep: Math.min(1, this.trusted / maxNorm(direction)),
        maxStep: Math.min(toBounds, OUTGROWN / maxNorm(direction)),
      }),
      noise: () => land.noise(this.spot),
      borderDistance: () => land.borderDistance,
      weakLineSearch: true,
    };
  }

  /** Whether a variable has gone so far that its scale no longer suits it. */
  get isOutgrown(): boolean {
    return maxNorm(this.spot.x) > OUTGROWN;
  }

  /** Whether the objective has overcome the penalties, and is leading far away from the constraints. */
  get isAstray(): boolean {
    const { lagrangian, best } = this.land;
    return lagrangian.distance(this.spot.sample) > 1 + 2 * lagrangian.distance(best.sample);
  }

  /** The value and the slope have all but vanished, and that slope would take the rest in a negligible step. */
  get isAtZero(): boolean {
    const { land, spot } = this;
    const slope = land.slope(spot);
    const hasFallen = spot.value <= 1e-12 * land.first.value && slope <= 1e-5 * this.firstSlope;
    return hasFallen && spot.value >= 0 && spot.value < RADIUS * slope && land.isFeasible(spot);
  }

  /** Iterates until progress is slow. Gives the move that ended it sooner, if one did. */
  *descend(): Task<Move | undefined> {
    const { land } = this;
    const descent = new Descent((z) => land.evaluate(z), this.spot, land.box, this.curvature, this.rules);
    this.trusted = LONGEST_FIRST_TRIAL;
    // Gains within the noise are taken on the word of the slopes, until they add up and the values lack them.
    let unseenGain = 0;
    for (let slowMoves = 0; slowMoves < 2;) {
      const before = this.spot;
      const isFlat = land.slope(before) <= (SLOPE / 10) * land.reference(before);
      if (isFlat || this.isAtZero || this.isOutgrown || this.isAstray) return undefined;
      this.budget.allowIteration();
      const { evaluations } = this.budget;
      const move = yield* descent.step();
      if (descent.point !== before) this.arriveAt(descent.point);
      if (move.kind !== 'moved') return move;
      unseenGain += move.gain - (before.value - this.spot.value);
      if (unseenGain > 4 * land.noise(before)) return { kind: 'stuck' };
      const isSlow = move.gain <= this.slowGain() || move.length <= SHORTEST_STEP;
      this.trusted = clamp(10 * move.length, this.trusted / 3, LONGEST_FIRST_TRIAL);
      if (descent.isHeldBack) continue;
      if (isSlow && this.budget.evaluations - evaluations > LABORIOUS) return { kind: 'stuck' };
      slowMoves = isSlow ? slowMoves + 1 : 0;
    }
    return undefined;
  }

  /** Counts a better point that was found in another way as an iteration. */
  jumpTo(spot: Spot<S>): void {
    this.budget.allowIteration();
    this.curvature.learn(this.spot, spot);
    this.arriveAt(spot);
  }

  report(): void {
    const { land, spot, budget } = this;
    this.observer?.({
      iteration: budget.iterations,
      evaluations: budget.evaluations,
      sample: spot.sample,
      violation: land.lagrangian.violation(spot.sample),
      optimality: land.slope(spot) / (this.firstSlope || 1),
    });
  }

  private arriveAt(spot: Spot<S>): void {
    this.spot = spot;
    this.budget.iterations++;
    this.report();
  }

  /** There is no use in minimizing closely a landscape that is about to change. */
  private slowGain(): number {
    const { land, spot } = this;
    if (land.walls.length > 0) return 1e-6 * land.reference(spot);
    if (land.lagrangian.isSettled(spot.sample)) return SLOW * land.reference(spot);
    return 1e-4 * Math.min(land.lagrangian.unrest(spot.sample), land.reference(spot));
  }
}
