/** The warnings about what a URDF model has and its problem lacks. */
import type { Diagnostic } from '../../errors.js';
import { ACTUATOR_REMEDY, CONTACT_REMEDY, itemOf, warnOf, warnOfUnknown } from '../left-out.js';
import { childOf, childrenOf, type Element } from '../xml.js';

/** For each tag, the children that are read, get a warning of their own, or have no part in the motion. */
const CHILDREN = new Map([
  ['robot', ['link', 'joint', 'material', 'transmission', 'sensor']],
  ['link', ['inertial', 'visual', 'collision', 'contact', 'material']],
  ['inertial', ['origin', 'mass', 'inertia']],
  ['joint', ['origin', 'parent', 'child', 'axis', 'limit', 'dynamics', 'mimic', 'calibration']],
  ['axis', []],
]);

const ATTRIBUTES = {
  origin: 'xyz rpy quat_xyzw',
  inertia: 'ixx iyy izz ixy ixz iyz',
  axis: 'xyz',
  limit: 'lower upper effort velocity acceleration deceleration jerk',
  dynamics: 'damping friction',
  mimic: 'joint multiplier offset',
};

export function leftOut(robot: Element): Diagnostic[] {
  const links = childrenOf(robot, 'link');
  const shaped = links.filter((link) => childOf(link, 'collision'));
  const children = new Set(
    childrenOf(robot, 'joint').map((joint) => childOf(joint, 'child')?.attributes.link),
  );
  const roots = links.filter((link) => !children.has(link.attributes.name));
  return [
    ...warnOf(
      shaped.slice(0, 1).map(({ place }) => ({ place })),
      'Contacts between collision shapes are left out',
      CONTACT_REMEDY,
    ),
    ...warnOf(
      childrenOf(robot, 'transmission').map(itemOf),
      'Transmissions and their actuators are left out',
      ACTUATOR_REMEDY,
    ),
    ...warnOf(
      shaped.filter((link) => !childOf(link, 'inertial')).map(itemOf),
      'Links with a shape and no <inertial> have no mass',
      'Give them one if it matters.',
    ),
    ...warnOf(
      roots.length > 1 ? roots.map(itemOf) : [],
      'Several links have no parent, and each is a base',
      'Check that no joint is missing.',
    ),
    ...unknownParts(robot),
  ];
}

function unknownParts(robot: Element): Diagnostic[] {
  const [read, unread]: Element[][] = [[robot], []];
  // The list grows while it is walked.
  for (const { tag, children } of read) {
    const known = CHILDREN.get(tag);
    if (known) for (const child of children) (known.includes(child.tag) ? read : unread).push(child);
  }
  return warnOfUnknown(unread, read, ATTRIBUTES);
}
