/** The equalities `connect`, `weld` and `joint`. They are soft in MuJoCo, and rigid here. */
import type { Pose, Vector3 } from '../../linalg/geometry.js';
import { ancestry, type Coupling, hasOneValue, type Link, type Loop } from '../model.js';
import { compose, IDENTITY, invert, normalized, ORIGIN } from '../rotation.js';
import { number, numbers, required, vector } from '../attributes.js';
import { type Element, refuse } from '../xml.js';
import type { Tree } from './bodies.js';

function drawnPose(link: Link): Pose {
  return ancestry(link).reduce((inner, { pose }) => compose(pose, inner), IDENTITY);
}

export function readLoop(element: Element, tree: Tree): Loop {
  const { tag, place, attributes } = element;
  const loop = {
    name: attributes.name,
    place,
    isWeld: tag === 'weld' && number(element, 'torquescale') !== 0,
  };
  if (attributes.site1 !== undefined) {
    const [first, second] = ['site1', 'site2'].map((key) => tree.sites.get(required(element, key), place));
    return { ...loop, ends: [first, second] };
  }
  const first = tree.links.get(required(element, 'body1'), place);
  const second = tree.links.get(attributes.body2 ?? 'world', place);
  const anchor = { ...IDENTITY, position: vector(element, 'anchor') ?? ORIGIN };
  const secondInFirst = compose(invert(drawnPose(first)), drawnPose(second));
  // The anchor of a connect is in the first body, and that of a weld is in the second.
  const frames =
    tag === 'connect'
      ? [anchor, compose(invert(secondInFirst), anchor)]
      : [relativePose(element) ?? compose(secondInFirst, anchor), anchor];
  return {
    ...loop,
    ends: [
      { link: first, frame: frames[0] },
      { link: second, frame: frames[1] },
    ],
  };
}

/** Where a weld's anchor lies in the first body. A quaternion of zeros leaves that to the drawn pose. */
function relativePose(weld: Element): Pose | undefined {
  const values = numbers(weld, 'relpose', 7);
  if (!values?.slice(3).some((value) => value !== 0)) return undefined;
  return { position: values.slice(0, 3) as Vector3, orientation: normalized(values.slice(3)) };
}

export function readCoupling(element: Element, { joints }: Tree): Coupling {
  const { place, attributes } = element;
  const follower = joints.get(required(element, 'joint1'), place);
  const leader = attributes.joint2 === undefined ? undefined : joints.get(attributes.joint2, place);
  if (leader === follower || !hasOneValue(follower) || !hasOneValue(leader ?? follower)) {
    refuse(place, 'A joint equality ties a hinge or a slide to another one.', 'Correct it, or remove it.');
  }
  const [offset, slope = 1, ...higher] = numbers(element, 'polycoef', 1, 5) ?? [0];
  const name = attributes.name ?? `${follower.name}_coupling`;
  return { name, follower, leader, coefficients: [offset, slope, ...higher] };
}
