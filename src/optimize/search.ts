/**
 * Solves a program with no settings from the user. A method iterates until it comes to rest; then the point is
 * examined, and the method goes on or the search ends.
 */
import { Border } from './border.js';
import { LimitReached, type Budget } from './budget.js';
import { diagnose } from './diagnose.js';
import { examine } from './examine.js';
import { Exploration } from './exploration.js';
import { Iterates, type Method } from './iterates.js';
import { ScaledLbfgsb } from './lbfgsb/scaled.js';
import { magnitude, merit } from './merit.js';
import { optimalityAt, type Optimality } from './optimality.js';
import type { ConstraintState, Ending, Observer, Optimizer, Program, Sample, Solution } from './program.js';
import { FEASIBLE, GAIN, isFeasible, ScaledProgram, type Iterate } from './scaled-program.js';
import { Sqp } from './sqp/sqp.js';
import type { Task } from './task.js';
import type { Vector } from './vectors.js';

/** This many better points in a row have to gain this share of the reference between them, or the search has stalled. */
const [CRAWL_LENGTH, CRAWL_GAIN] = [10, 1e-4];

export interface SearchSettings<S> {
  /** The method to begin with. */
  optimizer: Optimizer;
  /** Whether SQP may take over where L-BFGS-B can go no further. */
  maySwitch: boolean;
  budget: Budget;
  observer?: Observer<S>;
}

export class Search<S extends Sample> {
  private readonly program: ScaledProgram<S>;
  private readonly iterates: Iterates<S>;
  private readonly border: Border<S>;
  private readonly exploration: Exploration<S>;
  private method: Method;
  /** The last points at which the method came to rest although a probe could still gain. */
  private rests: Iterate<S>[] = [];

  /** Evaluates the start. Gives undefined if the program fails there. */
  static open<S extends Sample>(program: Program<S>, settings: SearchSettings<S>): Search<S> | undefined {
    settings.budget.spendEvaluation();
    const start = program.evaluate(program.start);
    return start && new Search(program, start, settings);
  }

  private constructor(
    program: Program<S>,
    start: S,
    private readonly settings: SearchSettings<S>,
  ) {
    this.program = new ScaledProgram(program, settings.budget, start);
    this.iterates = new Iterates(this.program, settings.budget, settings.observer);
    this.border = new Border(this.iterates);
    this.exploration = new Exploration(this.iterates);
    this.method = settings.optimizer === 'sqp' ? new Sqp(this.iterates) : new ScaledLbfgsb(this.iterates);
  }

  *run(): Task<Solution<S>> {
    let ending: Ending | undefined;
    this.iterates.report();
    yield;
    try {
      while (!ending) ending = yield* this.round();
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      return this.solution({ status: error.status });
    }
    const isStuck = ending.status === 'border' || (ending.status === 'stalled' && ending.cause === 'kink');
    const isInfeasible = isStuck && !isFeasible(this.program.best);
    return this.solution(isInfeasible ? { status: 'infeasible' } : ending);
  }

  /** The outcome if the search ends now. It evaluates nothing. */
  solution(ending: Ending): Solution<S> {
    const { program, iterates } = this;
    const isConverged = ending.status === 'converged';
    const best = isConverged ? this.answer() : program.iterateOf(program.best.sample);
    return {
      ending,
      optimizer: this.method instanceof Sqp ? 'sqp' : 'lbfgsb',
      first: program.first.sample,
      best: best.sample,
      constraints: this.constraintStates(
        best,
        isConverged ? iterates.optimality : optimalityAt(program, best),
      ),
      idle: this.exploration.idle,
    };
  }

  /** One descent, and the response to how it ended. */
  private *round(): Task<Ending | undefined> {
    const { iterates, program } = this;
    const halt = yield* this.method.descend();
    if (halt.kind === 'blocked') return yield* this.divert(halt.beyond);
    if (halt.kind === 'infeasible') return yield* this.confirm(iterates.conditions(), 'minimum');
    if (this.border.relax()) return void iterates.refresh();
    const { scales } = program;
    const variable = scales.runawayAt(iterates.current.sample.x);
    if (variable >= 0) return { status: 'unbounded', variable };
    const growth = scales.growthAt(iterates.current.x);
    if (growth) return this.rescale(growth);
    if (iterates.isAtZero) return yield* this.confirm(iterates.optimality, 'zero');
    if (!iterates.isOptimal && this.shrink()) return undefined;

    const finding = yield* examine(iterates, this.method);
    switch (finding.kind) {
      case 'minimum':
        if (isFeasible(iterates.current) && finding.optimality !== iterates.optimality)
          iterates.advanceTo(iterates.current, finding.optimality);
        return yield* this.confirm(
          finding.optimality,
          finding.isKink || isOnKink(finding.optimality) ? 'kink' : 'minimum',
        );
      case 'better':
        if (this.isCrawling(finding.optimality)) return yield* this.treatStall(finding.optimality);
        this.switchToSqp();
        return this.resume(finding.point);
      case 'blocked':
        return yield* this.divert(finding.beyond);
      case 'ravine':
        return { status: 'stalled', cause: 'kink' };
      case 'stall':
        return yield* this.treatStall(finding.optimality);
    }
  }

