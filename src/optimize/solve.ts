/**
 * Solves a program with no settings from the user. L-BFGS-B descends the landscape until it slows down; then the
 * multipliers are updated, or the point is examined, and the descent goes on or the search ends.
 */
import { Border } from './border.js';
import { LimitReached, type Budget } from './budget.js';
import { Curvature } from './curvature.js';
import { Descent, type DescentRules, type Move } from './descent.js';
import { BORDER_DISTANCE, examine, explainMismatch, RADIUS, SLOPE } from './examine.js';
import { Landscape, type Spot } from './landscape.js';
import type { Cause, Ending, IterationState, Program, Sample, Solution } from './program.js';
import { Scales } from './scales.js';
import type { Task } from './task.js';
import { advance, maxNorm, subtract, type Vector } from './vectors.js';

/** Evaluations cost far more than the model does, so it remembers much. */
const MEMORY = 60;
/** Lengths in scaled variables. */
const FIRST_STEP = 0.1;
const LONGEST_STEP = 1;
const SHORTEST_STEP = 1e-11;
const OUTGROWN = 30;
const RUNAWAY = 1e15;
/** A gain relative to the value at which the descent counts as slow. */
const SLOW = 1e-12;
const MAX_RESUMPTIONS = 50;

type Observer<S> = (state: IterationState<S>) => void;

/** Gives undefined if the program fails at its start. */
export function* solve<S extends Sample>(
  program: Program<S>,
  budget: Budget,
  observer?: Observer<S>,
): Task<Solution<S> | undefined> {
  const land = Landscape.open(program, budget);
  yield;
  return land && (yield* new Search(program, land, budget, observer).run());
}

class Search<S extends Sample> {
  private descent: Descent<Spot<S>>;
  private readonly border: Border<S>;
  private readonly firstSizes: Vector;
  private readonly firstSlope: number;
  private readonly idle = new Set<number>();
  private resumptions = 0;
  private hasGoneBack = false;

  constructor(
    private readonly program: Program<S>,
    private readonly land: Landscape<S>,
    private readonly budget: Budget,
    private readonly observer?: Observer<S>,
  ) {
    this.descent = this.newDescent(land.first);
    this.border = new Border(land);
    this.firstSizes = land.scales.sizes;
    this.firstSlope = land.slope(land.first);
  }

  private get spot(): Spot<S> {
    return this.descent.point;
  }

  *run(): Task<Solution<S>> {
    let ending: Ending | undefined;
    this.report();
    try {
      ending = yield* this.refresh();
      while (!ending) ending = yield* this.round();
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      ending = { status: error.status };
    }
    const { land } = this;
    const { sample, weights, naturalGradient } = ending.status === 'converged' ? this.answer() : land.best;
    if (ending.status === 'border' && !land.isFeasible(land.best)) ending = { status: 'infeasible' };
    return {
      ending,
      first: land.first.sample,
      best: sample,
      gradient: maxNorm(weights) === 0 ? naturalGradient : undefined,
      constraints: land.lagrangian.states(sample, weights),
      idle: [...this.idle],
    };
  }

  /** One descent, and the response to how it ended. */
  private *round(): Task<Ending | undefined> {
    const { land } = this;
    const move = yield* this.descend();
    if (move?.kind === 'blocked') return yield* this.divert(move.beyond);
    if (land.walls.length > 0) {
      land.walls = [];
      return yield* this.refresh();
    }
    if (this.isOutgrown()) return yield* this.rescale();
    if (!land.lagrangian.isSettled(this.spot.sample) && !land.lagrangian.isExhausted) {
      land.lagrangian.update(this.spot.sample);
      return yield* this.refresh();
    }
    return this.isAtZero()
      ? { status: 'converged', at: 'zero' }
      : yield* this.conclude(move?.kind === 'stuck');
  }

  /** Iterates until progress is slow, and gives the move that ended it early, if one did. */
  private *descend(): Task<Move | undefined> {
    const { land, descent } = this;
    for (let slowMoves = 0; slowMoves < 2;) {
      const isFlat = land.slope(this.spot) <= (SLOPE / 10) * land.reference(this.spot);
      if (isFlat || this.isAtZero() || this.isOutgrown()) return undefined;
      this.budget.allowIteration();
      const before = this.spot;
      const move = yield* descent.step();
      if (this.spot !== before) this.countIteration();
      if (move.kind !== 'moved') return move;
      const isSlow = move.gain <= this.slowGain() || move.length <= SHORTEST_STEP;
      if (!descent.isHeldBack) slowMoves = isSlow ? slowMoves + 1 : 0;
    }
    return undefined;
  }

  /** There is no use in minimizing closely a landscape that is about to change. */
  private slowGain(): number {
    const { land, spot } = this;
    if (land.walls.length > 0) return 1e-6 * land.reference(spot);
    if (land.lagrangian.isSettled(spot.sample)) return SLOW * land.reference(spot);
    return 1e-4 * Math.min(land.lagrangian.unrest(spot.sample), land.reference(spot));
  }

  /** The value and the slope have all but vanished, and the slope would take the rest within a negligible step. */
  private isAtZero(): boolean {
    const { land, spot } = this;
    const slope = land.slope(spot);
    const hasFallen = spot.value <= 1e-12 * land.first.value && slope <= 1e-5 * this.firstSlope;
    return spot.value >= 0 && hasFallen && spot.value <= RADIUS * slope && land.isFeasible(spot) && slope > 0;
  }

