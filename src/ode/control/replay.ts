/**
 * The steps of an earlier run, which make results smooth in the parameters. They are stretched over the span of this
 * run, and move with each event, which is located afresh. If the events differ from the plan's, error control takes over.
 */
import type { Regime, Transition } from '../events/types.js';
import type { StepWorkspace } from '../step-workspace.js';
import type { Method, RunRequest, StepPlan } from '../system.js';
import type { Schedule } from './schedules.js';
import { Stops } from './stops.js';

/** A step that ended on an event reaches this much further, so that it still finds one that comes a little later. */
const REACH = 1.25;
/** An event may come this many steps early or late. */
const LEEWAY = 3;

export class ReplaySchedule implements Schedule {
  private fallback?: Schedule;
  private readonly stops: Stops;
  /** The step of the plan that comes next, how often it has been taken, and the delay of the latest event. */
  private position = 0;
  private repeats = 0;
  private delay = 0;
  /** The step of the plan that follows the latest event. */
  private passed = 0;

  constructor(
    private readonly workspace: StepWorkspace,
    private readonly request: RunRequest,
    private readonly plan: StepPlan,
    private readonly free: () => Schedule,
  ) {
    this.stops = new Stops(request);
  }

  get rejected(): number {
    return this.fallback?.rejected ?? 0;
  }

  get hasLeftPlan(): boolean {
    return this.fallback !== undefined;
  }

  regime(current: Regime): Regime | undefined {
    const planned = this.plan.regimes[this.position];
    if (planned?.phase !== current.phase || this.repeats > LEEWAY) this.fallback ??= this.free();
    return this.fallback || planned === undefined
      ? undefined
      : (this.workspace.system.regimes?.replay?.(planned) ?? planned);
  }

  step(index: number): Method {
    if (this.fallback) return this.fallback.step(index);
    const { workspace, plan, position } = this;
    const method = plan.methods[position];
    const endsOnEvent = plan.events?.has(position + 1);
    const wanted = endsOnEvent ? workspace.from + REACH * this.longerStep() : this.time(position + 1);
    const stop = plan.events?.size ? this.stops.after(workspace.from) : this.request.to;
    workspace.stepTo(workspace.stepper(method), Math.min(wanted, stop));
    if (endsOnEvent) this.repeats++;
    else if (wanted <= stop) this.position++;
    return method;
  }

  passEvent(t: number, transitions: readonly Transition[]): void {
    if (this.fallback) return;
    const { plan, position } = this;
    const first = this.repeats > 0 ? position + 1 : position;
    const phase = transitions.at(-1)?.after.phase;
    const matches = (step: number): boolean =>
      plan.events?.has(step) === true &&
      plan.events.get(step)?.at(-1)?.after.phase === phase &&
      step > this.passed;
    const step = Array.from({ length: LEEWAY + 1 }, (_, i) => first + i).find(matches);
    if (step === undefined) {
      this.fallback = this.free();
      return;
    }
    [this.position, this.passed, this.repeats, this.delay] = [step, step, 0, 0];
    this.delay = t - this.time(step);
  }

  /** This step of the plan, or the one before it if that is longer: an event may have cut this one very short. */
  private longerStep(): number {
    const { times, events } = this.plan;
    const { position } = this;
    const before = position === 0 || events?.has(position) ? 0 : times[position] - times[position - 1];
    return Math.max(times[position + 1] - times[position], before);
  }

  private time(index: number): number {
    const { from, to } = this.request;
    const { times, events } = this.plan;
    const last = times.length - 1;
    const wasStopped = events?.get(last)?.some(({ endsRun }) => endsRun);
    if (index === last && !wasStopped) return to;
    if (wasStopped || (from === times[0] && to === times[last])) return times[index] + this.delay;
    return from + ((times[index] - times[0]) / (times[last] - times[0])) * (to - from) + this.delay;
  }
}
