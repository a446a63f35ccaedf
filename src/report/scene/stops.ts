/** The stop at which a joint's angle or travel ends. */
import type { PairJointSpec } from '../../format/spec.js';
import {
  add,
  boundingBox,
  cross,
  distance,
  dot,
  norm,
  rotateBack,
  subtract,
  times,
  toLocal,
  unit,
} from '../../linalg/geometry.js';
import type { Vector3 } from '../../problem/types.js';
import type { Placement } from './placement.js';
import { outlineAnchors, pathOf, position } from './places.js';
import { GROUND, HALF_SIZE, type Scene, type SceneBody, type SceneStop } from './scene.js';

/** How far along a link its stop stands. */
const ALONG_LINK = 0.55;

interface Limit {
  name: string;
  joint: string;
  /** Whether it limits the joint's travel, and not its angle. */
  slides: boolean;
  limit: number;
  /** 1 if the coordinate stays above the limit, and −1 if below. */
  side: number;
}

export function jointStop(
  placement: Placement,
  bodies: readonly SceneBody[],
  { name, joint, limit, side, slides }: Limit,
): SceneStop[] {
  const { assembled, state } = placement;
  const ends = (placement.placedJoint(joint) as PairJointSpec).between.map((end) => placement.anchor(end));
  // The stop is fixed to the ground where the joint is, and seen from the other side the coordinate runs backward.
  const sense = ends[1].body === GROUND ? -1 : 1;
  const [base, moving] = sense > 0 ? ends : ends.toReversed();
  const { axis: global, angle = 0 } = state.joints[joint];
  if (!global || !Number.isFinite(limit)) return [];
  const axis = times(unit(rotateBack(assembled[base.body].orientation, global)), sense);
  if (slides) {
    const corners = [add(base.point, times(axis, limit))];
    return [{ name, body: base.body, corners, normal: times(axis, side), clearance: HALF_SIZE.block }];
  }
  const arms = bodies[moving.body].outline.map((point) => {
    const arm = subtract(
      toLocal(assembled[base.body], position(assembled, { ...moving, point })),
      base.point,
    );
    return subtract(arm, times(axis, dot(arm, axis)));
  });
  const arm = arms.reduce((longest, each) => (norm(each) > norm(longest) ? each : longest));
  if (!(norm(arm) > 1e-9 * norm(base.point))) return [];
  const turned: Vector3 = add(
    times(arm, Math.cos(limit - angle)),
    times(cross(axis, arm), Math.sin(limit - angle)),
  );
  const corners = [add(base.point, times(turned, ALONG_LINK))];
  const normal = times(unit(cross(axis, turned)), side);
  return [{ name, body: base.body, corners, normal, clearance: HALF_SIZE.link, pivot: base.point }];
}

/** A robot has limits on every joint, and then only those that the run reaches are drawn. */
const MOST_IDLE_LIMITS = 3;

export function limitStops(placement: Placement, bodies: readonly SceneBody[]): SceneStop[] {
  const { spec, motion } = placement;
  const limited = [...spec.joints.keys()].filter((name) => placement.placedJoint(name)?.limits);
  const isReached = (name: string): boolean => motion.events.some(({ element }) => element === name);
  return limited
    .filter((name) => limited.length <= MOST_IDLE_LIMITS || isReached(name))
    .flatMap((name) =>
      (placement.placedJoint(name)?.limits ?? []).flatMap((limit, i) =>
        jointStop(placement, bodies, {
          name,
          joint: name,
          slides: placement.state.joints[name].travel !== undefined,
          limit: placement.number(limit ?? NaN),
          side: 1 - 2 * i,
        }),
      ),
    );
}

/** A stop that is farther off than this many times the size of the motion would shrink the drawing to a speck. */
const FARTHEST = 3;

export function nearStops(
  parts: Pick<Scene, 'bodies' | 'configurations'>,
  stops: readonly SceneStop[],
): SceneStop[] {
  if (stops.length === 0) return [];
  const [low, high] = boundingBox(outlineAnchors(parts).flatMap((anchor) => pathOf(parts, anchor)));
  const reach = FARTHEST * distance(low, high) || Infinity;
  return stops.filter(
    ({ body, corners }) =>
      distance(position(parts.configurations[0], { body, point: corners[0] }), low) <= reach,
  );
}
