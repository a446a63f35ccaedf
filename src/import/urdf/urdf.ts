/** Reads URDF, where a joint's origin places the child link in its parent, and the joint sits at the child's origin. */
import { type Diagnostic, InputError } from '../../errors.js';
import type { Pose } from '../../linalg/geometry.js';
import { quote } from '../../suggest.js';
import { impossibility, type Inertial, MASSLESS, placed, tensorOf } from '../inertia.js';
import { itemOf, warnOf } from '../left-out.js';
import { type Coupling, hasOneValue, type Joint, type Link, plainJoint, type Robot } from '../model.js';
import { fromEuler, IDENTITY, ORIGIN } from '../rotation.js';
import { bounds, keyword, Named, nonZero, number, quaternion, required, vector } from '../attributes.js';
import { at, checkCount, childOf, childrenOf, type Element, refuse } from '../xml.js';
import { leftOut } from './warnings.js';

const JOINT_TYPES = {
  revolute: 'hinge',
  continuous: 'hinge',
  prismatic: 'slide',
  spherical: 'ball',
  planar: 'planar',
  floating: 'free',
  fixed: undefined,
} as const;

/** `robot` is the root element. Only its direct children count, since a transmission holds joints too. */
export function readUrdf(robot: Element): Robot {
  const world: Link = { pose: IDENTITY, inertial: MASSLESS, joints: [], points: [] };
  const [linkElements, jointElements] = [childrenOf(robot, 'link'), childrenOf(robot, 'joint')];
  checkCount(linkElements.length, 'links', robot.place);
  const links = new Named<Link>('link');
  const all = linkElements.map((element) => {
    const name = required(element, 'name');
    return links.add(name, { ...world, name, inertial: readInertial(element) }, element.place);
  });
  const mistakes = all.flatMap((link, i) => inertiaMistake(link, linkElements[i]));
  if (mistakes.length > 0) throw new InputError(mistakes);
  // Drake and Gazebo let a joint hang on a link "world" that the file does not declare.
  if (!links.has('world')) links.add('world', world, robot.place);

  const joints = new Named<Joint | undefined>('joint');
  for (const element of jointElements)
    joints.add(required(element, 'name'), attach(element, links), element.place);
  return {
    name: robot.attributes.name,
    gravity: [0, 0, -9.81],
    links: treeOrder(world, all, linkElements),
    loops: [],
    couplings: jointElements.flatMap((element) => readMimic(element, joints)),
    warnings: [
      ...leftOut(robot),
      ...warnOf(
        jointElements.filter(hasEmptyRange).map(itemOf),
        'Joints whose range is empty get no limits',
        'Add "limits" if they have stops.',
      ),
    ],
  };
}

function readOrigin(owner: Element | undefined): Pose {
  const origin = childOf(owner, 'origin');
  return {
    position: vector(origin, 'xyz') ?? ORIGIN,
    orientation: quaternion(origin, 'quat_xyzw', 3) ?? fromEuler('XYZ', vector(origin, 'rpy') ?? ORIGIN),
  };
}

function readInertial(link: Element): Inertial {
  const inertial = childOf(link, 'inertial');
  const [mass, inertia] = [childOf(inertial, 'mass'), childOf(inertial, 'inertia')];
  if (mass) required(mass, 'value');
  const tensor = tensorOf(['ixx', 'iyy', 'izz', 'ixy', 'ixz', 'iyz'].map((key) => number(inertia, key) ?? 0));
  return placed(readOrigin(inertial), { mass: number(mass, 'value') ?? 0, center: ORIGIN, tensor });
}

function inertiaMistake({ name = '', inertial }: Link, element: Element): Diagnostic[] {
  const fault = impossibility(inertial);
  if (fault === undefined) return [];
  const { place } = childOf(element, 'inertial') ?? element;
  const remedy =
    'Correct its <inertial>; ixy, ixz and iyz are entries of the tensor, about the centre of mass.';
  return [at(place, `The link ${quote(name)} has an impossible inertia: ${fault}.`, remedy)];
}

