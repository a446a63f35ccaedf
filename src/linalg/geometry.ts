/** Vectors and poses as plain numbers. */

export type Vector3 = [number, number, number];
/** Euler parameters, scalar first. */
export type EulerParameters = [number, number, number, number];

export interface Pose {
  /** The origin of the body frame. */
  position: Vector3;
  orientation: EulerParameters;
}

export const AXES: readonly Vector3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export const add = (a: Vector3, b: Vector3): Vector3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vector3, b: Vector3): Vector3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const times = (a: Vector3, factor: number): Vector3 => [a[0] * factor, a[1] * factor, a[2] * factor];
export const dot = (a: Vector3, b: Vector3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Vector3): number => Math.sqrt(dot(a, a));
export const distance = (a: Vector3, b: Vector3): number => norm(subtract(a, b));

export function cross(a: Vector3, b: Vector3): Vector3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** Zero stays zero. */
export function unit(a: Vector3): Vector3 {
  return times(a, 1 / (norm(a) || 1));
}

export function mean(points: readonly Vector3[]): Vector3 {
  return times(points.reduce(add, [0, 0, 0]), 1 / (points.length || 1));
}

/** The lowest and the highest corner of the box around the points. */
export function boundingBox(points: readonly Vector3[]): [Vector3, Vector3] {
  const corner = (pick: typeof Math.min): Vector3 =>
    points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1]), pick(a[2], b[2])], points[0] ?? [0, 0, 0]);
  return [corner(Math.min), corner(Math.max)];
}

/** v + 2 e × (e × v + e0 v) */
export function rotate([e0, ...e]: EulerParameters, v: Vector3): Vector3 {
  return add(v, times(cross(e, add(cross(e, v), times(v, e0))), 2));
}

export function rotateBack([e0, ...e]: EulerParameters, v: Vector3): Vector3 {
  return rotate([-e0, ...e], v);
}

export function toGlobal(pose: Pose, point: Vector3): Vector3 {
  return add(pose.position, rotate(pose.orientation, point));
}

export function toLocal(pose: Pose, point: Vector3): Vector3 {
  return rotateBack(pose.orientation, subtract(point, pose.position));
}

/** The pose `share` of the way from one to another nearby. */
export function blend(from: Pose, to: Pose, share: number): Pose {
  const alignment = from.orientation.reduce((sum, e, i) => sum + e * to.orientation[i], 0);
  const weight = alignment < 0 ? -share : share;
  const mixed = from.orientation.map((e, i) => (1 - share) * e + weight * to.orientation[i]);
  const size = Math.hypot(...mixed);
  return {
    position: add(times(from.position, 1 - share), times(to.position, share)),
    orientation: mixed.map((e) => e / size) as EulerParameters,
  };
}
