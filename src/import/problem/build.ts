/** Puts the problem together from a robot. */
import { AXES, type EulerParameters, times } from '../../linalg/geometry.js';
import { MASSLESS } from '../inertia.js';
import { warnOf } from '../left-out.js';
import { hasOneValue, type Joint, type Link, type Robot } from '../model.js';
import { addCoupling, addLoops } from './constraints.js';
import {
  angleText,
  Draft,
  type DraftBody,
  type Entry,
  round,
  roundAll,
  roundPoint,
  type Value,
  valueText,
} from './draft.js';
import { designExample } from './example.js';
import { addJointForces, addLift } from './forces.js';
import { idleJoints, weldIdleJoints } from './idle.js';
import { type Start, startOf } from './start.js';
import { addLink, claimNames } from './tree.js';

export interface Built {
  draft: Draft;
  content: Entry;
  /** Entries that would make it a design problem. */
  example: Entry;
}

/** With no floor, a base that is not held falls, and in a longer run the report would show it as a speck. */
const FALL_TIME = 0.4;

export function buildProblem(robot: Robot): Built {
  const draft = new Draft();
  const idle = idleJoints(robot);
  draft.warnings.push(
    ...warnOf(
      weldIdleJoints(robot, idle),
      'These joints move no mass, and are welded',
      'Give their bodies a mass.',
    ),
  );
  const start = startOf(robot);
  const links = robot.links.slice(1);
  claimNames(draft, links);
  for (const link of robot.links)
    for (const [name, point] of link.points) draft.body(link).addPoint(name, point);
  const joints = links.flatMap((link) => addLink(draft, link, start));
  addLoops(draft, robot.loops);
  for (const coupling of robot.couplings) addCoupling(draft, coupling);
  addJointForces(draft, joints, robot.gravity);
  for (const link of links) {
    addLift(draft, draft.body(link), times(robot.gravity, -(link.buoyancy ?? 0) * link.inertial.mass));
  }
  const free = addStart(draft, start, idle);

  // Where the values of the joints settle the whole start, the poses are only a guess and need few digits.
  const isSettled = robot.loops.length === 0 && joints.every(({ joint }) => hasOneValue(joint));
  const falls = joints.some(
    ({ joint, first }) => joint.type === 'free' || (first === draft.ground && joint.type === 'slide'),
  );
  const content = {
    name: robot.name,
    gravity: roundAll(robot.gravity),
    ground: { points: draft.ground.points },
    bodies: Object.fromEntries(draft.bodies.map((body) => [body.name, bodyEntry(body, isSettled)])),
    joints: draft.joints,
    contacts: draft.contacts,
    initial: draft.initial,
    analysis: { duration: falls ? FALL_TIME : 1 },
    outputs: outputsOf(draft, draft.body(tipOf(links))),
    forces: draft.forces,
    drivers: draft.drivers,
  };
  return { draft, content, example: designExample(draft, free, start) };
}

/** Gives the joints that are left free to move. */
function addStart(draft: Draft, { values, moved, independent }: Start, idle: ReadonlySet<Joint>): Joint[] {
  for (const joint of independent) {
    const [coordinate, motion] = [draft.coordinate(joint), valueText(joint, values.get(joint) ?? 0)];
    if (!idle.has(joint)) draft.initial[coordinate] = motion;
    else
      draft.drivers[draft.names.claim(`${draft.nameOf.get(joint)}_hold`, 'driver')] = { coordinate, motion };
  }
  draft.warnings.push(
    ...warnOf(
      moved,
      'These joints are drawn beyond a limit, and start within it',
      'Choose their start under "initial".',
    ),
    ...warnOf(
      independent.filter((joint) => idle.has(joint)),
      'These joints move no mass, so drivers hold them',
      'Give their bodies a mass and an inertia, or the drivers a motion.',
    ),
  );
  return independent.filter((joint) => !idle.has(joint));
}

/** The last of the links that the most joints move. The very last link is often a frame that is welded to the base. */
function tipOf(links: readonly Link[]): Link {
  const depths = new Map<Link | undefined, number>();
  for (const link of links) depths.set(link, (depths.get(link.parent) ?? 0) + link.joints.length);
  return links.reduce((tip, link) => ((depths.get(link) ?? 0) >= (depths.get(tip) ?? 0) ? link : tip));
}

function outputsOf({ names }: Draft, { name }: DraftBody): Entry {
  const path = names.claim(`${name}_path`, 'output');
  return { [path]: `${name}.center`, [names.claim(`${name}_end`, 'output')]: `final(${path})` };
}

function bodyEntry({ inertial = MASSLESS, points, pose }: DraftBody, isGuess: boolean): Entry {
  const [[xx, xy, xz], [, yy, yz], [, , zz]] = inertial.tensor;
  const entries = roundAll([xx, yy, zz, xy, xz, yz]);
  const unlessZero = (list: number[]): number[] | undefined => (list.some(Boolean) ? list : undefined);
  return {
    mass: round(inertial.mass) || undefined,
    center: unlessZero(roundPoint(inertial.center)),
    inertia: unlessZero(entries.slice(3).some(Boolean) ? entries : entries.slice(0, 3)),
    points,
    position: unlessZero(coarse(roundPoint(pose.position), isGuess)),
    orientation: orientationValue(pose.orientation, isGuess),
  };
}

/** A turn about x, y or z is easier to read as that axis and an angle. */
function orientationValue(orientation: EulerParameters, isGuess: boolean): Value | undefined {
  const [e0, ...e] = orientation.map((x) => (orientation[0] < 0 ? -x : x));
  const shown = coarse(roundAll([e0, ...e]), isGuess);
  const turning = [0, 1, 2].filter((i) => shown[i + 1] !== 0);
  if (turning.length !== 1) return turning.length === 0 ? undefined : shown;
  const angle = 2 * Math.atan2(e[turning[0]], e0);
  const degrees = `${Number(((angle * 180) / Math.PI).toFixed(2))} deg`;
  return { axis: AXES[turning[0]], angle: isGuess ? degrees : angleText(angle) };
}

function coarse(values: number[], isGuess: boolean): number[] {
  return isGuess ? values.map((x) => Number(x.toFixed(4)) + 0) : values;
}
