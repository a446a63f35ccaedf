/** The search from one design, and its report. */
import { Budget } from '../../optimize/budget.js';
import { planeOf } from '../../optimize/piecewise.js';
import type { Solution } from '../../optimize/program.js';
import { Search } from '../../optimize/search.js';
import type { Task } from '../../optimize/task.js';
import { clamp, scaled } from '../../optimize/vectors.js';
import type { Evaluator } from '../evaluator.js';
import { DesignProgram, type DesignSample } from './design-program.js';
import type { DesignSpace } from './design-space.js';
import { fitReport } from './fit.js';
import { broken, describeEnding, fitWarnings } from './messages.js';
import { chooseStrategy, type Strategy } from './strategy.js';
import type { Attempt, FitReport, Iteration, OptimizeOptions, Report, Start } from './types.js';

export class DesignSearch {
  private readonly budget: Budget;
  private search?: Search<DesignSample>;
  private readonly strategy: Strategy;
  private readonly program: DesignProgram;
  private readonly history: Iteration[] = [];

  constructor(
    private readonly evaluator: Evaluator,
    private readonly space: DesignSpace,
    private readonly start: Start,
    private readonly options: OptimizeOptions,
  ) {
    this.strategy = chooseStrategy(evaluator, this.space.names.length, options.optimizer);
    this.program = new DesignProgram(
      evaluator,
      this.space,
      this.space.vector(start.parameters),
      this.strategy,
    );
    this.budget = new Budget(options);
  }

  get evaluations(): number {
    return this.budget.evaluations;
  }

  *run(): Task<Attempt> {
    const { index } = this.start;
    this.search = Search.open(this.program, {
      ...this.strategy,
      budget: this.budget,
      observer: ({ sample, iteration, evaluations, ...measures }) => {
        const parameters = this.space.design(sample.x);
        const objective = this.space.sense * sample.objective;
        const entry = { start: index, iteration, evaluations, objective, ...measures, parameters };
        this.history.push(entry);
        this.options.onIteration?.({ ...entry, parameters: { ...parameters } });
      },
    });
    if (this.search) {
      const solution = yield* this.search.run();
      return { result: this.report(solution, yield* this.fitAt(solution.best)) };
    }
    yield;
    const { kind, message, time, elements } = this.program.lastFailure!;
    return { failure: { kind, message, time, elements } };
  }

  /** The outcome if the search were interrupted now; undefined if no design has run. */
  soFar(): Attempt | undefined {
    const solution = this.search?.solution({ status: 'interrupted' });
    return solution && { result: this.report(solution) };
  }

  private report(solution: Solution<DesignSample>, fit?: FitReport): Report {
    const { space, program, budget } = this;
    const { ending, first, best } = solution;
    const constraints = this.constraintReports(solution);
    const message = describeEnding(ending, {
      names: space.names,
      constraints,
      lastFailure: program.lastFailure,
    });
    const result: Report = {
      status: ending.status,
      message,
      ...(ending.status === 'stalled' && { cause: ending.cause }),
      ...(space.sense < 0 && { maximized: true }),
      objective: space.sense * best.objective,
      parameters: best.result.parameters,
      outputs: best.result.outputs,
      feasible: solution.constraints.every(({ satisfied }) => satisfied),
      optimizer: solution.optimizer,
      evaluations: budget.evaluations,
      failedEvaluations: program.failures,
      iterations: budget.iterations,
      variables: space.names,
      start: {
        parameters: space.design(first.x),
        objective: space.sense * first.objective,
        outputs: first.result.outputs,
      },
      history: [...this.history],
      constraints,
      onBounds: this.boundsReached(best),
      gradient: space.named(scaled(space.sense, planeOf(best.models[0]).gradient)),
      tolerance: best.tolerance,
      events: best.result.events,
      stats: best.result.stats,
      ...(fit && { fit }),
      warnings: [],
    };
    return { ...result, warnings: [...best.result.warnings, ...this.warnings(solution, result)] };
  }

  /** A fit needs the rows of its Jacobian. After adjoint runs, they take one more run of the best design. */
  private *fitAt(best: DesignSample): Task<FitReport | undefined> {
    const { evaluator, space, program, budget } = this;
    let { residuals } = best;
    if (!residuals && evaluator.isFit && !budget.exhausted()) {
      budget.spendEvaluation();
      residuals = program.attempt(() =>
        program.run(best.x, best.tolerance, 'tangent').residuals({ objective: space.sense }),
      );
      yield;
    }
    const fitted = space.variables.map((variable, i) => ({ ...variable, value: best.x[i] }));
    return residuals && fitReport(residuals, fitted, clamp(10 * best.tolerance, 1e-7, 1e-4));
  }

  private constraintReports({ best, constraints }: Solution<DesignSample>): Report['constraints'] {
    return Object.fromEntries(
      this.evaluator.constraints.map(({ name, relation }, j) => {
        const [value, limit] = best.comparisons[j];
        return [name, { relation, value, limit, ...constraints[j] }];
      }),
    );
  }

  private boundsReached({ x }: DesignSample): Report['onBounds'] {
    const sides = this.space.variables.flatMap(({ name, min, max }, i) =>
      x[i] === min || x[i] === max ? [[name, x[i] === min ? 'min' : 'max'] as const] : [],
    );
    return Object.fromEntries(sides);
  }

  private warnings({ idle }: Solution<DesignSample>, result: Report): string[] {
    const { fit, feasible, status, constraints } = result;
    const warnings = fit
      ? fitWarnings(
          fit,
          Object.values(constraints).some(({ active }) => active),
        )
      : [];
    if (!feasible && status !== 'infeasible') {
      warnings.push(`No feasible design was found: this one breaks ${broken(constraints)}.`);
    }
    if (idle.length > 0 && !fit) {
      warnings.push(
        `Changing ${idle.map((i) => this.space.names[i]).join(', ')} has no effect at this design.`,
      );
    }
    return warnings;
  }
}
