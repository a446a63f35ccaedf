/** Mass properties: how they move with a frame, how they add up, and which of them no real body has. */
import {
  add,
  AXES,
  cross,
  dot,
  type Pose,
  rotate,
  rotateBack,
  subtract,
  times,
  toGlobal,
  type Vector3,
} from '../linalg/geometry.js';
import { ORIGIN } from './rotation.js';

/** The columns of a symmetric matrix. */
export type Tensor = Vector3[];

export interface Inertial {
  mass: number;
  center: Vector3;
  /** About the centre of mass. */
  tensor: Tensor;
}

/** From `[xx, yy, zz]`, or from `[xx, yy, zz, xy, xz, yz]`. */
export function tensorOf([xx = 0, yy = 0, zz = 0, xy = 0, xz = 0, yz = 0]: readonly number[]): Tensor {
  return [
    [xx, xy, xz],
    [xy, yy, yz],
    [xz, yz, zz],
  ];
}

export const MASSLESS: Inertial = { mass: 0, center: ORIGIN, tensor: tensorOf([]) };

export function trace(tensor: Tensor): number {
  return tensor[0][0] + tensor[1][1] + tensor[2][2];
}

/** The same body, described in the frame in which its own has this pose: I′ = R I Rᵀ. */
export function placed(pose: Pose, { mass, center, tensor }: Inertial): Inertial {
  const turned = AXES.map((axis) => {
    const local = rotateBack(pose.orientation, axis);
    return rotate(pose.orientation, tensor.map((column) => dot(column, local)) as Vector3);
  });
  return { mass, center: toGlobal(pose, center), tensor: turned };
}

export function scaled({ mass, center, tensor }: Inertial, factor: number): Inertial {
  return { mass: mass * factor, center, tensor: tensor.map((column) => times(column, factor)) };
}

/** By the parallel-axis theorem, a part at d from the common centre adds I + m (d·d E − d dᵀ). */
export function combined(parts: readonly Inertial[]): Inertial {
  const mass = parts.reduce((sum, part) => sum + part.mass, 0);
  const center = parts.reduce((sum, part) => add(sum, times(part.center, part.mass / (mass || 1))), ORIGIN);
  const tensor = AXES.map((axis, i) =>
    parts.reduce((column, part) => {
      const d = subtract(part.center, center);
      return add(add(column, part.tensor[i]), times(cross(d, cross(axis, d)), part.mass));
    }, ORIGIN),
  );
  return { mass, center, tensor };
}

/** A symmetric matrix has no negative eigenvalue if no coefficient of det(λ E + M) is negative. */
function isSemidefinite([a, b, c]: Tensor): boolean {
  const minors = cross(b, c)[0] + cross(c, a)[1] + cross(a, b)[2];
  return trace([a, b, c]) >= 0 && minors >= -1e-12 && dot(a, cross(b, c)) >= -1e-12;
}

/** Why no real body has these properties, if that is so. The slack allows for rounded data. */
export function impossibility({ mass, tensor }: Inertial): string | undefined {
  if (mass < 0) return 'its mass is negative';
  const size = Math.max(...tensor.flat().map(Math.abs));
  if (size === 0) return undefined;
  const shape = tensor.map((column) => times(column, 1 / size));
  if (!isSemidefinite(shape)) return 'a principal moment of inertia is negative';
  // For a real body, ∫ r rᵀ dm = ½ tr(I) E − I is semidefinite.
  const spread = shape.map((column, i) => subtract(times(AXES[i], 0.501 * trace(shape)), column));
  return isSemidefinite(spread)
    ? undefined
    : 'one principal moment of inertia exceeds the sum of the other two';
}