  private *conclude(isStuck: boolean): Task<Ending | undefined> {
    const { land, descent } = this;
    const finding = yield* examine(land, this.spot, descent.curvature);
    switch (finding.kind) {
      case 'minimum':
        if (!land.isFeasible(this.spot)) return yield* this.goBack({ status: 'infeasible' });
        return yield* this.confirm({ status: 'converged', at: finding.isKink ? 'kink' : 'minimum' });
      case 'better':
        if (isStuck) descent.curvature.reset();
        return this.resume(finding.spot);
      case 'blocked':
        return yield* this.divert(finding.beyond);
      case 'mismatch':
        return yield* this.sharpen(yield* explainMismatch(land, this.spot, finding.direction));
      case 'undecided':
        return yield* this.sharpen(finding.isKink ? 'kink' : 'noise');
    }
  }

  /** A variable that never had a slope may sit on a ridge, as in a symmetric start, or may have no effect. */
  private *confirm(ending: Ending): Task<Ending | undefined> {
    const { land, spot } = this;
    const gain = land.noise(spot) + 1e-9 * land.reference(spot);
    for (const i of spot.x.keys()) {
      const isStill = Math.abs(spot.x[i]) <= 1e-9 && Math.abs(spot.gradient[i]) <= 1e-9 * land.variation;
      const changes: number[] = [];
      for (const sign of isStill ? [1, -1] : []) {
        const z = advance(
          spot.x,
          FIRST_STEP,
          spot.x.map((_, k) => (k === i ? sign : 0)),
          land.box,
        );
        const beside = z[i] !== spot.x[i] && (yield* land.evaluate(z));
        if (beside && beside.value < spot.value - gain) return this.resume(beside);
        if (beside) changes.push(Math.abs(beside.value - spot.value));
      }
      if (changes.length > 0 && Math.max(...changes) <= gain) this.idle.add(i);
    }
    const lead = spot.sample.objective - land.best.sample.objective;
    return lead > 1e-4 * land.lagrangian.magnitude(spot.sample) + land.noise(spot) + 1e-6 * land.variation
      ? yield* this.goBack(ending)
      : ending;
  }

  /** Soft penalties can lead away from a better feasible point. The search returns to it once, with stiffer ones. */
  private *goBack(ending: Ending): Task<Ending | undefined> {
    const { land } = this;
    if (!land.isFeasible(land.best)) return ending;
    if (this.hasGoneBack) return { status: 'stalled', cause: 'kink' };
    this.hasGoneBack = true;
    land.lagrangian.restart();
    this.descent = this.newDescent(land.best);
    return yield* this.refresh();
  }

  private resume(spot: Spot<S>): Ending | undefined {
    if (this.resumptions++ >= MAX_RESUMPTIONS) return { status: 'stalled', cause: 'kink' };
    this.budget.allowIteration();
    this.descent.moveTo(spot);
    this.countIteration();
    return undefined;
  }

  private *divert(beyond: Vector): Task<Ending | undefined> {
    return (yield* this.border.divert(this.spot, beyond)) ? yield* this.refresh() : { status: 'border' };
  }

  private *sharpen(cause: Cause): Task<Ending | undefined> {
    const sharper = cause !== 'kink' && (yield* this.land.sharpen(this.spot));
    if (!sharper) return { status: 'stalled', cause };
    this.descent.point = sharper;
    return undefined;
  }

  private isOutgrown(): boolean {
    return maxNorm(this.spot.x) > OUTGROWN;
  }

  /** Gives the variables that have grown their present size as their scale. */
  private *rescale(): Task<Ending | undefined> {
    const { land, spot } = this;
    const { x } = spot.sample;
    const sizes = land.scales.sizes.map((size, i) => size * Math.max(1, Math.abs(spot.x[i])));
    const variable = sizes.findIndex((size, i) => size > RUNAWAY * this.firstSizes[i]);
    if (variable >= 0) return { status: 'unbounded', variable };
    land.scales = new Scales(x, sizes, this.program.box);
    this.descent = this.newDescent(spot);
    return yield* this.refresh();
  }

  /** Brings the current point up to date with the landscape. */
  private *refresh(): Task<Ending | undefined> {
    const spot = yield* this.land.revisit(this.spot);
    if (!spot) return { status: 'border' };
    this.descent.point = spot;
    return undefined;
  }

  /** The minimum, unless the start is better, or noise has given a lower value to the same design. */
  private answer(): Spot<S> {
    const { land, spot } = this;
    const { best, box } = land;
    const z = land.scales.toScaled(best.sample.x);
    const isOnBound = (x: Vector, i: number): boolean => x[i] === box.lower[i] || x[i] === box.upper[i];
    const isSame =
      maxNorm(subtract(z, spot.x)) <= 1e-5 && z.every((_, i) => isOnBound(z, i) === isOnBound(spot.x, i));
    if (isSame && maxNorm(spot.weights) === 0) return best;
    return land.isBetter(land.first, spot) ? { ...land.first, weights: spot.weights } : spot;
  }

  private newDescent(spot: Spot<S>): Descent<Spot<S>> {
    const { land } = this;
    const rules: DescentRules = {
      firstTheta: (point) => land.slope(point) / FIRST_STEP,
      steps: (direction, toBounds) => ({
        firstStep: Math.min(1, LONGEST_STEP / maxNorm(direction)),
        maxStep: Math.min(toBounds, OUTGROWN / maxNorm(direction)),
      }),
      noise: () => land.noise(this.spot),
      borderDistance: () => BORDER_DISTANCE,
      weakLineSearch: true,
    };
    return new Descent((z) => land.evaluate(z), spot, land.box, new Curvature(MEMORY, 'least'), rules);
  }

  private countIteration(): void {
    this.budget.iterations++;
    this.report();
  }

  private report(): void {
    const { land, spot, budget } = this;
    this.observer?.({
      iteration: budget.iterations,
      evaluations: budget.evaluations,
      sample: spot.sample,
      violation: land.lagrangian.violation(spot.sample),
      optimality: land.slope(spot) / (this.firstSlope || 1),
    });
  }
}
