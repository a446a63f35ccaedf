/** A sparse matrix polynomial S(s) = S₀ + s S₁ + s² S₂. */
import { Matrix } from 'ml-matrix';
import type { Vectors } from './span.js';
import { dot } from './vectors.js';

export const ORDERS = [0, 1, 2];

/** The place of a number that is added to S₀, S₁ or S₂. */
export interface Entry {
  order: number;
  row: number;
  column: number;
}

export class Pencil {
  constructor(
    readonly entries: readonly Entry[],
    readonly values: Float64Array,
  ) {}

  /** Sₖ x, or Sₖᵀ x. */
  times(k: number, x: Float64Array, transposed = false): Float64Array {
    const product = new Float64Array(x.length);
    this.entries.forEach(({ order, row, column }, e) => {
      if (order === k) product[transposed ? column : row] += this.values[e] * x[transposed ? row : column];
    });
    return product;
  }

  /** Yᵀ Sₖ X. */
  between(k: number, left: Vectors, right: Vectors): Matrix {
    const matrix = new Matrix(left.length, right.length);
    right.forEach((x, j) => {
      const product = this.times(k, x);
      left.forEach((y, i) => matrix.set(i, j, dot(y, product)));
    });
    return matrix;
  }
}
