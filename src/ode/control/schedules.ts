/** Ways to choose steps without error control. */
import { inputError } from '../../errors.js';
import type { Frame } from '../frame.js';
import type { Method } from '../stepper.js';
import type { RunRequest, StepPlan } from '../system.js';
import { Stops } from './stops.js';

/** Chooses the steps of one run, and takes them. */
export interface Schedule {
  readonly doubtfulAt?: number;
  readonly rejected: number;
  /** Takes the step that the frame has begun, projects its end, and returns the method that was used. */
  step(index: number): Method;
}

/** Steps on an even grid, cut at the stops. */
export class FixedSchedule implements Schedule {
  readonly rejected = 0;
  private readonly stops: Stops;
  private readonly size: number;
  private gridIndex = 1;

  constructor(
    private readonly frame: Frame,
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
    const { frame, stops, method } = this;
    const stop = stops.after(frame.from);
    const gridTime = this.request.from + this.gridIndex * this.size;
    const slack = stops.shortestStep(gridTime);
    if (gridTime <= stop + slack) this.gridIndex++;
    const to = gridTime < stop - slack ? gridTime : stop;
    const stepper = frame.stepper(method);
    const finished = frame.attempt(stepper, to, false);
    if (frame.changesRegime()) frame.stepTo(stepper, to);
    else frame.finish(stepper, finished);
    return method;
  }
}

/** The steps of an earlier run, stretched over the span of this one. */
export class ReplaySchedule implements Schedule {
  readonly rejected = 0;

  constructor(
    private readonly frame: Frame,
    private readonly request: RunRequest,
    private readonly plan: StepPlan,
  ) {}

  step(index: number): Method {
    const method = this.plan.methods[index];
    this.frame.stepTo(this.frame.stepper(method), this.time(index + 1));
    return method;
  }

  private time(index: number): number {
    const { from, to } = this.request;
    const { times } = this.plan;
    const last = times.length - 1;
    if (index === last) return to;
    if (from === times[0] && to === times[last]) return times[index];
    return from + ((times[index] - times[0]) / (times[last] - times[0])) * (to - from);
  }
}
