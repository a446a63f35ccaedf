/** A body's pose as an expression of the coordinates. Joints and forces see only this. */
import type { Scalar } from '../../expr/graph.js';
import { add } from '../../expr/scalar.js';
import { AXES, minus, plus, times, ZERO, type Vector } from '../../expr/vector.js';
import type { JointFrame } from '../elements/joint-frames.js';
import type { Coordinates } from './coordinates.js';
import { compose, eulerAbout, inverse, mapEuler, matrixAbout, matrixOf, NO_ROTATION } from './rotation.js';
import { turn, turnBack, vectorPart, type Euler, type Matrix } from './rotation.js';

export interface Orientation {
  euler: Euler;
  matrix: Matrix;
  /** The angular velocity in the body's own axes. */
  omegaInBody: Vector;
  /** Set if the body turns about one coordinate axis alone. Without an axis it does not turn at all. */
  spin?: { axis?: number; angle: Scalar };
  /** The virtual rotation that the other fields include, in global axes (see reactions.ts). */
  virtualRotation?: Vector;
}

export interface Pose extends Orientation {
  /** One point of the body, in its own frame and in the global one. */
  anchor: { local: Vector; global: Vector };
  /** Set if the body's coordinates are relative to another body. A body without it is the root of a tree. */
  mount?: Mount;
}

/** Where a body is relative to its parent in a tree. */
export interface Mount {
  parent: Pose;
  /** From the parent's anchor to the body's. */
  offsetInParent: Vector;
  rotation: Orientation;
}

export const UPRIGHT: Orientation = {
  euler: NO_ROTATION,
  matrix: AXES,
  omegaInBody: ZERO,
  spin: { angle: 0 },
};

/** A rotation about a constant unit vector. */
export function hinged(axis: Vector, angle: Scalar, coordinates: Coordinates): Orientation {
  const omegaInBody = times(coordinates.der(angle), axis);
  return { euler: eulerAbout(axis, angle), matrix: matrixAbout(axis, angle), omegaInBody };
}

export function spinning(axis: number, angle: Scalar, coordinates: Coordinates): Orientation {
  return { ...hinged(AXES[axis], angle, coordinates), spin: { axis, angle } };
}

/** Any rotation, given by its Euler parameters e. In body axes, ω = 2 e* ė. */
export function fromEuler(euler: Euler, coordinates: Coordinates): Orientation {
  const rates = mapEuler(euler, (e) => coordinates.der(e));
  const omegaInBody = times(2, vectorPart(compose(inverse(euler), rates)));
  return { euler, matrix: matrixOf(euler), omegaInBody };
}

/** The orientation after a further rotation in the axes of `base`. */
export function turnedBy(base: Orientation, rotation: Orientation): Orientation {
  if (rotation === UPRIGHT) {
    const { euler, matrix, omegaInBody, spin } = base;
    return { euler, matrix, omegaInBody, spin };
  }
  const axis = rotation.spin?.axis;
  const [before, angle] = [spinAbout(base, axis), rotation.spin?.angle ?? 0];
  return {
    euler: compose(base.euler, rotation.euler),
    matrix: rotation.matrix.map((column) => turn(base.matrix, column)),
    omegaInBody: plus(turnBack(rotation.matrix, base.omegaInBody), rotation.omegaInBody),
    spin: before === undefined ? undefined : { axis, angle: add(before, angle) },
  };
}

/** The body's angle about a coordinate axis, if it turns about no other. */
export function spinAbout(orientation: Orientation, axis: number | undefined): Scalar | undefined {
  const { spin, virtualRotation = ZERO } = orientation;
  if (axis === undefined || !spin || (spin.axis ?? axis) !== axis) return undefined;
  return add(spin.angle, virtualRotation[axis]);
}

export function globalOmega({ matrix, omegaInBody }: Orientation): Vector {
  return turn(matrix, omegaInBody);
}

/** A point in the global frame, by the body's rotation matrix. This suits a point on each of many bodies. */
export function pointOf({ anchor, matrix }: Pose, local: Vector): Vector {
  return plus(anchor.global, turn(matrix, minus(local, anchor.local)));
}

/**
 * The same point, carried down its tree joint by joint. For a few points this takes about a third of the operations
 * that multiplying the rotations does.
 */
export function carryPoint(pose: Pose, local: Vector): Vector {
  let arm = minus(local, pose.anchor.local);
  for (; pose.mount; pose = pose.mount.parent) {
    arm = plus(pose.mount.offsetInParent, turn(pose.mount.rotation.matrix, arm));
  }
  return plus(pose.anchor.global, turn(pose.matrix, arm));
}

/** The same for a vector that has a direction and no place. */
export function carryVector(pose: Pose, local: Vector): Vector {
  for (; pose.mount; pose = pose.mount.parent) local = turn(pose.mount.rotation.matrix, local);
  return turn(pose.matrix, local);
}

export function carryFrame(pose: Pose, frame: JointFrame): JointFrame {
  return {
    point: carryPoint(pose, frame.point),
    normal: carryVector(pose, frame.normal),
    binormal: carryVector(pose, frame.binormal),
    axis: carryVector(pose, frame.axis),
  };
}

/**
 * Two poses as seen from `base`, the last body that both hang on, or from the ground if they are in different trees.
 * What acts between the two then depends only on the joints between them. Euler parameters may change their sign.
 */
export function relativePoses(first: Pose, second: Pose): { base?: Pose; poses: Pose[] } {
  const path = (pose: Pose): Pose[] => [pose, ...(pose.mount ? path(pose.mount.parent) : [])];
  const above = new Set(path(first));
  const base = path(second).find((pose) => above.has(pose));
  const seen = (pose: Pose): Pose => {
    const { mount, anchor } = pose;
    if (pose === base || !mount) return { ...UPRIGHT, anchor: { local: anchor.local, global: ZERO } };
    const parent = seen(mount.parent);
    const global = plus(parent.anchor.global, turn(parent.matrix, mount.offsetInParent));
    return {
      ...turnedBy(parent, mount.rotation),
      anchor: { ...anchor, global },
      mount: { ...mount, parent },
    };
  };
  return { base, poses: base ? [first, second].map(seen) : [first, second] };
}
