/** Ends a step on the first exit of a guard. The dense output proposes the exit, and steps of the method itself confirm it. */
import type { Address } from '../../kernel/heap.js';
import { shortestStep } from '../control/stops.js';
import { ROUNDING } from '../probe.js';
import type { RunRequest, Step } from '../system.js';
import { ExitSearch, type Candidate } from './search.js';
import type { Events, Exit, LocatedExit } from './types.js';
import type { StepWorkspace } from '../step-workspace.js';
import type { Stepper } from '../stepper.js';

const MOST_RETAKES = 80;
/** A stall overshoots if it leaves its guard beyond the edge by this many times the noise. */
const OVERSHOOT = 1000;

export class EventLocator {
  /** How many steps in a row have ended right at their start. */
  private stalls = 0;

  constructor(
    private readonly workspace: StepWorkspace,
    private readonly events: Events,
    private readonly request: RunRequest,
    /** Whether a shortened step needs an estimate of its error. */
    private readonly estimates: () => boolean,
  ) {}

  /** Looks at the step that the workspace holds and `step` shows, and shortens it if a guard leaves its range. */
  shorten(stepper: Stepper, step: Step): LocatedExit | undefined {
    const { workspace, events, request } = this;
    const shortest = shortestStep(request, step.from);
    const search = new ExitSearch(workspace.heap, events, step, request.to - request.from, 16 * shortest);
    let found = search.first();
    // The dense output is only as good as the tolerance, and may show a guard that rests on its edge as beyond it.
    while (found && !this.isConfirmed(found, step, search.noise[found.guard])) {
      search.noise[found.guard] = Math.max(2 * found.depth, 4 * search.noise[found.guard]);
      found = search.first();
    }
    this.noteGrazes(search, found);
    if (!found) {
      this.stalls = 0;
      return undefined;
    }
    const { guard, side, time, beyond, turnsRound = false } = found;
    // Each stall doubles the least step, until a guard that leaves its edge too slowly for rounding is clear of it.
    const earliest = Math.min(step.from + shortest * 2 ** this.stalls, step.to);
    const [isTouch, isImmediate] = [Number.isNaN(beyond), time <= earliest];
    this.stalls = isImmediate ? this.stalls + 1 : 0;
    if (isTouch || isImmediate) this.endAt(stepper, Math.max(time, earliest));
    else this.converge(stepper, found, earliest, search.noise[guard]);
    const overshoots =
      isImmediate &&
      this.clearance(found, events.guards.observe(workspace.to, workspace.end)) <
        -OVERSHOOT * search.noise[guard];
    return { guard, side, isTouch, turnsRound, isImmediate, overshoots };
  }

  private isConfirmed(found: Candidate, step: Step, noise: number): boolean {
    if (!this.events.readsState || Number.isNaN(found.beyond)) return true;
    return (
      this.clearance(found, this.events.guards.observe(found.beyond, step.sample(found.beyond))) < -noise
    );
  }

  /** An error of the state within the tolerance could move these guards to the other side of their edge. */
  private noteGrazes(search: ExitSearch, found: Candidate | undefined): void {
    for (const { guard, time, clearance } of search.approaches) {
      const isReached = !found || time <= found.time || guard === found.guard;
      const uncertainty = search.noise[guard] * Math.max(1, this.workspace.scales.relative / ROUNDING);
      if (isReached && Math.abs(clearance) <= uncertainty)
        this.events.graze(time, guard, clearance <= search.noise[guard]);
    }
  }

  private clearance({ guard, side }: Exit, guards: Address): number {
    const { lower, upper } = this.events;
    return side * ((side < 0 ? lower : upper)[guard] - this.workspace.heap.values[guards + guard]);
  }

  private endAt(stepper: Stepper, to: number): void {
    if (to !== this.workspace.to) this.workspace.stepTo(stepper, to, this.estimates());
  }

  /** Newton's method on the length of the step, within a bracket. It ends beyond the edge if it cannot end on it. */
  private converge(stepper: Stepper, found: Candidate, earliest: number, noise: number): void {
    const { workspace } = this;
    const { guards } = this.events;
    let [inside, beyond, t] = [earliest, found.beyond, found.time];
    for (let retakes = 0; retakes < MOST_RETAKES; retakes++) {
      this.endAt(stepper, t);
      const out = guards.rates(t, workspace.end);
      const clearance = this.clearance(found, out);
      if (Math.abs(clearance) <= noise / 8) return;
      if (clearance < 0) beyond = t;
      else inside = t;
      const newton = t + (found.side * clearance) / workspace.heap.values[out + guards.count + found.guard];
      // Late in a long run, no time that can be written lies nearer to the root than this.
      const resolution = Number.EPSILON * Math.abs(t);
      const isResolved = Math.abs(newton - t) <= resolution;
      if (isResolved && clearance < 0) return;
      const aim = isResolved ? t + resolution : newton;
      const next = aim > inside && aim < beyond ? aim : (inside + beyond) / 2;
      if (next === t || beyond - inside <= 2 * Number.EPSILON * Math.abs(t)) break;
      t = next;
    }
    this.endAt(stepper, Math.max(beyond, earliest));
  }
}
