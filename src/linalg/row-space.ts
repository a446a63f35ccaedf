/**
 * Which rows of a sparse matrix A are independent, and how the others depend on them. Rows should have sizes near 1.
 * Everything comes from [I Aᵀ; A −E], where the diagonal E is 0 for a row that is kept and huge for one that is not.
 */
import { SparseLdl } from './sparse-ldl.js';
import { dot } from './vectors.js';

/** 1 for each row that is kept. */
export type Mask = Uint8Array;

const DROPPED = 1e40;
/** A singular value counts as zero if its square is below these. */
const [SOFT, SOFTER] = [1e-10, 1e-12];
/** A dropped row takes the place of a kept one that it needs more than this much of. */
const SWAP_ABOVE = 1.5;

/** Fixed numbers without a pattern, between 0.7 and 1.3 in size. */
export function irregular(index: number): number {
  const fraction = (x: number): number => x - Math.floor(x);
  const size = 0.7 + 0.6 * fraction((index + 1) * 0.6180339887);
  return fraction((index + 1) ** 2 * Math.SQRT2) < 0.5 ? size : -size;
}

function largestAt(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (Math.abs(values[i]) > Math.abs(values[best])) best = i;
  return best;
}

export class RowSpace {
  /** The entries of A, row after row, in the order of `columns`. The owner fills them. */
  readonly entries: Float64Array;
  readonly starts: number[] = [0];
  /** Rows that are never dropped. They must be independent among themselves. */
  readonly pinned = new Set<number>();
  private readonly ldl: SparseLdl;
  private readonly slots: Int32Array;
  private readonly diagonals: Int32Array;
  /** The matrix, then one vector. */
  private readonly work: Float64Array;

  constructor(
    readonly columns: readonly (readonly number[])[],
    readonly width: number,
  ) {
    const positions = columns.flatMap((list, row) => list.map((column) => [width + row, column] as const));
    for (const list of columns) this.starts.push(this.starts[this.starts.length - 1] + list.length);
    const ldl = (this.ldl = new SparseLdl(width + columns.length, positions, width));
    this.entries = new Float64Array(positions.length);
    this.slots = Int32Array.from(positions, ([i, j]) => ldl.slot(i, j));
    this.diagonals = Int32Array.from({ length: ldl.size }, (_, i) => ldl.slot(i, i));
    this.work = new Float64Array(ldl.slotCount + ldl.size);
  }

  /**
   * A well-conditioned largest independent set among the candidates. det(A Aᵀ + ε I) has one factor ε for each
   * dependent row, so two values of ε give their number, and the pivots that change most point them out.
   */
  independent(candidates: Mask): Mask {
    const [soft, softer] = [this.pivots(candidates, SOFT), this.pivots(candidates, SOFTER)];
    const change = soft.map((pivot, row) => (candidates[row] ? Math.log(pivot / softer[row]) : 0));
    const dependent = Math.round(change.reduce((total, x) => total + x, 0) / Math.log(SOFT / SOFTER));
    const mask = candidates.slice();
    const suspects = [...change.keys()].sort((a, b) => change[b] - change[a]);
    for (const row of suspects.slice(0, dependent || 0)) mask[row] = 0;
    for (const row of this.pinned) {
      if (mask[row] || !candidates[row]) continue;
      const needed = this.needed(mask, mask.with(row, 1));
      [mask[largestAt(needed)], mask[row]] = [0, 1];
    }
    return dependent > 0 ? this.improved(mask, candidates) : mask;
  }

  /** Swaps rows while that enlarges the volume that the kept rows span. Returns `mask` itself if none does. */
  improved(mask: Mask, candidates: Mask): Mask {
    for (let swaps = 0; swaps < mask.length; swaps++) {
      const needed = this.needed(mask, candidates);
      const weak = largestAt(needed);
      if (!(Math.abs(needed[weak]) > SWAP_ABOVE)) break;
      const motion = this.solve([], (row) => (row === weak ? 1 : 0)).motion;
      const shares = Array.from(mask, (kept, row) =>
        candidates[row] && !kept ? this.times(row, motion) : 0,
      );
      const strong = largestAt(shares);
      if (!(Math.abs(shares[strong]) > SWAP_ABOVE)) break;
      mask = mask.slice();
      [mask[weak], mask[strong]] = [0, 1];
    }
    return mask;
  }

  /** Weights y with Aᵀ y = 0, in which every dropped candidate has a part. */
  dependency(mask: Mask, candidates: Mask): Float64Array {
    const weights = Float64Array.from(mask, (kept, row) => (candidates[row] && !kept ? irregular(row) : 0));
    const load = this.combination(weights).map((x) => -x);
    this.factor(mask, 0);
    return this.solve(load, () => 0).weights.map((weight, row) => (mask[row] ? weight : weights[row]));
  }

