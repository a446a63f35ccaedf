/**
 * A contact keeps its gap g at or above 0. While it is closed it is a constraint, and its force f is never negative:
 *
 *     g ≥ 0,   f ≥ 0,   g f = 0;     at an impact   ġ⁺ = −e ġ⁻   (Newton's law, with the restitution e)
 *
 * A joint's limits are two such contacts.
 */
import type { Path } from '../../errors.js';
import type { Node, Scalar } from '../../expr/graph.js';
import { exceeds } from '../../expr/piecewise.js';
import { gate, neg, sub } from '../../expr/scalar.js';
import { controlValue } from '../../expr/switches.js';
import { hasAngle } from '../../format/joint-types.js';
import type { ContactSpec, PairJointSpec, Quantity } from '../../format/spec.js';
import type { Row } from '../coordinates/coordinates.js';
import { readCoordinate, type ForceContext } from './force-law.js';
import type { Joint } from './joint-frames.js';

export interface Contact {
  /** Its own name, or that of the joint whose limit it is. */
  name: string;
  gap: Scalar;
  restitution: Scalar;
  /** 1 while it is closed, and else 0. */
  closed: Scalar;
  force: Scalar;
  /** Absent where drivers make the motion, since a contact can then only be checked. The control is 1 while it is closed. */
  constraint?: { row: Row; control: Node };
}

function contact(context: ForceContext, name: string, gap: Scalar, restitution: Scalar): Contact {
  const { coordinates, switches, isDriven } = context;
  if (isDriven) return { name, gap, restitution, closed: sub(1, exceeds(gap, 0)), force: 0 };
  const control = switches.newControl();
  const row = { ...coordinates.row(name, 'contact', gap), holdsWhile: controlValue(control) };
  coordinates.constraints.push([row]);
  const closed = row.holdsWhile;
  return {
    name,
    gap,
    restitution,
    closed,
    force: gate(closed, neg(row.multiplier)),
    constraint: { row, control },
  };
}

function readRestitution({ reader }: ForceContext, path: Path, quantity: Quantity = 0): Scalar {
  const restitution = reader.scalar(path, quantity);
  const remedy = 'Give 0 for an impact without rebound, up to 1 for one that loses no energy.';
  for (const margin of [restitution, sub(1, restitution)])
    reader.requireNonNegative(margin, path, 'The restitution is not between 0 and 1.', remedy);
  return restitution;
}

export function readContact(context: ForceContext, name: string, spec: ContactSpec): Contact {
  const gap = readCoordinate(context, ['contacts', name, 'gap'], spec.gap);
  return contact(
    context,
    name,
    gap,
    readRestitution(context, ['contacts', name, 'restitution'], spec.restitution),
  );
}

export function readLimits(context: ForceContext, joint: Joint, spec: PairJointSpec): Contact[] {
  if (!spec.limits) return [];
  const { reader, linkage } = context;
  const path = ['joints', joint.name, 'limits'];
  const [low, high] = spec.limits.map((limit, i) =>
    limit === undefined ? undefined : reader.scalar([...path, i], limit),
  );
  if (low !== undefined && high !== undefined) {
    const remedy = 'Put the lower limit first. A joint that cannot move is of type fixed.';
    reader.requirePositive(sub(high, low), path, 'The lower limit is not below the upper one.', remedy);
  }
  const x = hasAngle(joint) ? linkage.jointAngle(joint) : linkage.travel(joint);
  const restitution = readRestitution(context, ['joints', joint.name, 'restitution'], spec.restitution);
  const gaps = [...(low === undefined ? [] : [sub(x, low)]), ...(high === undefined ? [] : [sub(high, x)])];
  return gaps.map((gap) => contact(context, joint.name, gap, restitution));
}
