/** Dense vectors, and the box that bounds them. */

export { maxNorm } from '../linalg/vectors.js';

export type Vector = Float64Array;

/** −Infinity and Infinity where there is no bound. */
export interface Box {
  lower: Vector;
  upper: Vector;
}

/** The vector that is zero but for component i. */
export function axis(length: number, i: number, component = 1): Vector {
  const vector = new Float64Array(length);
  vector[i] = component;
  return vector;
}

/** A large quadratic program spends its time here. Four sums side by side keep the processor's pipeline full. */
export function dot(a: Vector, b: Vector): number {
  let first = 0,
    second = 0,
    third = 0,
    fourth = 0,
    i = 0;
  for (; i + 3 < a.length; i += 4) {
    first += a[i] * b[i];
    second += a[i + 1] * b[i + 1];
    third += a[i + 2] * b[i + 2];
    fourth += a[i + 3] * b[i + 3];
  }
  for (; i < a.length; i++) first += a[i] * b[i];
  return first + second + (third + fourth);
}

export function norm(a: Vector): number {
  return Math.sqrt(dot(a, a));
}

/** target += factor · a */
export function addScaled(target: Vector, factor: number, a: Vector): void {
  for (let i = 0; i < a.length; i++) target[i] += factor * a[i];
}

export function scaled(factor: number, a: Vector): Vector {
  const result = new Float64Array(a.length);
  addScaled(result, factor, a);
  return result;
}

export function subtract(a: Vector, b: Vector): Vector {
  const result = a.slice();
  addScaled(result, -1, b);
  return result;
}

/** The components with these indices. */
export function pick(v: Vector, indices: readonly number[]): Vector {
  if (indices.length === v.length) return v;
  const picked = new Float64Array(indices.length);
  for (let k = 0; k < indices.length; k++) picked[k] = v[indices[k]];
  return picked;
}

/** A Givens rotation: (a, b) becomes (cos a + sin b, cos b − sin a). */
export function rotate(a: Vector, b: Vector, cos: number, sin: number): void {
  for (let i = 0; i < a.length; i++) {
    const first = a[i];
    a[i] = cos * first + sin * b[i];
    b[i] = cos * b[i] - sin * first;
  }
}

export function clamp(value: number, lower: number, upper: number): number {
  return Math.min(Math.max(value, lower), upper);
}

export function project(x: Vector, { lower, upper }: Box): Vector {
  return x.map((value, i) => clamp(value, lower[i], upper[i]));
}

/** The step along `direction` at which component i meets its bound. */
export function stepToBound(x: Vector, direction: Vector, { lower, upper }: Box, i: number): number {
  if (direction[i] === 0) return Infinity;
  return ((direction[i] > 0 ? upper[i] : lower[i]) - x[i]) / direction[i];
}

/** The longest step along `direction` that stays in the box. */
export function longestStep(x: Vector, direction: Vector, box: Box): number {
  let step = Infinity;
  for (let i = 0; i < x.length; i++) step = Math.min(step, stepToBound(x, direction, box, i));
  return step;
}

/** x + step · direction, kept in the box. A component that meets its bound equals it exactly. */
export function advance(x: Vector, step: number, direction: Vector, box: Box): Vector {
  return x.map((value, i) => {
    if (step >= stepToBound(x, direction, box, i)) return direction[i] > 0 ? box.upper[i] : box.lower[i];
    return clamp(value + step * direction[i], box.lower[i], box.upper[i]);
  });
}

/** The gradient, without the components that press a variable against the bound that it is on. */
export function freeGradient(x: Vector, gradient: Vector, { lower, upper }: Box): Vector {
  return gradient.map((g, i) => (x[i] === (g > 0 ? lower[i] : upper[i]) ? 0 : g));
}
