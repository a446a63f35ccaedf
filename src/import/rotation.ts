/** Rotations as Euler parameters, from each of the ways in which the formats write them. */
import {
  add,
  AXES,
  cross,
  dot,
  type EulerParameters,
  norm,
  type Pose,
  rotateBack,
  times,
  toGlobal,
  unit,
  type Vector3,
} from '../linalg/geometry.js';

export const ORIGIN: Vector3 = [0, 0, 0];
export const UNTURNED: EulerParameters = [1, 0, 0, 0];
export const IDENTITY: Pose = { position: ORIGIN, orientation: UNTURNED };

export function about(axis: Vector3, angle: number): EulerParameters {
  return [Math.cos(angle / 2), ...times(unit(axis), Math.sin(angle / 2))];
}

export function product([a0, ...a]: EulerParameters, [b0, ...b]: EulerParameters): EulerParameters {
  return [a0 * b0 - dot(a, b), ...add(add(times(b, a0), times(a, b0)), cross(a, b))];
}

export function normalized(e: readonly number[]): EulerParameters {
  return e.map((x) => x / Math.hypot(...e)) as EulerParameters;
}

/** The pose of a frame, given that of the frame in which it is stated. */
export function compose(outer: Pose, inner: Pose): Pose {
  const orientation = product(outer.orientation, inner.orientation);
  return { position: toGlobal(outer, inner.position), orientation };
}

export function invert({ position, orientation }: Pose): Pose {
  const [e0, ...e] = orientation;
  return { position: times(rotateBack(orientation, position), -1), orientation: [e0, ...times(e, -1)] };
}

/** A lower-case letter turns about an axis that moves with the body, and an upper-case one about a fixed axis. */
export function fromEuler(sequence: string, angles: readonly number[]): EulerParameters {
  return [...sequence].reduce((turned, letter, i) => {
    const turn = about(AXES['xyz'.indexOf(letter.toLowerCase())], angles[i]);
    return letter === letter.toLowerCase() ? product(turned, turn) : product(turn, turned);
  }, UNTURNED);
}

/** The least rotation that takes z to this direction. To the opposite of z, it turns about x. */
export function towards(direction: Vector3): EulerParameters {
  const axis = cross(AXES[2], unit(direction));
  return about(norm(axis) < 1e-10 ? AXES[0] : axis, Math.atan2(norm(axis), unit(direction)[2]));
}

/** The frame with this x axis, whose y axis is the part of `y` across it. */
export function fromAxes(x: Vector3, y: Vector3): EulerParameters {
  const tilt = towards(cross(x, y));
  const [cosine, sine] = rotateBack(tilt, x);
  return product(tilt, about(AXES[2], Math.atan2(sine, cosine)));
}
