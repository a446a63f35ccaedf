/** The shape of each body, from its points and its inertia. */
import { JOINT_TYPES } from '../../format/joint-types.js';
import type { BodySpec, ForceSpec, JointSpec, PointReference } from '../../format/spec.js';
import { add, boundingBox, distance, subtract } from '../../linalg/geometry.js';
import type { Vector3 } from '../../problem/types.js';
import { attachments } from './goals.js';
import type { Placement } from './placement.js';
import { cornersOf, ORIGIN, type SceneBody } from './scene.js';

/** The centre of a body without mass is only a default, so it is left out unless something refers to it. */
export function sceneBodies(placement: Placement, traced: readonly PointReference[]): SceneBody[] {
  const { spec, state, names, markers } = placement;
  const usedCenters = new Set(
    [...attachments(spec), ...traced].filter(({ point }) => point === 'center').map(({ body }) => body),
  );
  const moving = names.slice(1).map((name): SceneBody => {
    const { points } = spec.bodies.get(name) as BodySpec;
    const local = (point: string): Vector3 => placement.anchor({ body: name, point }).point;
    const hasMass = state.bodies[name].mass > 0;
    const showsCenter = hasMass || usedCenters.has(name) || points.size === 0;
    const all = [...points.keys(), ...(showsCenter ? ['center'] : [])].map(local);
    const near = 1e-9 * distance(...boundingBox([ORIGIN, ...all]));
    const outline = all.filter((point, i) => all.findIndex((other) => distance(point, other) <= near) === i);
    const center = hasMass ? local('center') : undefined;
    return {
      name,
      outline,
      center,
      isMarker: markers.has(name),
      block: center && inertiaBlock(placement, name, center),
    };
  });
  return [{ name: 'ground', outline: [] }, ...moving];
}

/**
 * The points of a body that only bushings hold, such as an engine, say little of its bulk. A uniform block with the
 * side a along x has a² = 6 (Iyy + Izz − Ixx) / m.
 */
function inertiaBlock(placement: Placement, name: string, center: Vector3): Vector3[] | undefined {
  const { spec, state } = placement;
  const holds = (element: JointSpec | ForceSpec): boolean =>
    'between' in element && element.between.some(({ body }) => body === name);
  const isMounted = [...spec.forces.values()].some((force) => force.type === 'bushing' && holds(force));
  const isJointed = [...spec.joints.values()].some(
    (joint) => holds(joint) && joint.type !== 'equation' && JOINT_TYPES[joint.type].translation !== 'inPlane',
  );
  if (!isMounted || isJointed) return undefined;
  const { inertia } = spec.bodies.get(name) as BodySpec;
  const moments = [0, 1, 2].map((axis) =>
    placement.number(typeof inertia === 'object' ? inertia[axis] : inertia),
  );
  const half = moments.map((own) =>
    Math.sqrt((1.5 * (moments[0] + moments[1] + moments[2] - 2 * own)) / state.bodies[name].mass),
  ) as Vector3;
  return half.every((size) => size > 0) ? cornersOf(subtract(center, half), add(center, half)) : undefined;
}
