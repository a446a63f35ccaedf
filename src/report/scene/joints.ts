/** How each joint is shown: which side carries the rail, how far it reaches, and which way a driver turns it. */
import type { Pose, Vector3 } from '../../problem/types.js';
import { hasTravel, JOINT_TYPES } from '../../format/joint-types.js';
import type { PairJointSpec, Spec } from '../../format/spec.js';
import {
  add,
  AXES,
  cross,
  distance,
  dot,
  mean,
  norm,
  rotate,
  rotateBack,
  subtract,
  times,
  toLocal,
  unit,
} from '../../linalg/geometry.js';
import type { Placement } from './placement.js';
import { position } from './places.js';
import { GROUND, isHinge, type Scene, type SceneBody, type SceneJoint } from './scene.js';

type Motion = Pick<Scene, 'configurations' | 'bodies'>;
type Ends = Pick<SceneJoint, 'first' | 'second' | 'axis'>;

function travel(poses: readonly Pose[], { first, second, axis }: Ends): number {
  return dot(subtract(toLocal(poses[first.body], position(poses, second)), first.point), axis);
}

/** A rail on a moving body starts at the body's own point, so that it does not float. */
function rail({ configurations }: Motion, ends: Ends): [Vector3, Vector3] {
  const travels = configurations.map((poses) => travel(poses, ends));
  if (ends.first.body !== GROUND) travels.push(0);
  const at = (along: number): Vector3 => add(ends.first.point, times(ends.axis, along));
  return [at(Math.min(...travels)), at(Math.max(...travels))];
}

/** The sense in which the second body sets off, along or about the axis. */
function driveSense({ configurations }: Motion, ends: Ends, slides: boolean): number {
  const [before, after] = [configurations[0], configurations[Math.min(2, configurations.length - 1)]];
  const relative = (poses: Pose[], v: Vector3): Vector3 =>
    rotateBack(poses[ends.first.body].orientation, rotate(poses[ends.second.body].orientation, v));
  const turn = mean(AXES.map((v) => cross(relative(before, v), relative(after, v))));
  const change = slides ? travel(after, ends) - travel(before, ends) : dot(turn, ends.axis);
  return change < 0 ? -1 : 1;
}

/** The drivers of a joint's own angle or travel. */
export function driversOf(spec: Spec, name: string, { type, between }: PairJointSpec): string[] {
  const quantities = [`${name}.angle`, `${name}.travel`];
  const bodies = between.map(({ body }) => body);
  if (isHinge(JOINT_TYPES[type]) && bodies.includes('ground'))
    quantities.push(...bodies.map((body) => `${body}.angle`));
  return [...spec.drivers]
    .filter(([, { coordinate }]) => quantities.includes(coordinate.trim()))
    .map(([driver]) => driver);
}

/** A run that fails lists no releases. There a rod or a pin has let go once its ends part. */
function releaseTime(
  { motion, configurations }: Placement,
  name: string,
  joint: PairJointSpec,
  ends: Ends,
): number | undefined {
  if (joint.until === undefined) return undefined;
  const listed = motion.events.find(({ element, kind }) => element === name && kind === 'release');
  if (listed || !['none', 'onSphere'].includes(JOINT_TYPES[joint.type].translation)) return listed?.time;
  const places = configurations.map((poses) => [position(poses, ends.first), position(poses, ends.second)]);
  const apart = places.map(([a, b]) => distance(a, b));
  return motion.t[
    apart.findIndex((length, i) => Math.abs(length - apart[0]) > 1e-3 * norm(places[i][1])) - 1
  ];
}

export function sceneJoint(
  placement: Placement,
  bodies: SceneBody[],
  name: string,
  joint: PairJointSpec,
): SceneJoint {
  const { spec, state, configurations, assembled } = placement;
  const motion = { configurations, bodies };
  const { translation, rotation } = JOINT_TYPES[joint.type];
  const slides = hasTravel({ translation, rotation });
  const anchors = joint.between.map((end) => placement.anchor(end));
  const [a, b] = anchors.map(({ body }) => (body === GROUND ? Infinity : bodies[body].outline.length));
  const isReversed = b === Infinity || (slides && a === 1 && b > 1);
  const [first, second] = isReversed ? anchors.toReversed() : anchors;
  const globalAxis = state.joints[name]?.axis;
  const direction = globalAxis && norm(globalAxis) > 0 ? unit(globalAxis) : AXES[2];
  const ends = { first, second, axis: rotateBack(assembled[first.body].orientation, direction) };
  const isDriven = driversOf(spec, name, joint).length > 0;
  return {
    name,
    translation,
    rotation,
    ...ends,
    rail: slides ? rail(motion, ends) : undefined,
    drive: isDriven ? driveSense(motion, ends, rotation === 'none') : undefined,
    hasTorsion: [...spec.forces.values()].some((force) => force.type === 'torsion' && force.joint === name),
    releasedAt: releaseTime(placement, name, joint, ends),
  };
}
