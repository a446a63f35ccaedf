/** How each joint is shown: which side carries the rail, how far it reaches, and which way a driver turns it. */
import type { Pose, Vector3 } from '../../problem/types.js';
import type { PairJointSpec, Spec } from '../../format/spec.js';
import {
  add,
  AXES,
  cross,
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
import { GROUND, position, type Anchor, type Scene, type SceneJoint } from './scene.js';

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

function isDriven(spec: Spec, name: string, { type, between }: PairJointSpec): boolean {
  const quantities = [`${name}.angle`, `${name}.travel`];
  const bodies = between.map(({ body }) => body);
  if (type === 'revolute' && bodies.includes('ground'))
    quantities.push(...bodies.map((body) => `${body}.angle`));
  return [...spec.drivers.values()].some(({ coordinate }) => quantities.includes(coordinate.trim()));
}

/** `axis` is global, at the first instant. */
export function sceneJoint(
  spec: Spec,
  motion: Motion,
  joint: PairJointSpec & { name: string; anchors: Anchor[]; globalAxis?: Vector3 },
): SceneJoint {
  const { name, type, anchors, globalAxis } = joint;
  const slides = type === 'prismatic' || type === 'cylindrical';
  const [a, b] = anchors.map(({ body }) => (body === GROUND ? Infinity : motion.bodies[body].outline.length));
  const isReversed = b === Infinity || (slides && a === 1 && b > 1);
  const [first, second] = isReversed ? anchors.toReversed() : anchors;
  const direction = globalAxis && norm(globalAxis) > 0 ? unit(globalAxis) : AXES[2];
  const ends = {
    first,
    second,
    axis: rotateBack(motion.configurations[0][first.body].orientation, direction),
  };
  return {
    name,
    type,
    ...ends,
    rail: slides ? rail(motion, ends) : undefined,
    drive: isDriven(spec, name, joint) ? driveSense(motion, ends, type === 'prismatic') : undefined,
    hasTorsion: [...spec.forces.values()].some((force) => force.type === 'torsion' && force.joint === name),
  };
}
