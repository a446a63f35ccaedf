/** Vectors of three scalars. */
import type { Scalar } from './graph.js';
import { add, div, dot, mul, root, sub } from './scalar.js';

export type Vector = readonly [Scalar, Scalar, Scalar];

export const ZERO: Vector = [0, 0, 0];
export const AXES: readonly Vector[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
export const AXIS_NAMES = ['x', 'y', 'z'] as const;

export function vector(component: (index: number) => Scalar): Vector {
  return [component(0), component(1), component(2)];
}

export const plus = (a: Vector, b: Vector): Vector => vector((i) => add(a[i], b[i]));
export const minus = (a: Vector, b: Vector): Vector => vector((i) => sub(a[i], b[i]));
export const times = (factor: Scalar, a: Vector): Vector => vector((i) => mul(factor, a[i]));
export const norm = (a: Vector): Scalar => root(dot(a, a));

export function cross(a: Vector, b: Vector): Vector {
  return vector((i) => {
    const [j, k] = [(i + 1) % 3, (i + 2) % 3];
    return sub(mul(a[j], b[k]), mul(a[k], b[j]));
  });
}

export function unit(a: Vector): Vector {
  const length = norm(a);
  return vector((i) => div(a[i], length));
}

/** The part of `a` that is perpendicular to the unit vector `axis`. */
export function across(a: Vector, axis: Vector): Vector {
  return minus(a, times(dot(a, axis), axis));
}

export function isZero(a: readonly Scalar[]): boolean {
  return a.every((x) => x === 0);
}
