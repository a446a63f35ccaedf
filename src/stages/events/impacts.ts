/**
 * What the contacts that touch do together. At an impact each either takes an impulse that pushes and then moves as its
 * restitution says, or takes none and moves off at least that fast. This linear complementarity problem is solved by
 * Murty's least-index method, with an exchange where a row depends on the active ones (Goldfarb and Idnani 1983).
 */
import { RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import type { Mask } from '../../linalg/row-space.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime, listed } from '../../mechanics/messages.js';
import type { Instant } from '../../ode/events/instant.js';
import type { Reset } from '../../ode/events/types.js';
import type { MotionRegimes } from '../integrate/regimes.js';
import { brokenContact, type ContactDevice, type ContactSet } from './contact-device.js';
import { ImpactLaw, type Impact, type Outcome } from './impact-law.js';

/** A speed or an impulse below this share of the largest is rounding. */
const NEGLIGIBLE = 1e-9;
/** Impacts whose gaps part by more than this along a direction, each over its norm, do not stay simultaneous. */
const PARTING = 1e-6;
/** A direction counts as moving the positions by at least this share of their scales. */
const LEAST_CHANGE = 1e-3;

interface Solution {
  impact: Impact;
  active: Set<ContactDevice>;
  outcome: Outcome;
}

export class Impacts implements ContactSet {
  readonly contacts: ContactDevice[] = [];
  readonly law: ImpactLaw;
  private tolerance = NaN;
  /** The highest speed at which each contact has been struck so far. */
  private readonly fastest = new Map<ContactDevice, number>();

  constructor(
    private readonly engine: Engine,
    private readonly motion: MotionRegimes,
  ) {
    this.law = new ImpactLaw(engine, motion);
  }

  reset(tolerance: number): void {
    this.tolerance = tolerance;
    this.fastest.clear();
  }

  /** The time that the remaining flights take goes with their speed, and friction does not act in that time. */
  isNegligible(contact: ContactDevice, speed: number): boolean {
    return speed <= 100 * this.tolerance * (this.fastest.get(contact) ?? 0);
  }

  /** The impact of one contact, or else of a constraint whose speed has jumped. It returns the impulse along each row. */
  strike(instant: Instant, struck?: ContactDevice): Float64Array | undefined {
    const touching = this.contacts.filter((contact) => contact === struck || contact.isTouching(instant));
    const taking = struck ? this.coupledWith(instant, struck, touching) : touching;
    const approaching = taking.filter((contact) => contact.isApproaching(instant));
    for (const contact of approaching)
      this.fastest.set(contact, Math.max(this.fastest.get(contact) ?? 0, -instant.read(contact.gap).rate));
    this.showClosed(instant, approaching);
    // The run may end where a driver meets a contact, though no impulse could stop it there.
    if (instant.endsRun && struck && this.isDriven(instant, struck)) return undefined;
    const { impact, active, outcome } = this.solve(instant, taking);
    for (const { contact, row } of approaching)
      instant.occurrences.push({ element: contact.name, kind: 'impact', impulse: outcome.impulses[row] });
    if (instant.endsRun) return outcome.impulses;
    const bouncing = this.bouncingOf(instant, approaching);
    instant.reset(approaching.length > 1 ? this.checked(impact, approaching) : impact);
    instant.set(
      ...taking.map(
        (contact) => [contact.control, Number(active.has(contact) && !bouncing.includes(contact))] as const,
      ),
    );
    return outcome.impulses;
  }

  close(instant: Instant, contact: ContactDevice): void {
    const closed = this.contacts.filter((other) => other.isClosed(instant));
    const yielding = this.yieldingTo(instant, contact, closed, ({ force }) => instant.read(force).value);
    instant.set([contact.control, 1], ...(yielding ? [[yielding.control, 0] as const] : []));
  }

  /** Contacts that are struck at the same instant but do not feel each other keep their own times. */
  private coupledWith(instant: Instant, struck: ContactDevice, touching: ContactDevice[]): ContactDevice[] {
    const others = touching.filter((contact) => contact !== struck && contact.isApproaching(instant));
    if (others.length === 0) return touching;
    const alone = touching.filter((contact) => !others.includes(contact));
    const { rates } = this.solve(instant, alone).outcome;
    const isFelt = ({ gap, row }: ContactDevice): boolean =>
      Math.abs(rates[row] / instant.read(gap).rate - 1) > NEGLIGIBLE;
    return [...alone, ...others.filter(isFelt)];
  }

  /** A contact counts as closed at the instant of its impact, even if it bounces off. */
  private showClosed(instant: Instant, approaching: readonly ContactDevice[]): void {
    if (approaching.length === 0 || !this.engine.hasTriggers) return;
    instant.set(...approaching.map(({ control }) => [control, 1] as const));
    instant.host.watch(instant);
    instant.set(...approaching.map(({ control }) => [control, 0] as const));
  }

  private isDriven(instant: Instant, contact: ContactDevice): boolean {
    return !this.maskWith(instant, [contact])[contact.row];
  }

  private bouncingOf(instant: Instant, contacts: readonly ContactDevice[]): ContactDevice[] {
    return contacts.filter(
      (contact) => contact.isApproaching(instant) && instant.read(contact.restitution).value > 0,
    );
  }

  private solve(instant: Instant, taking: readonly ContactDevice[]): Solution {
    const { t, y } = instant;
    const { norms } = this.engine.rows;
    const bouncing = this.bouncingOf(instant, taking);
    const targets = taking.map((contact) =>
      bouncing.includes(contact)
        ? -instant.read(contact.restitution).value * instant.read(contact.gap).rate
        : 0,
    );
    const before = maxNorm(taking.map(({ gap, norm }) => instant.read(gap).rate / norm));
    const noises = taking.map(({ gap }) => instant.read(gap).rateNoise);
    let active = taking.filter((contact) => contact.isClosed(instant) || contact.isApproaching(instant));
    for (let pivots = 0; pivots < 20 + 20 * taking.length ** 2; pivots++) {
      const mask = this.maskWith(instant, active);
      active = active.filter(({ row }) => mask[row]);
      const impact = this.law.impact(
        mask,
        bouncing.map(({ row }) => row),
      );
      const outcome = impact.outcome(t, y)(0);
      const { impulses, rates } = outcome;
      const largest = maxNorm(impulses.map((impulse, row) => impulse * norms[row]));
      const wrong = taking.find((contact, i) =>
        active.includes(contact)
          ? impulses[contact.row] * contact.norm < -NEGLIGIBLE * largest
          : rates[contact.row] < targets[i] - NEGLIGIBLE * before * contact.norm - noises[i],
      );
      this.motion.use(this.motion.current);
      if (!wrong) return { impact, active: new Set(active), outcome };
      const leaving = active.includes(wrong)
        ? wrong
        : this.yieldingTo(instant, wrong, active, ({ row }) => impulses[row]);
      active = [...(leaving === wrong ? [] : [wrong]), ...active.filter((contact) => contact !== leaving)];
    }
    throw unsolvable(t, taking);
  }

  /** The permanent rows, and as many of these contacts as are independent. Friction takes no impulse. */
  private maskWith({ t, y }: Instant, contacts: readonly ContactDevice[]): Mask {
    const { rows } = this.engine;
    return rows.extended(
      t,
      y,
      rows.permanent(this.motion.current.mask),
      contacts.map(({ row }) => row),
    );
  }

  /** Where a contact depends on the active ones, the one whose load it would take to zero first makes room. */
  private yieldingTo(
    instant: Instant,
    contact: ContactDevice,
    active: readonly ContactDevice[],
    loadOf: (other: ContactDevice) => number,
  ): ContactDevice | undefined {
    const shares = this.engine.rows.combinationFor(
      instant.t,
      instant.y,
      this.maskWith(instant, active),
      contact.row,
    );
    if (!shares) return undefined;
    const ratioOf = (other: ContactDevice): number => (loadOf(other) * other.norm) / shares[other.row];
    const [first] = active.filter(({ row }) => shares[row] > 1e-6).sort((a, b) => ratioOf(a) - ratioOf(b));
    if (!first) throw brokenContact(contact.contact.name, instant.t);
    return first;
  }

  /** Coupled impacts have a gradient only if they stay simultaneous, as in a mechanism that stays symmetric. */
  private checked(impact: Impact, contacts: readonly ContactDevice[]): Reset {
    const { heap, size, n, scales } = this.engine;
    const sizeOf = (x: Address): number => maxNorm(heap.read(x, n).map((value, i) => value / scales[i]));
    const apply: Reset['apply'] = (t, y, directions, timeRates) => {
      const outcomeAlong = impact.outcome(t, y, directions, timeRates);
      for (let k = 1; k <= directions; k++) {
        const { values } = outcomeAlong(k);
        // The gaps' derivatives are what is left of those of the positions and of the time, and round as these do.
        const change = Math.max(
          LEAST_CHANGE,
          sizeOf(y + k * size),
          Math.abs(timeRates[k - 1]) * sizeOf(y + n),
        );
        if (contacts.some(({ row, norm }) => Math.abs(values[row]) > PARTING * norm * change))
          throw simultaneous(t, contacts);
      }
      impact.apply(t, y, directions, timeRates);
    };
    return { apply, adjoint: impact.adjoint };
  }
}

const namesOf = (contacts: readonly ContactDevice[]): string[] => [
  ...new Set(contacts.map(({ contact }) => contact.name)),
];

function simultaneous(t: number, contacts: readonly ContactDevice[]): RunError {
  const cause = `There is no gradient: at ${atTime(t)}, ${listed(namesOf(contacts))} have their impacts at one instant, and the least change of a parameter decides which comes first.`;
  return new RunError(
    'singular',
    `${cause} Change the design a little, or keep it symmetric with one parameter for both.`,
    t,
    namesOf(contacts),
  );
}

function unsolvable(t: number, contacts: readonly ContactDevice[]): RunError {
  const cause = `At ${atTime(t)} no impulses of ${listed(namesOf(contacts))} meet all their restitutions at once.`;
  return new RunError(
    'contact',
    `${cause} Give them the same restitution, or some clearance.`,
    t,
    namesOf(contacts),
  );
}
