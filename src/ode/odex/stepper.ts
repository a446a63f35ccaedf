/**
 * Extrapolation by the odex package, as a check that shares no formulas with the other methods.
 * odex cannot be interrupted for a projection, so one step here is a whole odex run of a few steps of its own.
 * It controls the states and their directions. A second run on another grid gives the error of the whole,
 * integrals included.
 */
import type { StepWorkspace } from '../step-workspace.js';
import type { Stepper } from '../stepper.js';
import { type OdexResult, Outcome, Solver } from 'odex';

/** How many steps odex should take within one step. */
const INNER_STEPS = 4;
/** The share of the allowed error that each of them gets. */
const INNER_SHARE = 0.1;
/** odex's first step, as a share of the whole: in the run that counts, and in the one that checks it. */
const FIRST_STEP = { kept: 0.3, check: 0.5 };
/** odex does not always count its steps, so its evaluations are counted instead. */
const MAX_EVALUATIONS = { trial: 3000, given: 300_000 };

/** Thrown through odex to end its run. */
const ABANDON = Symbol('abandon');

export class OdexStepper implements Stepper {
  readonly errorPower = 6;
  readonly hasCoarseError = false;

  constructor(private readonly workspace: StepWorkspace) {}

  advance(estimate: boolean): boolean {
    const { workspace } = this;
    const limit = estimate ? MAX_EVALUATIONS.trial : MAX_EVALUATIONS.given;
    const kept = this.solve(FIRST_STEP.kept, limit);
    if (!kept) return false;
    workspace.heap.values.set(kept.y, workspace.end);
    if (!estimate) return true;

    workspace.findSlope();
    const check = this.solve(FIRST_STEP.check, limit);
    if (!check) return false;
    for (let i = 0; i < workspace.length; i++)
      workspace.heap.values[workspace.error + i] = check.y[i] - kept.y[i];
    workspace.maxGrowth = Math.max(0.7, INNER_STEPS / kept.nAccept);
    return true;
  }

  /** Runs odex over the step, in a time that goes from 0 to 1. */
  private solve(firstStep: number, limit: number): OdexResult | undefined {
    const { workspace } = this;
    const { heap, length } = workspace;
    const odex = this.configure(firstStep);
    const h = workspace.to - workspace.from;
    const lastEvaluation = workspace.evaluations + limit;
    const rates = (fraction: number, y: number[]): number[] => {
      heap.values.set(y, workspace.slot(1));
      workspace.evaluate(
        workspace.time(Math.min(1, fraction)),
        workspace.slot(1),
        workspace.slot(2),
        workspace.memo(0),
      );
      if (workspace.evaluations > lastEvaluation || !workspace.isFinite(workspace.slot(2))) throw ABANDON;
      return y.map((_, i) => h * heap.values[workspace.slot(2) + i]);
    };
    try {
      const result = odex.solve(rates, 0, Array.from(heap.view(workspace.start, length)), 1);
      return result.outcome === Outcome.Converged ? result : undefined;
    } catch (error) {
      if (error === ABANDON) return undefined;
      throw error;
    }
  }

  private configure(firstStep: number): Solver {
    const { scales, start, directions, length, system } = this.workspace;
    const odex = new Solver(length);
    scales.measure(start, start, directions, 0);
    odex.absoluteTolerance = Array.from({ length }, (_, i) =>
      i % system.size < system.stateCount ? INNER_SHARE * scales.allowed[i] : Infinity,
    );
    odex.relativeTolerance = Math.max(INNER_SHARE * scales.relative, 4 * Number.EPSILON);
    odex.initialStepSize = firstStep;
    return odex;
  }
}
