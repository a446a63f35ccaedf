/** A body's pose as an expression of the coordinates. Joints and forces see only this. */
import type { Scalar } from '../../expr/graph.js';
import { AXES, minus, plus, times, ZERO, type Vector } from '../../expr/vector.js';
import type { Coordinates } from './coordinates.js';
import type { Frame } from '../elements/joint-frames.js';
import { compose, eulerAbout, inverse, mapEuler, matrixAbout, matrixOf, NO_ROTATION } from './rotation.js';
import { turn, turnBack, vectorPart, type Euler, type Matrix } from './rotation.js';

export interface Orientation {
  euler: Euler;
  matrix: Matrix;
  /** The angular velocity in body axes. */
  omega: Vector;
  /** Set if the body turns about one coordinate axis alone. Without an axis it does not turn at all. */
  spin?: { axis?: number; angle: Scalar };
}

export interface Pose extends Orientation {
  /** One point of the body, in its own frame and in the global one. */
  anchor: { local: Vector; global: Vector };
}

export const UPRIGHT: Orientation = { euler: NO_ROTATION, matrix: AXES, omega: ZERO, spin: { angle: 0 } };

export function spinning(axis: number, angle: Scalar, coordinates: Coordinates): Orientation {
  return {
    euler: eulerAbout(AXES[axis], angle),
    matrix: matrixAbout(AXES[axis], angle),
    omega: times(coordinates.der(angle), AXES[axis]),
    spin: { axis, angle },
  };
}

/** ω = 2 e* ė, in body axes. */
export function tumbling(euler: Euler, coordinates: Coordinates): Orientation {
  const rates = mapEuler(euler, (e) => coordinates.der(e));
  return { euler, matrix: matrixOf(euler), omega: times(2, vectorPart(compose(inverse(euler), rates))) };
}

/** The orientation after a further rotation in body axes, which turns at `omega` in the axes before it. */
export function turnedBy(base: Orientation, euler: Euler, matrix: Matrix, omega: Vector = ZERO): Orientation {
  return {
    euler: compose(base.euler, euler),
    matrix: matrix.map((column) => turn(base.matrix, column)),
    omega: turnBack(matrix, plus(base.omega, omega)),
  };
}

/** The body's angle about a coordinate axis, if it turns about no other. */
export function spinAbout({ spin }: Orientation, axis: number | undefined): Scalar | undefined {
  return axis !== undefined && spin && (spin.axis ?? axis) === axis ? spin.angle : undefined;
}

export function pointOf({ anchor, matrix }: Pose, local: Vector): Vector {
  return plus(anchor.global, turn(matrix, minus(local, anchor.local)));
}

export function globalOmega({ matrix, omega }: Orientation): Vector {
  return turn(matrix, omega);
}

export function globalFrame(pose: Pose, { point, normal, binormal, axis }: Frame): Frame {
  const { matrix } = pose;
  return {
    point: pointOf(pose, point),
    normal: turn(matrix, normal),
    binormal: turn(matrix, binormal),
    axis: turn(matrix, axis),
  };
}
