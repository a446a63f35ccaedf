/**
 * K = L D Lᵀ for a symmetric matrix with a fixed pattern. No package offers this for indefinite matrices in
 * a form that can also be unrolled into generated code.
 *
 * The entries lie column by column in elimination order, each column led by its diagonal. Factoring leaves
 * 1 / D on the diagonals and L below.
 */
import { minimumDegree } from './ordering.js';

export class SparseLdl {
  /** Column k holds the slots from `starts[k]` up to `starts[k + 1]`. */
  readonly starts: Int32Array;
  /** The unknown whose row each slot is in. */
  readonly rows: Int32Array;
  /** The slot that each update of the factorization changes, in the order of the updates. */
  readonly targets: Int32Array;
  private readonly rank: Int32Array;

  constructor(
    readonly size: number,
    entries: Iterable<readonly [number, number]>,
    firstMultiplier: number,
  ) {
    const neighbours = Array.from({ length: size }, () => new Set<number>());
    for (const [i, j] of entries) {
      if (i === j) continue;
      neighbours[i].add(j);
      neighbours[j].add(i);
    }
    const { order, below } = minimumDegree(neighbours, firstMultiplier);
    const rank = (this.rank = new Int32Array(size));
    order.forEach((unknown, k) => (rank[unknown] = k));
    const columns = order.map((unknown) => [unknown, ...below[unknown].sort((a, b) => rank[a] - rank[b])]);
    this.rows = Int32Array.from(columns.flat());
    this.starts = new Int32Array(size + 1);
    columns.forEach((column, k) => (this.starts[k + 1] = this.starts[k] + column.length));
    this.targets = this.findTargets(columns);
  }

  get slotCount(): number {
    return this.rows.length;
  }

  /** Where the entry (i, j), which is also (j, i), is kept. */
  slot(i: number, j: number): number {
    if (this.rank[i] < this.rank[j]) return this.slot(j, i);
    return this.rows.indexOf(i, this.starts[this.rank[j]]);
  }

  /** Factors the entries at `values[at]` and on, in place. */
  factor(values: Float64Array, at: number): void {
    const { starts, targets } = this;
    let update = 0;
    for (let k = 0; k < this.size; k++) {
      const diagonal = at + starts[k];
      const end = at + starts[k + 1];
      const inverse = (values[diagonal] = 1 / values[diagonal]);
      for (let p = diagonal + 1; p < end; p++) {
        const factor = values[p] * inverse;
        for (let q = p; q < end; q++) values[at + targets[update++]] -= factor * values[q];
        values[p] = factor;
      }
    }
  }

  /** Overwrites the right-hand side at `values[x]` with the solution, given the factors at `values[at]`. */
  solve(values: Float64Array, at: number, x: number): void {
    const { starts, rows } = this;
    for (let k = 0; k < this.size; k++) {
      const known = values[x + rows[starts[k]]];
      for (let p = starts[k] + 1; p < starts[k + 1]; p++) values[x + rows[p]] -= values[at + p] * known;
    }
    for (let k = this.size - 1; k >= 0; k--) {
      const diagonal = starts[k];
      let total = values[x + rows[diagonal]] * values[at + diagonal];
      for (let p = starts[k + 1] - 1; p > diagonal; p--) total -= values[at + p] * values[x + rows[p]];
      values[x + rows[diagonal]] = total;
    }
  }

  private findTargets(columns: number[][]): Int32Array {
    const count = columns.reduce((total, { length }) => total + (length * (length - 1)) / 2, 0);
    const targets = new Int32Array(count);
    let update = 0;
    for (const column of columns) {
      for (let p = 1; p < column.length; p++) {
        let slot = this.starts[this.rank[column[p]]];
        for (let q = p; q < column.length; q++) targets[update++] = slot = this.rows.indexOf(column[q], slot);
      }
    }
    return targets;
  }
}
