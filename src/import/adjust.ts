/** Changes a robot as the options ask: how its base is held, and what its joints go without. */
import type { Diagnostic } from '../errors.js';
import { warnOf } from './left-out.js';
import { type Link, plainJoint, type Robot } from './model.js';
import type { Place } from './xml.js';

/** A base is a link that hangs on the world, or on a root that only stands for the world. */
export function setBase(
  { links }: Robot,
  base: 'fixed' | 'floating' | undefined,
  place: Place,
): Diagnostic[] {
  const [world] = links;
  const isFree = ({ joints }: Link): boolean => joints[0]?.type === 'free';
  const carriers = new Set(links.filter(isFree).map(({ parent }) => parent));
  const standIns = links.filter(
    (link) =>
      link.parent === world && link.inertial.mass === 0 && link.joints.length === 0 && carriers.has(link),
  );
  const bases = links.filter(
    (link) => [world, ...standIns].includes(link.parent as Link) && !standIns.includes(link),
  );
  for (const link of bases) {
    if (base === 'fixed' && isFree(link)) Object.assign(link, { weldName: link.joints[0].name, joints: [] });
    if (base === 'floating' && link.joints.length === 0) link.joints = [plainJoint('free', place)];
  }
  const isLost = base === 'floating' && !bases.some(isFree);
  return warnOf(
    isLost ? [{ place }] : [],
    'No base floats, since each hangs on the world by a joint',
    'Put a body around them.',
  );
}

export function strip({ links }: Robot, without: readonly string[] = []): Diagnostic[] {
  const joints = links.flatMap((link) => link.joints);
  const limited = without.includes('limits') ? joints.filter(({ limits }) => limits) : [];
  const rough = without.includes('friction') ? joints.filter(({ friction }) => friction > 0) : [];
  for (const joint of limited) joint.limits = undefined;
  for (const joint of rough) joint.friction = 0;
  return [
    ...warnOf(
      limited,
      'As asked, the limits of these joints are left out',
      'They can move beyond their range.',
    ),
    ...warnOf(rough, 'As asked, the dry friction of these joints is left out', 'They do not stick.'),
  ];
}
