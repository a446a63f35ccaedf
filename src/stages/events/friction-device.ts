/**
 * The state of one friction: sliding while its rate keeps its sign, and stuck while the effort needed is within the
 * static limit. Several frictions on one freedom take up a load one after another: while one holds, each of the
 * others gives either nothing, or *leans* with its whole static limit.
 */
import { variablesIn, type Scalar } from '../../expr/graph.js';
import { add, sub } from '../../expr/scalar.js';
import { replacing } from '../../expr/substitute.js';
import type { Engine } from '../../mechanics/engine.js';
import type { Friction, FrictionConstraint, FrictionLaw } from '../../model/elements/friction-parts.js';
import { BRANCH } from '../../model/tags.js';
import type { Device, Instant } from '../../ode/events/instant.js';
import type { Exit } from '../../ode/events/types.js';
import type { MotionRegimes } from '../integrate/regimes.js';
import type { GuardList } from './guard-list.js';

export const FRICTION_RANK = 3;

export class FrictionDevice implements Device {
  readonly rank = FRICTION_RANK;
  readonly guards: number[];
  private readonly row: number;
  private readonly stuck: number;
  private readonly direction: number;
  private readonly holds: number;
  private readonly rate: number;
  /** What is left of the static limit against a slide backward, and against one forward. */
  private readonly reserves: number[];
  /** The controls of the contacts that press it, if it has no limit without them. */
  private readonly pressing: number[];

  constructor(
    private readonly engine: Engine,
    private readonly motion: MotionRegimes,
    friction: Friction,
    { staticLimit }: FrictionLaw,
    list: GuardList,
  ) {
    const { row, stuck, direction, holds } = friction.constraint as FrictionConstraint;
    this.row = engine.rows.indexOf(row);
    [this.stuck, this.direction, this.holds] = [stuck, direction, holds].map((control) =>
      engine.branches.indexOf(control),
    );
    this.rate = list.addSpeed(friction.rate, this.row);
    this.reserves = [add, sub].map((combine) =>
      list.add(combine(staticLimit, row.multiplier), (branches) => branches[this.holds] === 1),
    );
    this.guards = [this.rate, ...this.reserves];
    this.pressing = pressingContacts(engine, staticLimit);
  }

  /** It starts neither stuck nor sliding, and settling decides. */
  start(branches: Float64Array): void {
    branches[this.stuck] = branches[this.direction] = branches[this.holds] = 0;
  }

  bound(branches: Float64Array, lower: Float64Array, upper: Float64Array): void {
    if (this.isUnloaded(branches)) return;
    const sliding = branches[this.stuck] === 1 ? 0 : branches[this.direction];
    if (branches[this.holds] === 1) {
      for (const reserve of this.reserves) lower[reserve] = 0;
      return;
    }
    if (sliding >= 0) lower[this.rate] = 0;
    if (sliding <= 0) upper[this.rate] = 0;
  }

  exit(instant: Instant, { guard, side }: Exit): void {
    if (guard !== this.rate) this.slide(instant, guard === this.reserves[0] ? -1 : 1);
    // A load against the way that it slides or leans is first met by holding.
    else if (instant.branches[this.direction] === -side) this.hold(instant);
    else this.slide(instant, side);
  }

  settle(instant: Instant): boolean {
    const { branches } = instant;
    const [isStuck, direction] = [branches[this.stuck] === 1, branches[this.direction]];
    if (this.isUnloaded(branches)) return isStuck && this.letGo(instant);
    const { value, noise } = instant.read(this.rate);
    const moves = Math.abs(value) > noise && !instant.isLocated(this.rate);
    if (moves) return (isStuck || direction !== Math.sign(value)) && this.slide(instant, Math.sign(value));
    if (!isStuck && direction === 0) return this.hold(instant);
    if (branches[this.holds] === 1) return this.giveWayIfSpent(instant);
    if (instant.isAtRest(this.rate)) return !isStuck && this.restAgainstOthers(instant);
    // The acceleration of one that other frictions hold is only their rounding.
    return !(isStuck && this.heldBy(instant) === 'friction') && this.followAcceleration(instant);
  }

  /** While its contacts are open it neither sticks nor needs its direction, and so it makes no events. */
  private isUnloaded(branches: Float64Array): boolean {
    return this.pressing.length > 0 && this.pressing.every((control) => branches[control] === 0);
  }

  /** It keeps the way that the load would take it, in case its contact closes again at this instant. */
  private letGo(instant: Instant): true {
    const load = instant.branches[this.holds] === 1 ? instant.read(this.reserves[0]).value : 0;
    instant.set([this.stuck, 0], [this.direction, Math.sign(load) || 0]);
    return true;
  }

  private giveWayIfSpent(instant: Instant): boolean {
    // Holding may jam another friction where turning back would not.
    const arriving = instant.arrival.branches[this.direction];
    if (arriving !== 0 && Number.isNaN(instant.read(this.reserves[0]).value))
      return this.slide(instant, -arriving);
    const guard = this.reserves.find((reserve) => instant.isBeyond(reserve));
    if (guard !== undefined) this.exit(instant, { guard, side: -1 });
    return guard !== undefined;
  }

  /** Its rate is zero, and is about to leave it. One that was sliding does so in a transition with a time of its own. */
  private followAcceleration(instant: Instant): boolean {
    const { branches, arrival } = instant;
    const side = Math.sign(instant.read(this.rate).rate);
    const wasSliding = arrival.branches[this.stuck] === 0 && arrival.branches[this.direction] !== 0;
    const fits = branches[this.stuck] === 0 && (wasSliding || side === branches[this.direction]);
    if (fits || Number.isNaN(side)) return false;
    this.exit(instant, { guard: this.rate, side });
    return true;
  }

  /** What else keeps its coordinate still, if anything. */
  private heldBy({ t, y }: Instant): 'friction' | 'constraints' | undefined {
    const { rows } = this.engine;
    const { mask } = this.motion.current;
    if (!rows.combinationFor(t, y, mask, this.row)) return undefined;
    const withoutFriction = mask.map((kept, row) => (rows.all[row].role === 'friction' ? 0 : kept));
    return rows.combinationFor(t, y, withoutFriction, this.row) ? 'constraints' : 'friction';
  }

  /** It would slide, but other rows keep its coordinate still. If only other frictions do, it sticks at its static limit. */
  private restAgainstOthers(instant: Instant): boolean {
    const holder = this.heldBy(instant);
    if (holder === 'friction') instant.set([this.stuck, 1]);
    return holder === 'constraints' ? this.hold(instant) : holder !== undefined;
  }

  private hold(instant: Instant): true {
    instant.set([this.stuck, 1], [this.direction, 0]);
    return true;
  }

  private slide(instant: Instant, direction: number): true {
    instant.set([this.stuck, 0], [this.direction, direction]);
    return true;
  }
}

function pressingContacts({ model, branches }: Engine, limit: Scalar): number[] {
  const read = variablesIn([limit], BRANCH);
  const controls = model.mechanism.allContacts.flatMap(({ constraint }) =>
    constraint && read.includes(constraint.control) ? [constraint.control] : [],
  );
  const whileOpen = replacing(BRANCH, (control) => (controls.includes(control) ? 0 : control)).one(limit);
  return whileOpen === 0 ? controls.map((control) => branches.indexOf(control)) : [];
}
