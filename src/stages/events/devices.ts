/** Builds the devices of a mechanism, and remembers what each guard stands for. */
import type { Switch } from '../../expr/switches.js';
import type { Engine } from '../../mechanics/engine.js';
import type { Trigger } from '../../model/objective/latch.js';
import type { Device } from '../../ode/events/instant.js';
import { SwitchDevice } from '../../ode/events/switch-device.js';
import { TriggerDevice } from '../../ode/events/trigger-device.js';
import type { Step } from '../../ode/system.js';
import type { Plant } from '../integrate/plant.js';
import { CONSTRAINT_RANK, constraintJumps } from './constraint-jumps.js';
import { contactCheck, ContactDevice } from './contact-device.js';
import { FrictionDevice } from './friction-device.js';
import { limitChecks } from './friction-limits.js';
import { GuardList } from './guard-list.js';
import { Impacts } from './impacts.js';
import { Engagement, ReleaseCheck } from './row-changes.js';

/** An acceleration counts as none if it would move a row by this share of its norm in the whole run. */
const UNSEEN = 1e-8;
/** An acceleration is also rounding below this share of the largest so far, which shows how large the forces are. */
const CANCELLED = 1e-12;
/** Over a step below this share of the run, a change of speed is mostly rounding. */
const SHORT = 1e-9;

export class Devices {
  readonly guards = new GuardList();
  readonly all: Device[];
  /** Absent where the velocities are solved for, and so jump by themselves. */
  readonly impacts?: Impacts;
  /** By guard: its switch, or the name of its contact or friction. */
  readonly switches = new Map<number, Switch>();
  readonly elements = new Map<number, string>();
  /** The largest mean acceleration of a coordinate in any step so far, over its scale. */
  private acceleration = 0;

  constructor(
    private readonly engine: Engine,
    private readonly plant: Plant,
  ) {
    const { mechanism, switching, reducers } = engine.model;
    if (plant.offset === 0 && (mechanism.hasEvents || switching.ofConstraints.size > 0))
      this.impacts = new Impacts(engine, plant.motion);
    this.all = [
      ...this.ofSwitches(),
      ...(switching.ofConstraints.size > 0 ? constraintJumps(engine, plant, this.impacts) : []),
      ...this.ofContacts(),
      ...this.ofFrictions(),
      ...[...mechanism.releases.values()].map((release) => this.trigger(release, false)),
      ...reducers.latches.map((latch) => this.trigger(latch, latch === reducers.until)),
    ];
    if (mechanism.releases.size > 0) this.all.push(new ReleaseCheck(engine, plant));
    if (mechanism.hasEvents && this.impacts)
      this.all.push(new Engagement(engine, plant.motion, this.impacts.law));
  }

  /**
   * Where other rows hold a coordinate, its acceleration is what is left of large forces that cancel. A small
   * change of the state does not show how large that rounding can be, so it has a floor.
   */
  leastRate(guard: number, duration: number): number {
    const row = this.guards.speeds.get(guard);
    if (row === undefined) return 0;
    return this.engine.rows.norms[row] * Math.max(UNSEEN / duration ** 2, CANCELLED * this.acceleration);
  }

  reset(tolerance: number): void {
    this.acceleration = 0;
    this.impacts?.reset(tolerance);
  }

  note(step: Step, duration: number): void {
    const h = step.to - step.from;
    if (this.guards.speeds.size === 0 || h < SHORT * duration) return;
    const { heap, n, scales } = this.engine;
    const start = step.sample(step.from);
    for (let i = 0; i < n; i++) {
      const change = Math.abs(heap.values[step.y + n + i] - heap.values[start + n + i]);
      this.acceleration = Math.max(this.acceleration, change / (scales[i] * h));
    }
  }

  private ofSwitches(): Device[] {
    const { located, ofConstraints } = this.engine.model.switching;
    return located.map((found) => {
      const guard = this.guards.add(found.argument);
      this.switches.set(guard, found);
      const rank = ofConstraints.has(found) ? CONSTRAINT_RANK : 0;
      return new SwitchDevice(found, this.engine.branches.indexOf(found.control), guard, rank);
    });
  }

  private ofContacts(): Device[] {
    const { engine, guards, impacts } = this;
    return engine.model.mechanism.allContacts.map((contact) => {
      if (!contact.constraint || !impacts) return contactCheck(contact, guards);
      const device = new ContactDevice(engine, contact, guards, impacts);
      impacts.contacts.push(device);
      return this.named(contact.name, device);
    });
  }

  private ofFrictions(): Device[] {
    const { engine, guards, plant } = this;
    const { frictions, frictionLaws } = engine.model.mechanism;
    return frictions.flatMap((friction, i) => {
      const checks = limitChecks(friction, frictionLaws[i], guards);
      if (!friction.constraint) return checks;
      const device = new FrictionDevice(engine, plant.motion, friction, frictionLaws[i], guards);
      return [this.named(friction.name, device), ...checks];
    });
  }

  private trigger({ control, condition }: Trigger, endsRun: boolean): Device {
    return new TriggerDevice(this.engine.branches.indexOf(control), this.guards.add(condition), endsRun);
  }

  private named(name: string, device: Device): Device {
    for (const guard of device.guards) this.elements.set(guard, name);
    return device;
  }
}