  /** The ending at a minimum of the objective or of the violation, unless there is a better point. */
  private *confirm(optimality: Optimality, at: 'minimum' | 'zero' | 'kink'): Task<Ending | undefined> {
    const { program, iterates } = this;
    const better = yield* this.exploration.run(optimality);
    if (better) return this.resume(better);
    if (!isFeasible(program.best)) return { status: 'infeasible' };
    const { current } = iterates;
    const slack =
      10 * FEASIBLE * magnitude(current, optimality.weights) +
      iterates.noise(optimality.weights) +
      GAIN * program.variation;
    if (isFeasible(current) && current.value - program.best.value <= slack)
      return { status: 'converged', at };

    // Soft penalties have led away from a better point.
    if (this.method instanceof Sqp) this.method.penalties.stiffen();
    return this.resume(program.iterateOf(program.best.sample));
  }

  private isCrawling({ weights, reference }: Optimality): boolean {
    const { current } = this.iterates;
    this.rests = [...this.rests.slice(-CRAWL_LENGTH), current];
    if (this.rests.length <= CRAWL_LENGTH) return false;
    const earlier = this.program.iterateOf(this.rests[0].sample);
    return merit(earlier, weights) - merit(current, weights) < CRAWL_GAIN * reference;
  }

  /** SQP takes kinks and borders into its model, which L-BFGS-B cannot. */
  private switchToSqp(): void {
    if (this.settings.maySwitch && !(this.method instanceof Sqp)) this.method = new Sqp(this.iterates);
  }

  private resume(point: Iterate<S>): undefined {
    this.settings.budget.allowIteration();
    this.iterates.advanceTo(point);
    this.method.reset();
    return undefined;
  }

  private *divert(beyond: Vector): Task<Ending | undefined> {
    const { iterates, border } = this;
    // A size that is far too large makes a border look near, as that of a stiffness which fails only at zero.
    if (this.program.barriers.length === 0 && this.shrink()) return undefined;
    const canSlide = this.method instanceof Sqp || this.settings.maySwitch;
    if (canSlide && (yield* border.divert(beyond))) this.switchToSqp();
    else if (!(isFeasible(this.program.best) && border.approach())) return { status: 'border' };
    iterates.refresh();
    this.method.reset();
    return undefined;
  }

  /** A larger step in a flat variable may cure a stall, or more precise values. Failing that, noise that is negligible is accepted as a floor. */
  private *treatStall(optimality: Optimality): Task<Ending | undefined> {
    const { program, iterates } = this;
    this.rests = [];
    const better = yield* this.exploration.run(optimality);
    if (better) return this.resume(better);
    const tighter = yield* program.tighten(iterates.current);
    if (tighter) {
      iterates.replace(tighter);
      return undefined;
    }
    const { cause, noise = Infinity } = yield* diagnose(iterates, optimality);
    if (!(
      noise <= GAIN * Math.min(program.variation, Math.abs(program.first.value)) && noise > program.noiseFloor
    ))
      return { status: 'stalled', cause };
    program.noiseFloor = 4 * noise;
    iterates.refresh();
    return undefined;
  }

  /** False if no size is far too large. */
  private shrink(): boolean {
    const factors = this.iterates.shrinkage;
    if (factors) this.rescale(factors);
    return factors !== undefined;
  }

  private rescale(factors: Vector): undefined {
    this.iterates.rescale(factors);
    this.method.reset();
    return undefined;
  }

  /** The minimum, unless noise has given the start a lower value. */
  private answer(): Iterate<S> {
    const { program, iterates } = this;
    return program.isBetter(program.first, iterates.current) ? program.first : iterates.current;
  }

  private constraintStates({ sample, sizes }: Iterate<S>, { step }: Optimality): ConstraintState[] {
    const { rows, margins, equalities } = this.program;
    const multipliers = new Float64Array(sizes.length);
    rows.forEach(
      ({ constraint, sign }, row) => (multipliers[constraint] += sign * step.multipliers[row + 1]),
    );
    return Array.from(sample.constraints, (c, j) => {
      const active = equalities[j] || c + margins[j] >= -10 * FEASIBLE * sizes[j];
      return {
        satisfied: this.program.violationOf(sample, sizes, j) <= FEASIBLE,
        active,
        multiplier: active ? multipliers[j] : 0,
      };
    });
  }
}

/** Whether several pieces of the objective are equal. */
function isOnKink({ step }: Optimality): boolean {
  return step.active.filter(({ index }) => index === 0).length > 1;
}