/** Hangs the child link on its parent. A fixed joint is no joint of the robot. */
function attach(element: Element, links: Named<Link>): Joint | undefined {
  const name = required(element, 'name');
  const [parent, child] = ['parent', 'child'].map((tag) => {
    const end =
      childOf(element, tag) ?? refuse(element.place, `The joint ${quote(name)} has no <${tag}>.`, 'Add it.');
    return links.get(required(end, 'link'), end.place);
  });
  if (child.name === undefined) refuse(element.place, 'The world cannot be a child.', 'Swap the two links.');
  if (child.parent !== undefined) {
    const parents = [child.parent, parent].map((link) => quote(link.name ?? 'world')).join(' and ');
    const remedy = 'URDF has no loops. Remove this joint, and add it to the imported problem.';
    refuse(element.place, `The link ${quote(child.name)} has two parents, ${parents}.`, remedy);
  }
  required(element, 'type');
  const type = JOINT_TYPES[keyword(element, 'type', Object.keys(JOINT_TYPES)) as keyof typeof JOINT_TYPES];
  const joint = type && readJoint(element, type);
  Object.assign(
    child,
    { parent, pose: readOrigin(element) },
    joint ? { joints: [joint] } : { weldName: name },
  );
  return joint;
}

function readJoint(element: Element, type: Joint['type']): Joint {
  const [axis, dynamics] = [childOf(element, 'axis'), childOf(element, 'dynamics')];
  const hasAxis = axis !== undefined && type !== 'free' && type !== 'ball';
  const range = rangeOf(element);
  return {
    ...plainJoint(type, element.place),
    name: element.attributes.name,
    axis: hasAxis ? nonZero(vector(axis, 'xyz') ?? [1, 0, 0], axis, 'xyz') : [1, 0, 0],
    damping: [number(dynamics, 'damping') ?? 0],
    friction: number(dynamics, 'friction') ?? 0,
    limits: range && range[0] < range[1] ? range : undefined,
  };
}

function rangeOf(joint: Element): [number, number] | undefined {
  if (!/revolute|prismatic/.test(joint.attributes.type ?? '')) return undefined;
  const [lower, upper] = ['lower', 'upper'].map((key) => bounds(childOf(joint, 'limit'), key, 1)?.[0]);
  return lower === undefined && upper === undefined ? undefined : [lower ?? 0, upper ?? 0];
}

function hasEmptyRange(joint: Element): boolean {
  const [lower, upper] = rangeOf(joint) ?? [0, 1];
  return lower >= upper;
}

function readMimic(element: Element, joints: Named<Joint | undefined>): Coupling[] {
  const mimic = childOf(element, 'mimic');
  const follower = joints.get(required(element, 'name'), element.place);
  if (mimic === undefined || follower === undefined) return [];
  const leader = joints.get(required(mimic, 'joint'), mimic.place);
  if (leader === follower || !hasOneValue(follower) || !hasOneValue(leader ?? follower)) {
    refuse(
      mimic.place,
      'A <mimic> ties a revolute or prismatic joint to another one.',
      'Correct it, or remove it.',
    );
  }
  const coefficients = [number(mimic, 'offset') ?? 0, number(mimic, 'multiplier') ?? 1];
  return [{ name: `${follower.name}_mimic`, follower, leader, coefficients }];
}

/** Depth first from each root, which is a link that is no joint's child. It hangs on the world. */
function treeOrder(world: Link, links: Link[], elements: Element[]): Link[] {
  const children = new Map([world, ...links].map((link) => [link, [] as Link[]]));
  for (const link of links) children.get((link.parent ??= world))?.push(link);
  const order = new Set<Link>();
  for (const pending = [world]; pending.length > 0;) {
    const link = pending.pop() as Link;
    order.add(link);
    for (const child of children.get(link)?.toReversed() ?? []) pending.push(child);
  }
  const stray = links.findIndex((link) => !order.has(link));
  if (stray < 0) return [...order];
  const cause = `The parents of the link ${quote(links[stray].name ?? '')} go round in a circle.`;
  return refuse(
    elements[stray].place,
    cause,
    'URDF has no loops. Remove one joint, and add it to the imported problem.',
  );
}
