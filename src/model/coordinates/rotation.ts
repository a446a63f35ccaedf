/** Rotations as Euler parameters e = (cos θ/2, u sin θ/2), and as matrices of three columns. */
import type { Scalar } from '../../expr/graph.js';
import { add, cos, dot, mul, neg, sin, sub } from '../../expr/scalar.js';
import { AXES, cross, plus, times, vector, type Vector } from '../../expr/vector.js';

export type Euler = readonly [Scalar, Scalar, Scalar, Scalar];
export type Matrix = readonly Vector[];

export const NO_ROTATION: Euler = [1, 0, 0, 0];

export function vectorPart([, ...rest]: Euler): Vector {
  return rest;
}

export function mapEuler(e: Euler, change: (x: Scalar) => Scalar): Euler {
  return [change(e[0]), change(e[1]), change(e[2]), change(e[3])];
}

export function inverse(e: Euler): Euler {
  return [e[0], ...times(-1, vectorPart(e))];
}

/** The rotation b, followed by a. */
export function compose(a: Euler, b: Euler): Euler {
  const [u, v] = [vectorPart(a), vectorPart(b)];
  return [sub(mul(a[0], b[0]), dot(u, v)), ...plus(plus(times(a[0], v), times(b[0], u)), cross(u, v))];
}

export function eulerAbout(axis: Vector, angle: Scalar): Euler {
  const half = mul(0.5, angle);
  return [cos(half), ...times(sin(half), axis)];
}

/** R x = (e0² − u·u) x + 2 (u·x) u + 2 e0 u × x, where u is the vector part. */
export function matrixOf(e: Euler): Matrix {
  const u = vectorPart(e);
  const diagonal = sub(mul(e[0], e[0]), dot(u, u));
  return AXES.map((x) =>
    plus(times(diagonal, x), times(2, plus(times(dot(u, x), u), times(e[0], cross(u, x))))),
  );
}

/** R x = (u·x) u + cos θ (x − (u·x) u) + sin θ u × x, in a form that folds for a coordinate axis u. */
export function matrixAbout(axis: Vector, angle: Scalar): Matrix {
  return AXES.map((x) => {
    const along = times(dot(axis, x), axis);
    const across = vector((i) => add(x[i], neg(along[i])));
    return plus(along, plus(times(cos(angle), across), times(sin(angle), cross(axis, x))));
  });
}

export function turn(matrix: Matrix, x: Vector): Vector {
  return vector((i) => dot([matrix[0][i], matrix[1][i], matrix[2][i]], x));
}

export function turnBack(matrix: Matrix, x: Vector): Vector {
  return vector((i) => dot(matrix[i], x));
}

/** The Euler parameters of a matrix of numbers, from the row of 4 e eᵀ with the largest diagonal. */
export function eulerOf(matrix: Matrix): Euler {
  const [[xx, yx, zx], [xy, yy, zy], [xz, yz, zz]] = matrix as readonly (readonly number[])[];
  const rows: Euler[] = [
    [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
    [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
    [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
    [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
  ];
  const diagonal = rows.map((row, i) => row[i] as number);
  const largest = Math.max(...diagonal);
  return mapEuler(
    rows[diagonal.indexOf(largest)] ?? rows[0],
    (x) => (x as number) / (2 * Math.sqrt(largest)),
  );
}

/** The axis times the angle of the shortest rotation with these Euler parameters, which are numbers. */
export function rotationVector(e: Euler): Vector {
  const [cosine, ...part] = e as readonly number[];
  const sine = Math.hypot(...part);
  const angle = (cosine < -1e-12 ? -2 : 2) * Math.atan2(sine, Math.abs(cosine));
  return vector((i) => (sine === 0 ? 0 : (angle * part[i]) / sine));
}

/** 0, 1 or 2 if the vector is a constant along that coordinate axis. */
export function coordinateAxis(axis: Vector): number | undefined {
  const index = axis.findIndex((x) => x !== 0);
  return axis.every((x, i) => (i === index ? typeof x === 'number' : x === 0)) ? index : undefined;
}

/** The angle, moved by whole turns to lie nearest to `near`. */
export function nearestTurn(angle: number, near: number): number {
  return angle + 2 * Math.PI * Math.round((near - angle) / (2 * Math.PI));
}
