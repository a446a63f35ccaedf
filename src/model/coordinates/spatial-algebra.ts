/**
 * Wrenches, twists and inertias of rigid bodies, each in the axes of a frame and about its origin
 * (Featherstone, Rigid Body Dynamics Algorithms, 2008, chapter 2).
 */
import type { Scalar } from '../../expr/graph.js';
import { add, dot, mul, sub } from '../../expr/scalar.js';
import { AXES, cross, plus, times, vector, ZERO, type Vector } from '../../expr/vector.js';
import { turn, type Matrix } from './rotation.js';

export interface Wrench {
  force: Vector;
  torque: Vector;
}

export interface Twist {
  linear: Vector;
  angular: Vector;
}

export interface SpatialInertia {
  mass: Scalar;
  /** The mass times the position of its centre. */
  moment: Vector;
  tensor: Matrix;
}

/** A frame's axes and origin, in another frame. */
export interface Placement {
  matrix: Matrix;
  offset: Vector;
}

export const IN_PLACE: Placement = { matrix: AXES, offset: ZERO };
export const NO_WRENCH: Wrench = { force: ZERO, torque: ZERO };

export function addWrenches(a: Wrench, b: Wrench): Wrench {
  return { force: plus(a.force, b.force), torque: plus(a.torque, b.torque) };
}

export function scaleWrench(factor: Scalar, { force, torque }: Wrench): Wrench {
  return { force: times(factor, force), torque: times(factor, torque) };
}

export function power({ force, torque }: Wrench, { linear, angular }: Twist): Scalar {
  return add(dot(force, linear), dot(torque, angular));
}

/** The same wrench about another point, from which `offset` leads to the present one. */
export function shiftWrench({ force, torque }: Wrench, offset: Vector): Wrench {
  return { force, torque: plus(torque, cross(offset, force)) };
}

/** From the placed frame to the one that it is placed in. */
export function placeWrench({ matrix, offset }: Placement, { force, torque }: Wrench): Wrench {
  return shiftWrench({ force: turn(matrix, force), torque: turn(matrix, torque) }, offset);
}

export function placePlacement(outer: Placement, { matrix, offset }: Placement): Placement {
  return {
    matrix: matrix.map((column) => turn(outer.matrix, column)),
    offset: plus(outer.offset, turn(outer.matrix, offset)),
  };
}

/** Each entry off the diagonal is made once, so that the two halves are the same nodes. */
function symmetric(entry: (i: number, j: number) => Scalar): Matrix {
  return AXES.map((_, j) => vector((i) => entry(Math.min(i, j), Math.max(i, j))));
}

export function addInertias(a: SpatialInertia, b: SpatialInertia): SpatialInertia {
  const tensor = symmetric((i, j) => add(a.tensor[j][i], b.tensor[j][i]));
  return { mass: add(a.mass, b.mass), moment: plus(a.moment, b.moment), tensor };
}

/** With h the turned moment, r the offset and w = h + m r / 2, the tensor becomes R I Rᵀ + 2 (r·w) 1 − r wᵀ − w rᵀ. */
export function placeInertia({ matrix, offset }: Placement, inertia: SpatialInertia): SpatialInertia {
  const rows = AXES.map((_, i) => vector((k) => matrix[k][i]));
  const weighted = rows.map((row) => turn(inertia.tensor, row));
  const moment = turn(matrix, inertia.moment);
  const w = plus(moment, times(mul(0.5, inertia.mass), offset));
  const doubled = vector((i) => mul(mul(2, offset[i]), w[i]));
  const tensor = symmetric((i, j) => {
    const turned = dot(rows[i], weighted[j]);
    if (i === j) return add(turned, add(doubled[(i + 1) % 3], doubled[(i + 2) % 3]));
    return sub(turned, add(mul(offset[i], w[j]), mul(w[i], offset[j])));
  });
  return { mass: inertia.mass, moment: plus(moment, times(inertia.mass, offset)), tensor };
}

export function momentum({ mass, moment, tensor }: SpatialInertia, { linear, angular }: Twist): Wrench {
  return {
    force: plus(times(mass, linear), cross(angular, moment)),
    torque: plus(turn(tensor, angular), cross(moment, linear)),
  };
}
