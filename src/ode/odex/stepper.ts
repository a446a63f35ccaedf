/**
 * Extrapolation by the odex package, as a check that shares no formulas with the other methods.
 * odex cannot be interrupted for a projection, so one step here is a whole odex run of a few steps of its own.
 * It controls the states and their directions. A second run on another grid gives the error of the whole,
 * integrals included.
 */
import type { Frame } from '../frame.js';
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

  constructor(private readonly frame: Frame) {}

  advance(estimate: boolean): boolean {
    const { frame } = this;
    const limit = estimate ? MAX_EVALUATIONS.trial : MAX_EVALUATIONS.given;
    const kept = this.solve(FIRST_STEP.kept, limit);
    if (!kept) return false;
    frame.heap.values.set(kept.y, frame.end);
    if (!estimate) return true;

    frame.findSlope();
    const check = this.solve(FIRST_STEP.check, limit);
    if (!check) return false;
    for (let i = 0; i < frame.length; i++) frame.heap.values[frame.error + i] = check.y[i] - kept.y[i];
    frame.maxGrowth = Math.max(0.7, INNER_STEPS / kept.nAccept);
    return true;
  }

  /** Runs odex over the step, in a time that goes from 0 to 1. */
  private solve(firstStep: number, limit: number): OdexResult | undefined {
    const { frame } = this;
    const { heap, length } = frame;
    const odex = this.configure(firstStep);
    const h = frame.to - frame.from;
    const lastEvaluation = frame.evaluations + limit;
    const rates = (fraction: number, y: number[]): number[] => {
      heap.values.set(y, frame.slot(1));
      frame.evaluate(frame.time(Math.min(1, fraction)), frame.slot(1), frame.slot(2), frame.memo(0));
      if (frame.evaluations > lastEvaluation || !frame.isFinite(frame.slot(2))) throw ABANDON;
      return y.map((_, i) => h * heap.values[frame.slot(2) + i]);
    };
    try {
      const result = odex.solve(rates, 0, Array.from(heap.view(frame.start, length)), 1);
      return result.outcome === Outcome.Converged ? result : undefined;
    } catch (error) {
      if (error === ABANDON) return undefined;
      throw error;
    }
  }

  private configure(firstStep: number): Solver {
    const { scales, start, directions, length, system } = this.frame;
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
