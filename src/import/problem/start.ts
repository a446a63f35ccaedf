/** Where the joints start: as drawn, unless that is beyond a limit or breaks a coupling. */
import { ancestry, type Coupling, hasOneValue, type Joint, type Link, type Robot } from '../model.js';
import { closeLoops, innerRange, type Values } from './closure.js';

export interface Start {
  values: Values;
  /** The joints that are drawn beyond a limit, and start within it. */
  moved: Joint[];
  /** The hinges and slides that no loop or coupling determines. */
  independent: Joint[];
  /** Those that only a loop determines. */
  inLoops: Joint[];
}

export function startOf({ links, loops, couplings }: Robot): Start {
  const joints = links.flatMap((link) => link.joints).filter(hasOneValue);
  const followers = new Set(couplings.map(({ follower }) => follower));
  const inLoops = new Set(
    loops.flatMap(({ ends }) => between(ends[0].link, ends[1].link)).flatMap((link) => link.joints),
  );
  const values = new Map(
    joints.map((joint) => [
      joint,
      clamp(joint.drawnAt, inLoops.has(joint) ? innerRange(joint) : joint.limits),
    ]),
  );
  for (const coupling of couplings) keepFollowerInside(coupling, values);
  const moved = joints.filter((joint) => !followers.has(joint) && values.get(joint) !== joint.drawnAt);
  const settle = (): void => {
    // A chain of couplings, listed in any order, settles by one link in each pass.
    for (let pass = 0; pass < couplings.length; pass++) {
      if (couplings.filter((coupling) => follow(coupling, values)).length === 0) break;
    }
  };
  settle();
  const leading = joints.filter((joint) => !followers.has(joint));
  const looped = leading.filter((joint) => inLoops.has(joint));
  if (moved.some((joint) => inLoops.has(joint))) closeLoops(loops, looped, values, settle);
  return { values, moved, independent: leading.filter((joint) => !inLoops.has(joint)), inLoops: looped };
}

function clamp(value: number, limits: readonly number[] = [-Infinity, Infinity]): number {
  return Math.min(Math.max(value, Math.min(...limits)), Math.max(...limits));
}

/** Through a linear coupling, the follower's limits are limits on the leader too. */
function keepFollowerInside({ follower, leader, coefficients }: Coupling, values: Values): void {
  const [offset, slope, ...higher] = coefficients;
  if (!leader || !follower.limits || slope === 0 || higher.some(Boolean)) return;
  const limits = follower.limits.map((limit) => leader.drawnAt + (limit - follower.drawnAt - offset) / slope);
  values.set(leader, clamp(clamp(values.get(leader) ?? 0, limits), leader.limits));
}

/** Tells whether the follower had to move. */
function follow({ follower, leader, coefficients }: Coupling, values: Values): boolean {
  const x = leader ? (values.get(leader) ?? 0) - leader.drawnAt : 0;
  const before = values.get(follower);
  values.set(follower, follower.drawnAt + coefficients.reduceRight((sum, c) => sum * x + c, 0));
  return values.get(follower) !== before;
}

/** The links whose joints lie on the path through the tree from one link to the other. */
function between(first: Link, second: Link): Link[] {
  const [a, b] = [first, second].map((link) => new Set(ancestry(link)));
  return [...a, ...b].filter((link) => a.has(link) !== b.has(link));
}
