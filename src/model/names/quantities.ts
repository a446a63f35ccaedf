/** What bodies, joints, drivers and forces offer to expressions, as `owner.name`. */
import type { Node, Scalar } from '../../expr/graph.js';
import { neg } from '../../expr/scalar.js';
import type { Value } from '../../expr/value.js';
import type { Vector } from '../../expr/vector.js';
import { GROUND, type Body } from '../elements/bodies.js';
import type { Joint } from '../elements/joint-frames.js';
import { HAS_ANGLE, HAS_TRAVEL } from '../elements/joints.js';
import type { Mechanism } from '../mechanism.js';
import { globalOmega } from '../coordinates/pose.js';
import type { Spec } from '../../format/spec.js';
import { MULTIPLIER, POSITION, VELOCITY } from '../tags.js';

export interface Offer {
  uses: number;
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

function jointOffers(name: string, type: string): Offers {
  if (type === 'equation') return [];
  const joint = (mechanism: Mechanism): Joint => mechanism.joints.get(name) as Joint;
  const offers: Offers = [
    ['force', { uses: MULTIPLIER, build: (m) => m.linkage.reaction(joint(m), 'force') }],
    ['torque', { uses: MULTIPLIER, build: (m) => m.linkage.reaction(joint(m), 'torque') }],
  ];
  if (HAS_ANGLE.has(type))
    offers.push(['angle', { uses: POSITION, build: (m) => m.linkage.jointAngle(joint(m)) }]);
  if (HAS_TRAVEL.has(type))
    offers.push(['travel', { uses: POSITION, build: (m) => m.linkage.travel(joint(m)) }]);
  return offers;
}

function springOffers(name: string): Offers {
  return [
    ['length', { uses: POSITION, build: (m, offset) => m.passives.get(name, offset).length as Scalar }],
    [
      'tension',
      { uses: POSITION | VELOCITY, build: (m, offset) => m.forces.get(name, offset).tension as Scalar },
    ],
  ];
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
  if (force) return new Map(force.type === 'spring' ? springOffers(owner) : []);
  if (!spec.drivers.has(owner)) return undefined;
  return new Map([['effort', { uses: MULTIPLIER, build: (m) => neg(m.multipliers.get(owner) as Node) }]]);
}
