/** What bodies, joints, drivers and forces offer to expressions, as `owner.name`. */
import type { Node } from '../../expr/graph.js';
import { neg } from '../../expr/scalar.js';
import type { Value } from '../../expr/value.js';
import type { Vector } from '../../expr/vector.js';
import { GROUND, type Body } from '../elements/bodies.js';
import type { Joint } from '../elements/joint-frames.js';
import { FORCE_LAWS } from '../elements/forces.js';
import type { Mechanism } from '../mechanism.js';
import { globalOmega } from '../coordinates/pose.js';
import type { ForceType } from '../../format/force-types.js';
import { hasAngle, hasTravel, JOINT_TYPES } from '../../format/joint-types.js';
import type { JointSpec, Spec } from '../../format/spec.js';
import { MULTIPLIER, POSITION, VELOCITY } from '../tags.js';

export interface Offer {
  uses: number;
  /** Whether it may stand only where a condition does. */
  isCondition?: boolean;
  /** `offset` is where the expression names it. */
  build(mechanism: Mechanism, offset: number): Value;
}

type Offers = [string, Offer][];

function bodyOffers(name: string, points: Iterable<string>): Offers {
  const body = (mechanism: Mechanism): Body => mechanism.bodies.get(name) as Body;
  const point = (key: string): Offers[number] => [
    key,
    { uses: POSITION, build: (m) => m.linkage.point(body(m), body(m).points.get(key) as Vector) },
  ];
  const euler = [0, 1, 2, 3].map((i): Offers[number] => [
    `e${i}`,
    { uses: POSITION, build: (m) => m.linkage.layout.pose(body(m)).euler[i] },
  ]);
  return [
    ['angle', { uses: POSITION, build: (m) => m.linkage.bodyAngle(body(m)) }],
    ['omega', { uses: POSITION | VELOCITY, build: (m) => globalOmega(m.linkage.layout.pose(body(m))) }],
    ...euler,
    ...['center', ...points].map(point),
  ];
}

/** The generalized force of a driver or an equation, along its coordinate. */
function effortOffers(name: string): Offers {
  return [['effort', { uses: MULTIPLIER, build: (m) => neg(m.multipliers.get(name) as Node) }]];
}

function contactOffers(name: string): Offers {
  const uses = { gap: POSITION, force: MULTIPLIER, closed: POSITION | VELOCITY };
  return (['gap', 'force', 'closed'] as const).map((key) => [
    key,
    {
      uses: uses[key],
      isCondition: key === 'closed',
      build: (m, offset) => m.contacts.get(name, offset)[key],
    },
  ]);
}

function jointOffers(name: string, type: JointSpec['type']): Offers {
  if (type === 'equation') return effortOffers(name);
  const joint = (mechanism: Mechanism): Joint => mechanism.joints.get(name) as Joint;
  const offers: Offers = [
    ['force', { uses: MULTIPLIER, build: (m) => m.reaction(joint(m)).force }],
    ['torque', { uses: MULTIPLIER, build: (m) => m.reaction(joint(m)).torque }],
  ];
  if (hasAngle(JOINT_TYPES[type]))
    offers.push(['angle', { uses: POSITION, build: (m) => m.linkage.jointAngle(joint(m)) }]);
  if (hasTravel(JOINT_TYPES[type]))
    offers.push(['travel', { uses: POSITION, build: (m) => m.linkage.travel(joint(m)) }]);
  return offers;
}

function forceOffers(name: string, type: ForceType): Offers {
  return Object.entries(FORCE_LAWS[type].offers ?? {}).map(([key, uses]) => {
    const build: Offer['build'] = (m, offset) =>
      (m.passives.get(name, offset).quantities?.[key] ??
        m.forces.get(name, offset).quantities?.[key]) as Value;
    return [key, { uses, build, isCondition: FORCE_LAWS[type].conditions?.includes(key) }];
  });
}

/** Undefined if `owner` is no part of the mechanism. */
export function offersOf(spec: Spec, owner: string): Map<string, Offer> | undefined {
  const body = owner === GROUND ? spec.ground : spec.bodies.get(owner);
  if (body === spec.ground)
    return new Map(
      bodyOffers(owner, body.points.keys()).map(([name, offer]) => [name, { ...offer, uses: 0 }]),
    );
  if (body) return new Map(bodyOffers(owner, body.points.keys()));
  const joint = spec.joints.get(owner);
  if (joint) return new Map(jointOffers(owner, joint.type));
  const force = spec.forces.get(owner);
  if (force) return new Map(forceOffers(owner, force.type));
  if (spec.contacts.has(owner)) return new Map(contactOffers(owner));
  return spec.drivers.has(owner) ? new Map(effortOffers(owner)) : undefined;
}
