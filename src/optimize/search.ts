/**
 * Solves a program with no settings from the user. L-BFGS-B descends the landscape until it slows down; then the
 * multipliers are updated, or the point is examined, and the descent goes on or the search ends.
 */
import { Border } from './border.js';
import { LimitReached, type Budget } from './budget.js';
import { diagnose } from './diagnose.js';
import { examine } from './examine.js';
import { GAIN, Landscape, type Spot } from './landscape.js';
import type { Ending, Observer, Program, Sample, Solution } from './program.js';
import { Scales } from './scales.js';
import type { Task } from './task.js';
import { advance, axis, maxNorm, subtract, type Vector } from './vectors.js';
import { FIRST_STEP, Walker } from './walker.js';

/** A variable whose scale has grown this much is running away. */
const RUNAWAY = 1e15;
const MAX_RETURNS = 4;
const MAX_RESUMPTIONS = 50;

export class Search<S extends Sample> {
  private readonly walker: Walker<S>;
  private readonly border: Border<S>;
  private readonly firstSizes: Vector;
  private readonly idle = new Set<number>();
  private resumptions = 0;
  private returns = 0;

  /** Evaluates the start. Gives undefined if the program fails there. */
  static open<S extends Sample>(
    program: Program<S>,
    budget: Budget,
    observer?: Observer<S>,
  ): Search<S> | undefined {
    const land = Landscape.open(program, budget);
    return land && new Search(program, land, budget, observer);
  }

  private constructor(
    private readonly program: Program<S>,
    private readonly land: Landscape<S>,
    budget: Budget,
    observer?: Observer<S>,
  ) {
    this.walker = new Walker(land, budget, observer);
    this.border = new Border(land);
    this.firstSizes = land.scales.sizes;
  }

  private get spot(): Spot<S> {
    return this.walker.spot;
  }

  *run(): Task<Solution<S>> {
    let ending: Ending | undefined;
    this.walker.report();
    yield;
    try {
      ending = yield* this.refresh();
      while (!ending) ending = yield* this.round();
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      ending = { status: error.status };
    }
    const isInfeasible = ending.status === 'border' && !this.land.isFeasible(this.land.best);
    return this.solution(isInfeasible ? { status: 'infeasible' } : ending);
  }

  /** The outcome if the search ends now. It evaluates nothing. */
  solution(ending: Ending): Solution<S> {
    const { land } = this;
    const { sample, weights, naturalGradient } = ending.status === 'converged' ? this.answer() : land.best;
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
    const move = yield* this.walker.descend();
    if (move?.kind === 'blocked') return yield* this.divert(move.beyond);
    if (land.walls.length > 0) {
      land.walls = [];
      this.walker.curvature.reset();
      return yield* this.refresh();
    }
    if (this.walker.isAstray) return yield* this.goBack();
    if (this.walker.isOutgrown) return yield* this.rescale();
    const isStuck = move?.kind === 'stuck';
    if (!this.isLastRound && !isStuck) return yield* this.updateMultipliers();
    if (this.isLastRound && this.walker.isAtZero) return { status: 'converged', at: 'zero' };
    return yield* this.investigate(isStuck);
  }

  /** Whether the multipliers are as good as they will get. */
  private get isLastRound(): boolean {
    const { lagrangian } = this.land;
    return lagrangian.isSettled(this.spot.sample) || lagrangian.isExhausted;
  }

  private *updateMultipliers(): Task<Ending | undefined> {
    const { lagrangian } = this.land;
    if (lagrangian.isNoisy(this.spot.sample, this.program.precision()) && (yield* this.sharpen()))
      return undefined;
    lagrangian.update(this.spot.sample);
    return yield* this.refresh();
  }

