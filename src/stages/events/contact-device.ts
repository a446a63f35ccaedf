/** The state of one contact: open while its gap is positive, and closed while its force is. */
import { RunError } from '../../errors.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime } from '../../mechanics/messages.js';
import type { Contact } from '../../model/elements/contacts.js';
import type { Device, Instant } from '../../ode/events/instant.js';
import type { Exit } from '../../ode/events/types.js';
import { Check } from './check.js';
import type { GuardList } from './guard-list.js';

const CONTACT_RANK = 2;
/** A gap within this share of its norm is zero, if no event has located it more closely. */
export const TOUCHING = 1e-9;
/** A gap that is further from zero than this share of its norm is no error of the integration. */
export const BROKEN = 1e-7;

/** What contacts do together. */
export interface ContactSet {
  strike(instant: Instant, struck: ContactDevice): void;
  close(instant: Instant, contact: ContactDevice): void;
  /** Whether a flight that starts at this speed is below the tolerance. */
  isNegligible(contact: ContactDevice, speed: number): boolean;
}

export function brokenContact(name: string, t: number, depth = 0): RunError {
  const message =
    depth > 0
      ? `The motion starts inside "${name}", by ${Number(depth.toPrecision(3))}. Move the start out, or put it on the contact with "initial".`
      : `At ${atTime(t)} the motion breaks through "${name}", which cannot hold against the drivers and joints. Change the motion or the gap.`;
  return new RunError('contact', message, t, [name]);
}

export class ContactDevice implements Device {
  readonly rank = CONTACT_RANK;
  readonly guards: number[];
  readonly row: number;
  readonly control: number;
  readonly gap: number;
  readonly force: number;
  readonly restitution: number;
  /** The gap's rate, whose own rate is its acceleration. */
  private readonly speed: number;

  constructor(
    private readonly engine: Engine,
    readonly contact: Contact,
    list: GuardList,
    private readonly set: ContactSet,
  ) {
    const { row, control } = contact.constraint as NonNullable<Contact['constraint']>;
    [this.row, this.control] = [engine.rows.indexOf(row), engine.branches.indexOf(control)];
    this.gap = list.add(contact.gap);
    this.force = list.add(contact.force, (branches) => branches[this.control] === 1);
    this.speed = list.addSpeed(engine.model.mechanism.coordinates.der(contact.gap), this.row);
    this.restitution = list.add(contact.restitution);
    this.guards = [this.gap, this.force];
  }

  get norm(): number {
    return this.engine.rows.norms[this.row];
  }

  start(branches: Float64Array): void {
    branches[this.control] = 0;
  }

  bound(branches: Float64Array, lower: Float64Array): void {
    lower[branches[this.control] === 1 ? this.force : this.gap] = 0;
  }

  isClosed({ branches }: Instant): boolean {
    return branches[this.control] === 1;
  }

  /** A closed contact no longer touches where its gap jumps open, as at the edge of a table. */
  isTouching(instant: Instant): boolean {
    const { value, noise } = instant.read(this.gap);
    const margin = this.isClosed(instant) ? BROKEN : instant.isStart ? TOUCHING : 0;
    return value <= noise + margin * this.norm;
  }

  /** A closed contact approaches only at a kink in its gap. */
  isApproaching(instant: Instant): boolean {
    return instant.isMoving({ guard: this.gap, side: -1 });
  }

  exit(instant: Instant, { guard }: Exit): void {
    if (guard === this.gap) return this.isApproaching(instant) ? this.set.strike(instant, this) : undefined;
    instant.set([this.control, 0]);
    instant.leaving.add(this.force);
  }

  settle(instant: Instant): boolean {
    const gap = instant.read(this.gap);
    if (gap.value < -BROKEN * this.norm - gap.noise)
      throw brokenContact(this.contact.name, instant.t, instant.isStart ? -gap.value : 0);
    if (this.isClosed(instant)) {
      if (this.isTouching(instant) && !instant.isBeyond(this.force)) return false;
      instant.set([this.control, 0]);
      return true;
    }
    // An approach is left to its own impact. Just after lift-off the acceleration is rounding, and must not close it again.
    if (!this.isTouching(instant) || this.isApproaching(instant) || instant.leaving.has(this.force))
      return false;
    if (!instant.isMoving({ guard: this.speed, side: -1 }) || this.fliesOff(instant)) return false;
    this.set.close(instant, this);
    return true;
  }

  /** Bounces pile up in finite time, so the contact closes once the next flight is too low to matter or to be seen. */
  private fliesOff(instant: Instant): boolean {
    const { rate: speed, noise } = instant.read(this.gap);
    const height = speed ** 2 / (-2 * instant.read(this.speed).rate);
    return height > 30 * noise && !this.set.isNegligible(this, speed);
  }
}

/** Where drivers make the motion, a contact cannot act, and the run fails where it would have to. */
export function contactCheck({ name, gap }: Contact, list: GuardList): Device {
  const guard = list.add(gap);
  return new Check(guard, CONTACT_RANK, (instant) =>
    brokenContact(
      name,
      instant.t,
      instant.isStart && instant.isBeyond(guard) ? -instant.read(guard).value : 0,
    ),
  );
}
