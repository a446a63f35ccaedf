/** Finds the joints that move no mass. Nothing determines how they move, so a run would refuse them. */
import { cross, dot, norm, subtract } from '../../linalg/geometry.js';
import { combined, type Inertial, placed, trace } from '../inertia.js';
import { hasOneValue, type Joint, type Link, type Robot } from '../model.js';

/** What hangs on a link's joints. */
interface Load {
  /** The link and all beyond it, as drawn, in its frame. */
  parts: Inertial[];
  /** Whether no joint beyond the link moves a mass. */
  isRigid: boolean;
  isInLoop: boolean;
}

export function idleJoints({ links, loops, couplings }: Robot): Set<Joint> {
  const ends = new Set(loops.flatMap(({ ends }) => ends.map(({ link }) => link)));
  const loads = new Map(
    links.map((link): [Link, Load] => [
      link,
      { parts: [link.inertial], isRigid: true, isInLoop: ends.has(link) },
    ]),
  );
  const idle = new Set<Joint>();
  for (const link of links.slice(1).toReversed()) {
    const [{ parts, isRigid, isInLoop }, outer] = [link, link.parent as Link].map(
      (each) => loads.get(each) as Load,
    );
    const whole = combined(parts);
    const isEmpty = whole.mass === 0 && trace(whole.tensor) === 0;
    for (const joint of isInLoop ? [] : link.joints.filter(({ armature }) => armature === 0)) {
      if (isEmpty || (isRigid && joint === link.joints.at(-1) && liesOnAxis(whole, joint))) idle.add(joint);
    }
    outer.parts.push(placed(link.pose, whole));
    outer.isRigid &&= isRigid && link.joints.every((joint) => idle.has(joint));
    outer.isInLoop ||= isInLoop;
  }
  // A joint that is coupled to one that moves a mass, or that is locked, has its motion.
  for (let count = Infinity; idle.size < count;) {
    count = idle.size;
    for (const { follower, leader } of couplings) {
      if (leader && idle.has(leader) && idle.has(follower)) continue;
      for (const joint of [follower, leader ?? follower]) idle.delete(joint);
    }
  }
  return idle;
}

/** Whether the joint is a hinge about which the mass has no moment, as a wheel has none if its file gives only a mass. */
function liesOnAxis({ mass, center, tensor }: Inertial, { type, point, axis }: Joint): boolean {
  const own = tensor.reduce((sum, column, i) => sum + axis[i] * dot(column, axis), 0);
  const arm = subtract(center, point);
  const moment = own + mass * norm(cross(axis, arm)) ** 2;
  return type === 'hinge' && moment <= 1e-14 * (trace(tensor) + mass * dot(arm, arm));
}

/** A driver can hold a hinge or a slide. An idle joint of several freedoms is taken away, which welds its link. */
export function weldIdleJoints({ links }: Robot, idle: ReadonlySet<Joint>): Joint[] {
  const welded = new Set([...idle].filter((joint) => !hasOneValue(joint)));
  for (const link of links) link.joints = link.joints.filter((joint) => !welded.has(joint));
  return [...welded];
}