  private *investigate(isStuck: boolean): Task<Ending | undefined> {
    const { land, walker } = this;
    const finding = yield* examine(land, this.spot, walker.curvature);
    switch (finding.kind) {
      case 'minimum':
        if (!this.isLastRound) return yield* this.updateMultipliers();
        if (!land.isFeasible(this.spot))
          return land.isFeasible(land.best) ? yield* this.goBack() : { status: 'infeasible' };
        return yield* this.confirm({ status: 'converged', at: finding.isKink ? 'kink' : 'minimum' });
      case 'better':
        if (isStuck) walker.curvature.reset();
        return this.resume(finding.spot);
      case 'blocked':
        return yield* this.divert(finding.beyond);
      case 'stall':
        return yield* this.treatStall(finding.direction);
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
        const z = advance(spot.x, FIRST_STEP, axis(spot.x.length, i, sign), land.box);
        const beside = z[i] !== spot.x[i] && (yield* land.evaluate(z));
        if (beside && beside.value < spot.value - gain) return this.resume(beside);
        if (beside) changes.push(Math.abs(beside.value - spot.value));
      }
      if (changes.length > 0 && Math.max(...changes) <= gain) this.idle.add(i);
    }
    const lead = spot.sample.objective - land.best.sample.objective;
    return lead > 1e-4 * land.lagrangian.magnitude(spot.sample) + land.noise(spot) + 1e-6 * land.variation
      ? yield* this.goBack()
      : ending;
  }

  /** Soft penalties can lead away from a better point. The search returns to it, with stiffer ones. */
  private *goBack(): Task<Ending | undefined> {
    const { land } = this;
    if (this.returns++ >= MAX_RETURNS) {
      return land.isFeasible(land.best) ? { status: 'stalled', cause: 'kink' } : { status: 'infeasible' };
    }
    land.lagrangian.restart();
    this.walker.spot = land.best;
    this.walker.curvature.reset();
    return yield* this.refresh();
  }

  private resume(spot: Spot<S>): Ending | undefined {
    if (this.resumptions++ >= MAX_RESUMPTIONS) return { status: 'stalled', cause: 'kink' };
    this.walker.jumpTo(spot);
    return undefined;
  }

  private *divert(beyond: Vector): Task<Ending | undefined> {
    this.walker.curvature.reset();
    return (yield* this.border.divert(this.spot, beyond)) ? yield* this.refresh() : { status: 'border' };
  }

  /** More precise values may cure a stall. Failing that, noise that is negligible is accepted as a floor. */
  private *treatStall(direction: Vector): Task<Ending | undefined> {
    const { land } = this;
    const { cause, noise = Infinity } = yield* diagnose(land, this.spot, direction);
    if (yield* this.sharpen()) return undefined;
    if (noise <= GAIN * Math.min(land.pull, Math.abs(land.first.value))) {
      land.noiseFloor = 4 * noise;
      return undefined;
    }
    return cause === 'kink' && !this.isLastRound
      ? yield* this.updateMultipliers()
      : { status: 'stalled', cause };
  }

  private *sharpen(): Task<boolean> {
    const sharper = yield* this.land.sharpen(this.spot);
    if (sharper) this.walker.spot = sharper;
    return sharper !== undefined;
  }

  /** Gives the variables that have grown their present size as their scale. */
  private *rescale(): Task<Ending | undefined> {
    const { land, spot } = this;
    const { x } = spot.sample;
    const sizes = land.scales.sizes.map((size, i) => size * Math.max(1, Math.abs(spot.x[i])));
    const variable = sizes.findIndex((size, i) => size > RUNAWAY * this.firstSizes[i]);
    if (variable >= 0) return { status: 'unbounded', variable };
    land.scales = new Scales(x, sizes, this.program.box);
    this.walker.curvature.reset();
    return yield* this.refresh();
  }

  /** Brings the current point up to date with the landscape. */
  private *refresh(): Task<Ending | undefined> {
    const spot = yield* this.land.revisit(this.spot);
    if (!spot) return { status: 'border' };
    this.walker.spot = spot;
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
}
