/**
 * The dual active-set method of Goldfarb and Idnani (1983), for
 *
 *     minimize  ½ wᵀw + slopeᵀw + Σₖ ρₖ maxᵢ (cₖᵢ + aₖᵢᵀw)
 *
 * The multipliers of group k are not negative and sum to ρₖ. One active plane of each group is its reference, and
 * the others are held level with it. A group with the zero plane and ρ = ∞ holds constraints. The caller adds the
 * plane that lies most above its group until none does, so planes that never matter are never formed.
 */
import { dot } from '../../linalg/vectors.js';
import { addScaled, subtract, type Vector } from '../vectors.js';
import { ColumnQr } from './column-qr.js';

export interface Member<Source> {
  group: number;
  value: number;
  normal: Vector;
  source: Source;
  multiplier: number;
}

/** A plane that depends on the active ones is level with them if it is within this share of their values. */
const LEVEL = 1e-10;

export class DualActiveSet<Source> {
  w: Vector;
  /** The active planes other than the references, in the order of the columns of `qr`. */
  private readonly others: Member<Source>[] = [];
  private readonly qr = new ColumnQr();
  private readonly weights: number[];

  /** `references` has one plane for each group, with the group's ρ as its multiplier. */
  constructor(
    readonly references: Member<Source>[],
    private readonly slope: Vector,
  ) {
    this.weights = references.map(({ multiplier }) => multiplier);
    this.w = this.solve().w;
  }

  get members(): Member<Source>[] {
    return [...this.references, ...this.others];
  }

  /** Makes the plane active. False if only rounding puts it above its group. */
  enter(plane: Member<Source>): boolean {
    while (!this.append(plane)) {
      const shares = this.qr.coefficients(this.columnOf(plane));
      const gaps = this.others.map((other) => this.gapOf(other));
      const size = gaps.reduce((sum, gap, k) => sum + Math.abs(gap * shares[k]), 0);
      if (plane.multiplier === 0 && this.gapOf(plane) - dot(shares, gaps) <= LEVEL * size) return false;
      // Along this exchange of multipliers w stays as it is, until one of them reaches zero.
      const leaving = this.move([...this.others, plane], [...shares.map((share) => -share), 1], Infinity);
      if (!leaving) return false;
      if (this.remove(leaving, plane)) break;
    }
    this.settle();
    return plane.multiplier > 0;
  }

  /** Moves toward the minimum on the active planes, and drops each plane whose multiplier reaches zero. */
  private settle(): void {
    for (;;) {
      const { w, multipliers } = this.solve();
      const changes = this.others.map(({ multiplier }, k) => multipliers[k] - multiplier);
      const leaving = this.move(this.others, changes, 1);
      this.w = w;
      if (!leaving) return;
      this.remove(leaving);
    }
  }

  private solve(): { w: Vector; multipliers: number[] } {
    const g = this.slope.slice();
    for (const { group, normal } of this.references) {
      if (this.weights[group] < Infinity) addScaled(g, this.weights[group], normal);
    }
    const gaps = this.others.map((other) => this.gapOf(other));
    return this.qr.minimize(g, gaps);
  }

  /** Changes the multipliers by up to `longest` times `changes`. Gives the plane whose multiplier ended that early. */
  private move(
    planes: readonly Member<Source>[],
    changes: number[],
    longest: number,
  ): Member<Source> | undefined {
    const rates = new Map(planes.map((plane, k) => [plane, changes[k]]));
    planes.forEach((plane, k) => {
      const reference = this.referenceOf(plane);
      rates.set(reference, (rates.get(reference) ?? 0) - changes[k]);
    });
    let [step, leaving]: [number, Member<Source> | undefined] = [longest, undefined];
    for (const [plane, rate] of rates) {
      if (rate < 0 && plane.multiplier < -rate * step) [step, leaving] = [plane.multiplier / -rate, plane];
    }
    if (step === Infinity) return undefined;
    for (const [plane, rate] of rates) plane.multiplier = Math.max(0, plane.multiplier + step * rate);
    if (leaving) leaving.multiplier = 0;
    return leaving;
  }

  /** True if `entering` has taken the place of a reference that had no other heir. */
  private remove(leaving: Member<Source>, entering?: Member<Source>): boolean {
    if (leaving !== this.referenceOf(leaving)) {
      this.detach(leaving);
      return false;
    }
    const siblings = this.others.filter(({ group }) => group === leaving.group);
    for (const sibling of siblings.toReversed()) this.detach(sibling);
    // A new reference costs a new factorization, so the one that is least likely to leave is chosen.
    siblings.sort((a, b) => b.multiplier - a.multiplier);
    const heir = siblings.shift() ?? (entering as Member<Source>);
    this.references[leaving.group] = heir;
    for (const sibling of siblings) if (!this.append(sibling)) heir.multiplier += sibling.multiplier;
    return heir === entering;
  }

  private append(plane: Member<Source>): boolean {
    const isIndependent = this.qr.add(this.columnOf(plane));
    if (isIndependent) this.others.push(plane);
    return isIndependent;
  }

  private detach(plane: Member<Source>): void {
    const index = this.others.indexOf(plane);
    this.others.splice(index, 1);
    this.qr.remove(index);
  }

  private referenceOf({ group }: Member<Source>): Member<Source> {
    return this.references[group];
  }

  private columnOf(plane: Member<Source>): Vector {
    return subtract(plane.normal, this.referenceOf(plane).normal);
  }

  private gapOf(plane: Member<Source>): number {
    return plane.value - this.referenceOf(plane).value;
  }
}
