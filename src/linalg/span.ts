/** Lists of dense vectors, and the spaces that they span. */
import { dot } from './vectors.js';

export type Vectors = readonly Float64Array[];

/** x ← x + factor · y. */
export function addMultiple(x: Float64Array, factor: number, y: ArrayLike<number>): void {
  if (factor !== 0) for (let i = 0; i < x.length; i++) x[i] += factor * y[i];
}

/** Σ weights[k] · vectors[k]. */
export function combine(
  vectors: Vectors,
  weights: ArrayLike<number>,
  size = vectors[0].length,
): Float64Array {
  const total = new Float64Array(size);
  vectors.forEach((vector, k) => addMultiple(total, weights[k], vector));
  return total;
}

export function unitVector(size: number, index: number): Float64Array {
  const vector = new Float64Array(size);
  vector[index] = 1;
  return vector;
}

export function normalized(x: Float64Array): Float64Array {
  const length = Math.sqrt(dot(x, x));
  return x.map((entry) => entry / length);
}

/** What is left of x without its parts along these orthonormal vectors. */
export function orthogonalPart(x: Float64Array, units: Vectors): Float64Array {
  const rest = x.slice();
  for (const unit of units) addMultiple(rest, -dot(rest, unit), unit);
  return rest;
}

/** `count` orthonormal vectors in the span of these, by Gram-Schmidt with the longest first. */
export function orthonormalBasis(vectors: Vectors, count = vectors.length): Float64Array[] {
  return gramSchmidt(vectors, (found) => found < count);
}

/** An orthonormal basis of their span, in which a part shorter than `negligible` does not count. */
export function spanOf(vectors: Vectors, negligible: number): Float64Array[] {
  return gramSchmidt(vectors, (_, longest) => longest > negligible);
}

function gramSchmidt(vectors: Vectors, goesOn: (found: number, longest: number) => boolean): Float64Array[] {
  const rest = vectors.map((x) => x.slice());
  const basis: Float64Array[] = [];
  for (;;) {
    const squares = rest.map((x) => dot(x, x));
    const largest = Math.max(...squares);
    if (!goesOn(basis.length, Math.sqrt(largest))) return basis;
    const unit = normalized(rest.splice(squares.indexOf(largest), 1)[0]);
    for (const x of rest) addMultiple(x, -dot(x, unit), unit);
    basis.push(unit);
  }
}
