/** Writes the links as bodies, and the joints that hang each on its parent. */
import { AXES, type Pose, rotate, toGlobal } from '../../linalg/geometry.js';
import { displacement, hasOneValue, type Joint, type Link } from '../model.js';
import { compose, IDENTITY, invert } from '../rotation.js';
import { type Draft, DraftBody, type Entry, frameKeys, round, type Value, valueText } from './draft.js';
import type { Start } from './start.js';

/** A joint between two bodies of the problem. `drawn` is the pose of the second in the first. */
export interface Mounted {
  joint: Joint;
  name: string;
  first: DraftBody;
  second: DraftBody;
  drawn: Pose;
}

const TYPES = { hinge: 'revolute', slide: 'prismatic', ball: 'spherical', planar: 'planar' };

/** The file's own names are handed out first, so that no name made up here takes one of them. */
export function claimNames(draft: Draft, links: Link[]): void {
  const named = <T extends { name?: string }>(items: T[]): T[] =>
    items.toSorted((a, b) => Number(!a.name) - Number(!b.name));
  for (const link of named(links)) {
    draft.bodyOf.set(link, new DraftBody(draft.names.claim(link.name ?? 'body', link.name ? 'body' : '')));
  }
  const joints = links.flatMap((link) => {
    const owner = draft.body(link).name;
    if (link.joints.length === 0)
      return [{ key: link as Link | Joint, name: link.weldName, madeUp: `${owner}_weld` }];
    return link.joints.map((joint) => ({ key: joint, name: joint.name, madeUp: `${owner}_${joint.type}` }));
  });
  for (const { key, name, madeUp } of named(joints)) {
    draft.nameOf.set(key, draft.names.claim(name ?? madeUp, name ? 'joint' : ''));
  }
}

/** Between several joints of one link stand bodies without mass, which are drawn where the link is. */
export function addLink(draft: Draft, link: Link, { values }: Start): Mounted[] {
  const body = draft.body(link);
  let [first, drawn] = [draft.body(link.parent as Link), link.pose];
  const mounted = link.joints.map((joint, i) => {
    const name = draft.nameOf.get(joint) as string;
    const second =
      i === link.joints.length - 1 ? body : new DraftBody(draft.names.claim(`${name}_frame`, 'body'));
    const motion = displacement(joint, values.get(joint));
    second.pose = compose(first.pose, compose(drawn, motion));
    const result = { joint, name, first, second, drawn };
    draft.bodies.push(second);
    [first, drawn] = [second, IDENTITY];
    return result;
  });
  if (mounted.length === 0) addWeld(draft, link);
  for (const each of mounted) if (each.joint.type !== 'free') draft.joints[each.name] = jointEntry(each);
  body.inertial = link.inertial;
  return mounted;
}

function addWeld(draft: Draft, link: Link): void {
  const [parent, body, name] = [
    draft.body(link.parent as Link),
    draft.body(link),
    draft.nameOf.get(link) as string,
  ];
  body.pose = compose(parent.pose, link.pose);
  draft.bodies.push(body);
  const between = [parent.pointAt(link.pose.position, body.name), `${body.name}.origin`];
  draft.joints[name] = { type: 'fixed', between, ...frameKeys(AXES[2], invert(link.pose).orientation) };
}

/** The frames are those in which the joint's value is 0, so that `angle` or `travel` is the file's own value. */
function jointEntry({ joint, name, first, second, drawn }: Mounted): Entry {
  const atZero = compose(drawn, displacement(joint, 0));
  const between = [first.pointAt(toGlobal(atZero, joint.point), name), second.pointAt(joint.point, name)];
  const entry = { type: TYPES[joint.type as keyof typeof TYPES], between };
  if (joint.type === 'ball') return entry;
  const axis = rotate(atZero.orientation, joint.axis);
  const frames = frameKeys(axis, invert(atZero).orientation, hasOneValue(joint));
  const limitText = (limit: number): Value =>
    Number.isFinite(limit) ? valueText(joint, limit) : limit < 0 ? '-inf' : 'inf';
  const limits = joint.limits?.some(Number.isFinite) ? joint.limits.map(limitText) : undefined;
  return { ...entry, ...frames, armature: round(joint.armature) || undefined, limits };
}
