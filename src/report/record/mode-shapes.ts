/** A mode as one cycle of motion about the equilibrium, at a size that can be seen. */
import {
  add,
  boundingBox,
  cross,
  distance,
  norm,
  rotate,
  subtract,
  times,
  toGlobal,
  toLocal,
  unit,
} from '../../linalg/geometry.js';
import type { Start } from '../../problem/trace.js';
import type { EulerParameters, Mode, ModesResult, Pose, Vector3 } from '../../problem/types.js';
import type { Motion } from '../scene/placement.js';

const INTERVALS = 48;
/** The farthest that a point moves, as a share of the mechanism's size. */
const LARGEST_SHIFT = 0.09;
/** A shape is linear, so larger turns would pull the joints visibly apart. */
const LARGEST_TURN = 0.22;

function turned({ orientation: [a0, ...a] }: Pose, turn: Vector3): EulerParameters {
  const [b0, b] = [Math.cos(norm(turn) / 2), times(unit(turn), Math.sin(norm(turn) / 2))];
  const [x, y, z] = add(add(times(a, b0), times(b, a0)), cross(b, a));
  return [a0 * b0 - a[0] * b[0] - a[1] * b[1] - a[2] * b[2], x, y, z];
}

/** It starts at its largest displacement, which is what a still drawing shows. Damping is left out. */
export function modeMotion(
  { shape, frequency }: Mode,
  equilibrium: ModesResult['equilibrium'],
  state: NonNullable<Start['state']>,
): Motion {
  const bodies = Object.entries(state.bodies).map(([name, body]) => {
    const rest = equilibrium[name];
    const points = Object.values(body.points).map((point) => toGlobal(rest, toLocal(body, point)));
    const local = toLocal(body, body.points.center);
    return { name, rest, points, local, center: toGlobal(rest, local), ...shape[name] };
  });
  const size =
    distance(...boundingBox([...bodies.flatMap(({ points }) => points), ...Object.values(state.ground)])) ||
    1;
  const shares = bodies.flatMap(({ points, center, translation, rotation }) => [
    norm(rotation) / LARGEST_TURN,
    ...points.map(
      (point) => norm(add(translation, cross(rotation, subtract(point, center)))) / (LARGEST_SHIFT * size),
    ),
  ]);
  const amplitude = 1 / (shares.reduce((most, share) => Math.max(most, share), 0) || 1);
  const phases = Array.from({ length: INTERVALS + 1 }, (_, i) => i / INTERVALS);
  const poses = bodies.map(({ name, rest, local, center, translation, rotation }) => [
    name,
    phases.map((phase): Pose => {
      const factor = amplitude * Math.cos(2 * Math.PI * phase);
      const orientation = turned(rest, times(rotation, factor));
      return {
        position: subtract(add(center, times(translation, factor)), rotate(orientation, local)),
        orientation,
      };
    }),
  ]);
  return {
    t: phases.map((phase) => phase / (frequency || 1)),
    poses: Object.fromEntries(poses),
    signals: {},
    events: [],
  };
}
