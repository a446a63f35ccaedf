/** The events of one run: it ends steps on them, has the system decide their transitions, makes these and records them. */
import type { Address } from '../../kernel/heap.js';
import type { Schedule } from '../control/schedules.js';
import type { StepWorkspace } from '../step-workspace.js';
import type { Stepper } from '../stepper.js';
import { IntegrationError, type RunRequest, type Step, type StepPlan } from '../system.js';
import { ChatterWatch } from './chatter.js';
import { EventLocator } from './locator.js';
import type { Saltation } from './saltation.js';
import type { Events, LocatedExit, Transition } from './types.js';

export class EventHandler {
  private readonly events: Events;
  private readonly locator: EventLocator;
  private readonly chatter: ChatterWatch;
  /** The transitions at the end of the present step, if it ends on an event. */
  private pending?: Transition[];
  private exit?: LocatedExit;
  /**
   * The last transition, until an exit is located within a step. A guard that rests on its edge leaves it only because
   * of that transition, though rounding may hide this for some steps.
   */
  private latest?: Transition;

  constructor(
    private readonly workspace: StepWorkspace,
    private readonly saltation: Saltation,
    private readonly request: RunRequest,
    private readonly plan: StepPlan,
    private readonly schedule: Schedule,
  ) {
    this.events = workspace.system.events as Events;
    this.locator = new EventLocator(workspace, this.events, request, () => schedule.retracts !== undefined);
    this.chatter = new ChatterWatch(request);
    plan.events = new Map();
  }

  /** Makes the transitions at the start, and tells whether they end the run. */
  begin(): boolean {
    const transitions = this.decide(this.request.from, this.workspace.start);
    this.make(this.request.from, transitions);
    return transitions.some(({ endsRun }) => endsRun);
  }

  /** Ends the step on its first event, and tells whether it still stands. */
  locate(stepper: Stepper, step: Step): boolean {
    const { to } = this.workspace;
    try {
      this.exit = this.locator.shorten(stepper, step);
    } catch (error) {
      // An implicit step may pass over a stiff layer at a switch, and fail to converge once it has to end inside it.
      if (!(error instanceof IntegrationError && error.kind === 'step-size' && this.schedule.retreat))
        throw error;
      this.schedule.retreat(stepper);
      return false;
    }
    return this.workspace.to === to || !this.schedule.retracts?.(stepper);
  }

  /** The transitions at the end of the located step. The regime in use stays the step's. */
  transitions(): readonly Transition[] | undefined {
    const { workspace, exit } = this;
    const regime = workspace.system.regimes?.current;
    if (exit && !exit.isImmediate) this.latest = undefined;
    this.pending = exit && this.decide(workspace.to, workspace.end, exit);
    workspace.use(regime);
    if (exit && this.chatter.note(workspace.to, exit.overshoots && this.pending?.length !== 0)) {
      const state = workspace.heap.read(workspace.end, workspace.system.size);
      const message = `The equation switches endlessly at t = ${workspace.to}.`;
      throw new IntegrationError('chatter', message, workspace.to, state, undefined, exit.guard);
    }
    return this.pending;
  }

  /** Makes the located transitions, once the end of their step has become the start of the next. */
  pass(): void {
    if (!this.pending) return;
    this.make(this.workspace.to, this.pending);
    this.schedule.passEvent?.(this.workspace.to, this.pending);
  }

  /** The step's error estimate is of no more use, so its place takes the copy of the state. */
  private decide(t: number, y: Address, exit?: LocatedExit): Transition[] {
    const { heap, error: copy, system } = this.workspace;
    heap.copy(y, copy, system.size);
    const transitions = this.events.decide(t, copy, exit);
    for (const transition of transitions) {
      if (transition.guard === undefined) transition.follows = this.latest;
      this.latest = transition;
    }
    return transitions;
  }

  private make(t: number, transitions: readonly Transition[]): void {
    const { workspace, plan } = this;
    if (transitions.length > 0 || t > this.request.from) plan.events?.set(plan.methods.length, transitions);
    this.saltation.apply(t, workspace.start, transitions, workspace.directions);
  }
}