  /** Aᵀ y. */
  combination(weights: Float64Array): Float64Array {
    const sum = new Float64Array(this.width);
    this.columns.forEach((list, row) => {
      list.forEach((column, i) => (sum[column] += weights[row] * this.entries[this.starts[row] + i]));
    });
    return sum;
  }

  /** The weights y of unit size that make Aᵀ y least. */
  weakest(mask: Mask): Float64Array {
    this.iterateInverse(mask, SOFT, 4);
    return this.work.slice(this.ldl.slotCount + this.width);
  }

  /** The square of the least singular value of the kept rows: close if it is small, and else an upper bound. */
  leastSquared(mask: Mask): number {
    return 1 / this.iterateInverse(mask, 0, 2);
  }

  /** An orthonormal basis of `count` vectors that the kept rows leave free. */
  nullSpace(mask: Mask, count: number): Float64Array[] {
    this.factor(mask, 0);
    const basis: Float64Array[] = [];
    while (basis.length < count) {
      let x: Float64Array = Float64Array.from({ length: this.width }, (_, j) =>
        irregular(j + basis.length * this.width),
      );
      for (let pass = 0; pass < 2; pass++) x = orthonormalized(this.solve(x, () => 0).motion, basis);
      basis.push(x);
    }
    return basis;
  }

  /** The motion x nearest to `load` with A x = target in the kept rows, and the weights y of x + Aᵀ y = load. */
  project(
    mask: Mask,
    load: ArrayLike<number>,
    target: (row: number) => number,
  ): { motion: Float64Array; weights: Float64Array } {
    this.factor(mask, 0);
    return this.solve(load, target);
  }

  /** Inverse iteration on A Aᵀ, which leaves its vector in the work space. Returns the last growth. */
  private iterateInverse(mask: Mask, softness: number, count: number): number {
    const { work, ldl } = this;
    const first = ldl.slotCount + this.width;
    this.factor(mask, softness);
    for (let row = 0; row < mask.length; row++) work[first + row] = mask[row] * irregular(row);
    let growth = 0;
    for (let iteration = 0; iteration < count; iteration++) {
      for (let i = ldl.slotCount; i < first; i++) work[i] = 0;
      ldl.solve(work, 0, ldl.slotCount);
      let squares = 0;
      for (let i = first; i < work.length; i++) squares += work[i] * work[i];
      growth = Math.sqrt(squares);
      // Rows that are exactly dependent overflow, and dividing by that would leave no growth at all.
      if (growth === Infinity) break;
      for (let row = 0; row < mask.length; row++) work[first + row] /= growth;
    }
    return growth;
  }

  /** For each row, the squared size of its part that earlier rows do not span, plus about `softness`. */
  private pivots(mask: Mask, softness: number): Float64Array {
    this.factor(mask, softness);
    return Float64Array.from(mask, (_, row) => -1 / this.work[this.diagonals[this.width + row]]);
  }

  /** How much the dropped candidates need of each row that could give way. */
  private needed(mask: Mask, candidates: Mask): Float64Array {
    return this.dependency(mask, candidates).map((share, row) =>
      mask[row] && !this.pinned.has(row) ? share : 0,
    );
  }

  private times(row: number, x: Float64Array): number {
    return this.columns[row].reduce(
      (total, column, i) => total + this.entries[this.starts[row] + i] * x[column],
      0,
    );
  }

  private factor(mask: Mask, softness: number): void {
    const { work, diagonals, width } = this;
    work.fill(0);
    for (let i = 0; i < this.slots.length; i++) work[this.slots[i]] = this.entries[i];
    for (let i = 0; i < width; i++) work[diagonals[i]] = 1;
    for (let row = 0; row < mask.length; row++)
      work[diagonals[width + row]] = mask[row] ? -softness : -DROPPED;
    this.ldl.factor(work, 0);
  }

  /** x + Aᵀ y = load and A x = target. */
  private solve(
    load: ArrayLike<number>,
    target: (row: number) => number,
  ): { motion: Float64Array; weights: Float64Array } {
    const { work, width } = this;
    const at = this.ldl.slotCount;
    work.fill(0, at).set(load, at);
    for (let row = 0; row < this.columns.length; row++) work[at + width + row] = target(row);
    this.ldl.solve(work, 0, at);
    return { motion: work.slice(at, at + width), weights: work.slice(at + width) };
  }
}

function orthonormalized(x: Float64Array, basis: readonly Float64Array[]): Float64Array {
  for (const other of basis) {
    const share = dot(x, other);
    for (let i = 0; i < x.length; i++) x[i] -= share * other[i];
  }
  const size = Math.sqrt(dot(x, x));
  return x.map((value) => value / size);
}

export function countKept(mask: Mask): number {
  let count = 0;
  for (let row = 0; row < mask.length; row++) count += mask[row];
  return count;
}
