/** `SparseLdl` on expressions, which unrolls the factorization and its solves into straight-line code. */
import type { Scalar } from '../expr/graph.js';
import { div, mul, sub } from '../expr/scalar.js';
import type { SparseLdl } from '../linalg/sparse-ldl.js';

export function factorSymbolically(
  { size, starts, targets }: SparseLdl,
  entries: readonly Scalar[],
): Scalar[] {
  const values = [...entries];
  let update = 0;
  for (let k = 0; k < size; k++) {
    const inverse = (values[starts[k]] = div(1, values[starts[k]]));
    for (let p = starts[k] + 1; p < starts[k + 1]; p++) {
      const factor = mul(values[p], inverse);
      for (let q = p; q < starts[k + 1]; q++) {
        const target = targets[update++];
        values[target] = sub(values[target], mul(factor, values[q]));
      }
      values[p] = factor;
    }
  }
  return values;
}

export function solveSymbolically(
  { size, starts, rows }: SparseLdl,
  factors: readonly Scalar[],
  right: readonly Scalar[],
): Scalar[] {
  const x = [...right];
  for (let k = 0; k < size; k++) {
    const known = x[rows[starts[k]]];
    for (let p = starts[k] + 1; p < starts[k + 1]; p++) x[rows[p]] = sub(x[rows[p]], mul(factors[p], known));
  }
  for (let k = size - 1; k >= 0; k--) {
    let total = mul(x[rows[starts[k]]], factors[starts[k]]);
    // The unknown found last is subtracted last, so the other terms need not wait for it.
    for (let p = starts[k + 1] - 1; p > starts[k]; p--) total = sub(total, mul(factors[p], x[rows[p]]));
    x[rows[starts[k]]] = total;
  }
  return x;
}
