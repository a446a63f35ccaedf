/**
 * The discrete side of a hybrid system, made of devices. At an event, each guard that leaves its range makes a
 * transition of its own, timed by its own root, so that switches that merely coincide keep their own derivatives.
 * Whatever a transition upsets is settled within it.
 */
import type { Branches } from '../../kernel/branches.js';
import type { Address, Heap } from '../../kernel/heap.js';
import type { Probe } from '../probe.js';
import { IntegrationError, type Regimes } from '../system.js';
import { Instant, type Device, type Host } from './instant.js';
import type { Events, Exit, LocatedExit, Regime, Transition } from './types.js';

/** A guard that leaves its range this often at one instant is pushed back from both sides. */
const MOST_EXITS = 8;

export interface AutomatonParts {
  heap: Heap;
  size: number;
  branches: Branches;
  devices: readonly Device[];
  guardCount: number;
  readsState: boolean;
  regimes: Regimes;
  /** The probe of the guards, for a regime with these branches. */
  guards(branches: Float64Array): Probe;
  regimeWith: Host['regimeWith'];
  leastRate?: Host['leastRate'];
  graze: Events['graze'];
}

export class Automaton implements Events, Host {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly heap: Heap;
  readonly regimes: Regimes;
  readonly readsState: boolean;
  readonly regimeWith: Host['regimeWith'];
  readonly leastRate: Host['leastRate'];
  readonly graze: Events['graze'];
  duration = NaN;
  private readonly devices: Device[];
  private readonly owners = new Map<number, Device>();
  private loaded?: Float64Array;
  private probe?: Probe;

  constructor(private readonly parts: AutomatonParts) {
    ({ heap: this.heap, regimes: this.regimes, readsState: this.readsState } = parts);
    ({ regimeWith: this.regimeWith, graze: this.graze, leastRate: this.leastRate } = parts);
    this.lower = new Float64Array(parts.guardCount);
    this.upper = new Float64Array(parts.guardCount);
    this.devices = parts.devices.toSorted((a, b) => a.rank - b.rank);
    for (const device of this.devices) for (const guard of device.guards) this.owners.set(guard, device);
  }

  get guards(): Probe {
    return (this.probe ??= this.parts.guards(this.loaded as Float64Array));
  }

  /** Freezes these branches, and gives the guards their ranges. A system calls it whenever it uses a regime. */
  load(branches: Float64Array): void {
    if (branches === this.loaded) return;
    this.loaded = branches;
    this.probe = undefined;
    this.parts.branches.freeze(branches);
    this.lower.fill(-Infinity);
    this.upper.fill(Infinity);
    for (const device of this.devices) device.bound?.(branches, this.lower, this.upper);
  }

  /** Makes all branches live again. */
  release(): void {
    this.loaded = this.probe = undefined;
    this.parts.branches.release();
  }

  /** The branches to start a run with, before the transitions at its start. */
  startingBranches(t: number, y: Address, duration: number): Float64Array {
    this.duration = duration;
    this.release();
    const branches = this.parts.branches.allLive();
    const guards = this.parts.guards(branches);
    const values = this.heap.read(guards.observe(t, y), guards.count);
    for (const device of this.devices) device.start?.(branches, values);
    return branches;
  }

  decide(t: number, y: Address, located?: LocatedExit): Transition[] {
    const instant = new Instant(this, t, y, located);
    const transitions: Transition[] = [];
    const counts = new Map<number, number>();
    if (located) this.noteLeaving(instant, located);
    // A guard that leaves too slowly to have a root of its own, or only touches its edge, goes first.
    const isTimed = located !== undefined && instant.isMoving(located);
    if (!isTimed) transitions.push(this.transition(instant, located?.isTouch ? undefined : located, false));
    const settled = this.regimes.current;
    let unhandled = isTimed ? located : undefined;
    for (
      let exit = this.due(instant, unhandled);
      exit && !instant.endsRun;
      exit = this.due(instant, unhandled)
    ) {
      counts.set(exit.guard, (counts.get(exit.guard) ?? 0) + 1);
      if ((counts.get(exit.guard) as number) > MOST_EXITS) throw this.endless(instant, exit.guard);
      const range = unhandled && [this.lower[unhandled.guard], this.upper[unhandled.guard]];
      transitions.push(this.transition(instant, exit, true));
      const isSame =
        unhandled && range?.[0] === this.lower[unhandled.guard] && range[1] === this.upper[unhandled.guard];
      if (exit === unhandled || !isSame || instant.resets.length > 0) unhandled = undefined;
    }
    // An impact at the start is left to the end of a first step of no length, so that there is a state just before it.
    if (
      !located &&
      !instant.endsRun &&
      transitions.slice(1).some(({ occurrences }) => occurrences.length > 0)
    ) {
      transitions.length = 1;
      this.regimes.use(settled);
    }
    return transitions.filter(
      ({ before, after, resets, endsRun }) => before !== after || resets.length > 0 || endsRun,
    );
  }

  watch(instant: Instant): boolean {
    return this.devices.filter((device) => device.isWatcher && device.settle(instant)).length > 0;
  }

  private noteLeaving(instant: Instant, { guard: located, isTouch }: LocatedExit): void {
    for (const guard of this.owners.keys()) {
      const isOnEdge = [-1, 1].some((side) => Number.isFinite(instant.edgeOf(guard, side)));
      if (instant.isAtRest(guard) && (guard === located ? !isTouch : isOnEdge)) instant.leaving.add(guard);
    }
  }

  /** The first guard that is at an edge and moving out. The located one counts as at its edge. */
  private due(instant: Instant, located?: Exit, rank?: number): Exit | undefined {
    for (const device of this.devices) {
      for (const guard of rank === undefined || device.rank === rank ? device.guards : []) {
        if (guard === located?.guard && instant.isMoving(located)) return located;
        const side = Math.sign(instant.read(guard).rate);
        if (instant.isMoving({ guard, side }) && Number.isFinite(instant.edgeOf(guard, side)))
          return { guard, side };
      }
    }
    return undefined;
  }

  private transition(instant: Instant, exit: Exit | undefined, isTimed: boolean): Transition {
    const before: Regime = this.regimes.current;
    [instant.resets, instant.occurrences] = [[], []];
    const device = exit && this.owners.get(exit.guard);
    if (exit) device?.exit?.(instant, exit);
    this.settle(instant, device?.rank ?? 0);
    const { resets, occurrences, endsRun } = instant;
    const guard = isTimed ? exit?.guard : undefined;
    return { before, after: this.regimes.current, guard, resets, occurrences, endsRun };
  }

  /**
   * Changes the first device that does not fit, again and again. For contacts this is Murty's least-index method.
   * Watchers wait while more exits of the same kind are due, since coupled devices settle only with the last.
   */
  private settle(instant: Instant, rank: number): void {
    for (let changes = 0; !instant.endsRun; changes++) {
      const changed = this.devices.find((device) => !device.isWatcher && device.settle(instant));
      if (changed && changes > 20 + 10 * this.lower.length) throw this.endless(instant, changed.guards[0]);
      if (changed) continue;
      if ((rank > 0 && this.due(instant, undefined, rank)) || !this.watch(instant)) return;
    }
  }

  private endless({ t, y }: Instant, guard: number): IntegrationError {
    const message = `The equation switches endlessly at t = ${t}: both sides of a switch push toward it.`;
    return new IntegrationError('chatter', message, t, this.heap.read(y, this.parts.size), undefined, guard);
  }
}
