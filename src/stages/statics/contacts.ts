/**
 * Which contacts are closed while a mechanism settles: an active-set method. A step ends where it meets an open
 * contact, a contact closes when a step would enter it, and one opens when it pulls. The closed ones are independent.
 */
import type { Address } from '../../kernel/heap.js';
import type { Mask } from '../../linalg/row-space.js';
import { unitVector } from '../../linalg/span.js';
import { dot, maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { BROKEN, brokenContact } from '../events/contact-device.js';
import type { Neighbourhood } from './neighbourhood.js';

/** Gaps are over their rows' norms. One below this touches. */
const TOUCHING = 1e-10;
/** A gap that the freedoms change more slowly than this is held by the other constraints. */
const HELD = 1e-6;

/** An open contact, with its gap's slopes along the freedoms. */
interface OpenContact {
  row: number;
  gap: number;
  slopes: Float64Array;
}

export class RestingContacts {
  /** The rows of all contacts, each with the position of its control. */
  private readonly controls: Map<number, number>;
  private readonly everyContact: Mask;
  /** The contacts that have opened since the pose last moved. One that closes again stays so for a step. */
  private readonly opened = new Set<number>();

  constructor(private readonly engine: Engine) {
    const { rows, branches, model } = engine;
    const constraints = model.mechanism.allContacts.flatMap(({ constraint }) => constraint ?? []);
    this.controls = new Map(
      constraints.map(({ row, control }) => [rows.indexOf(row), branches.indexOf(control)]),
    );
    this.everyContact = rows.candidates.motion.map((_, row) => Number(this.controls.has(row)));
  }

  /** All contacts start open. */
  begin(y: Address): void {
    const { rows } = this.engine;
    this.opened.clear();
    for (const [row, gap] of this.gaps(y))
      if (gap < -BROKEN) throw brokenContact(rows.all[row].element, 0, -gap * rows.norms[row]);
  }

  /** Makes `closed` and `force` read as they are with these rows active. The caller releases the branches. */
  freeze(mask: Mask): void {
    if (this.controls.size === 0) return;
    const values = this.engine.branches.allLive();
    for (const [row, control] of this.controls) values[control] = mask[row];
    this.engine.branches.freeze(values);
  }

  /** The mask without the contact that pulls hardest, if any does. */
  release(here: Neighbourhood, isSettled: boolean): Mask | undefined {
    const [hardest] = this.closed(here)
      .filter(({ row, push }) => push < 0 && (isSettled || !this.opened.has(row)))
      .sort((a, b) => a.push - b.push);
    if (hardest) this.opened.add(hardest.row);
    return hardest && here.mask.with(hardest.row, 0);
  }

  hasMoved(): void {
    this.opened.clear();
  }

  open(y: Address, { mask, basis }: Neighbourhood): OpenContact[] {
    const gaps = [...this.gaps(y)].filter(([row]) => !mask[row]);
    if (gaps.length === 0) return [];
    const jacobian = this.engine.rows.jacobian.at(0, y);
    return gaps.map(([row, gap]) => {
      const gradient = jacobian.combination(unitVector(mask.length, row));
      return { row, gap, slopes: Float64Array.from(basis, (vector) => dot(vector, gradient)) };
    });
  }

  /** The share of a move at which it meets the first contact, by their slopes, and that contact if it touches already. */
  limit(open: readonly OpenContact[], move: Float64Array): { share: number; touched?: number } {
    const ahead = open
      .map(({ row, gap, slopes }) => ({ row, gap, slopes, rate: dot(slopes, move) }))
      .filter(({ slopes, rate }) => maxNorm(slopes) > HELD && rate < -1e-12 * maxNorm(move));
    const [touched] = ahead.filter(({ gap }) => gap <= TOUCHING).sort((a, b) => a.rate - b.rate);
    if (touched) return { share: 0, touched: touched.row };
    return { share: Math.min(1, ...ahead.map(({ gap, rate }) => gap / -rate)) };
  }

  /** The share of the way to `trial` that stays outside all contacts, by their chords. */
  shareOutside(open: readonly OpenContact[], trial: Address): number {
    const after = this.gaps(trial);
    const shares = open.map(({ row, gap }) => {
      const end = after.get(row) as number;
      return end >= Math.min(gap, 0) - TOUCHING ? 1 : Math.max(gap, 0) / (gap - end) || 0;
    });
    return Math.min(1, ...shares);
  }

  /** The contacts that touch and carry no load, and those among the open ones that could take load from others. */
  doubtful(y: Address, here: Neighbourhood): Record<'unloaded' | 'redundant', string[]> {
    const touching = this.open(y, here).filter(({ gap }) => gap <= 10 * TOUCHING);
    const isHeld = ({ slopes }: OpenContact): boolean => maxNorm(slopes) <= HELD;
    const unloaded = [
      ...touching.filter((contact) => !isHeld(contact)),
      ...this.closed(here).filter(({ push }) => push === 0),
    ];
    const names = (contacts: { row: number }[]): string[] => [
      ...new Set(contacts.map(({ row }) => this.engine.rows.all[row].element)),
    ];
    return { unloaded: names(unloaded), redundant: names(touching.filter(isHeld)) };
  }

  /** By their rows. */
  gaps(y: Address): Map<number, number> {
    const errors = this.controls.size > 0 ? this.engine.rows.errors(0, y, this.everyContact) : [];
    return new Map([...this.controls.keys()].map((row) => [row, errors[row]]));
  }

  /** Each closed contact with its generalized force, which is 0 if it is within rounding. */
  private closed({ mask, multipliers, load, stiffness }: Neighbourhood): { row: number; push: number }[] {
    const rounding = 1e-11 * load + 1e-15 * maxNorm(stiffness.sizes);
    return [...this.controls.keys()]
      .filter((row) => mask[row])
      .map((row) => ({ row, push: -multipliers[row] * this.engine.rows.norms[row] }))
      .map(({ row, push }) => ({ row, push: Math.abs(push) > rounding ? push : 0 }));
  }
}
