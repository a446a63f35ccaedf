/** What chooses the steps of a run, and the simplest way to do that. */
import { inputError } from '../../errors.js';
import type { Regime, Transition } from '../events/types.js';
import type { StepWorkspace } from '../step-workspace.js';
import type { Stepper } from '../stepper.js';
import type { Method, RunRequest } from '../system.js';
import { shortestStep, Stops } from './stops.js';

/** Chooses the steps of one run, and takes them. */
export interface Schedule {
  readonly hasLeftPlan?: boolean;
  readonly rejected: number;
  /** Takes the step that the workspace has begun, projects its end, and returns the method that was used. */
  step(index: number): Method;
  /** The regime for the next step, if the schedule prescribes one. */
  regime?(current: Regime): Regime | undefined;
  /** Whether the step, as an event has shortened it, must be taken again. Absent without error control. */
  retracts?(stepper: Stepper): boolean;
  /** Called if the method cannot take the shortened step, so that the next trial is shorter still. */
  retreat?(stepper: Stepper): void;
  /** Called when an event has ended the last step at t. */
  passEvent?(t: number, transitions: readonly Transition[]): void;
}

/** Steps on an even grid, cut at the stops. */
export class FixedSchedule implements Schedule {
  readonly rejected = 0;
  private readonly stops: Stops;
  private readonly size: number;
  private gridIndex = 1;

  constructor(
    private readonly workspace: StepWorkspace,
    private readonly request: RunRequest,
    private readonly method: Method,
  ) {
    const { step = NaN, maxStep = Infinity } = request;
    if (!(step > 0 && step < Infinity)) {
      const remedy = 'Set step to a positive time, or choose an adaptive integrator.';
      throw inputError(['step'], `The integrator ${method} needs a step size.`, remedy);
    }
    this.size = Math.min(step, maxStep);
    this.stops = new Stops(request);
  }

  step(): Method {
    const { workspace, stops, method } = this;
    const stop = stops.after(workspace.from);
    const gridTimeAt = (index: number): number => this.request.from + index * this.size;
    const slack = shortestStep(this.request, gridTimeAt(this.gridIndex));
    while (gridTimeAt(this.gridIndex) <= workspace.from + slack) this.gridIndex++;
    const gridTime = gridTimeAt(this.gridIndex);
    const to = gridTime < stop - slack ? gridTime : stop;
    const stepper = workspace.stepper(method);
    const finished = workspace.attempt(stepper, to, false);
    if (workspace.changesRegime()) workspace.stepTo(stepper, to);
    else workspace.finish(stepper, finished);
    return method;
  }
}
