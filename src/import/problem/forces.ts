/** Writes the springs, dampers, rotors and dry friction of the joints as forces. */
import { AXES, norm, rotate, times, toGlobal, type Vector3 } from '../../linalg/geometry.js';
import { tensorOf } from '../inertia.js';
import { warnOf } from '../left-out.js';
import { hasOneValue } from '../model.js';
import { ORIGIN } from '../rotation.js';
import { angleText, type Draft, DraftBody, powerText, round, roundAll, sumText } from './draft.js';
import type { Mounted } from './tree.js';

export function addJointForces(draft: Draft, joints: Mounted[], gravity: Vector3): void {
  const lost: Mounted[] = [];
  for (const mounted of joints) {
    if (hasOneValue(mounted.joint)) addScalarLaws(draft, mounted);
    else if (!addSpatialLaws(draft, mounted, gravity)) lost.push(mounted);
  }
  const items = lost.map(({ name, joint }) => ({ name: joint.name ?? name, place: joint.place }));
  const cause =
    'On these joints of several freedoms, dry friction, armature or a nonlinear or planar law is left out';
  draft.warnings.push(...warnOf(items, cause, 'Replace each by hinges and slides.'));
}

export function addLift(draft: Draft, { name }: DraftBody, lift: Vector3): void {
  if (norm(lift) > 0)
    draft.addForce(name, 'lift', { type: 'force', at: `${name}.center`, value: roundAll(lift) });
}

function addScalarLaws(draft: Draft, { joint, name }: Mounted): void {
  const coordinate = draft.coordinate(joint);
  const rate = `der(${coordinate})`;
  const { stiffness, damping, slackAt } = joint;
  const terms: [number, string][] = [
    ...stiffness.map((k, i): [number, string] => [-k, powerText(coordinate, slackAt, i + 1)]),
    ...damping.map((c, i): [number, string] => [-c, [rate, `${rate} * abs(${rate})`, `${rate}^3`][i]]),
  ];
  const kind = stiffness.some(Boolean) ? 'spring' : 'damper';
  if (joint.type === 'hinge' && ![...stiffness.slice(1), ...damping.slice(1)].some(Boolean)) {
    const [k, c] = [stiffness, damping].map(([linear = 0]) => round(linear) || undefined);
    const restAngle = (k && angleText(slackAt)) || undefined;
    if (k || c)
      draft.addForce(name, kind, { type: 'torsion', joint: name, stiffness: k, restAngle, damping: c });
  } else if (terms.some(([coefficient]) => coefficient !== 0)) {
    draft.addForce(name, kind, { type: 'effort', coordinate, value: sumText(terms) });
  }
  if (joint.friction > 0)
    draft.addForce(name, 'friction', { type: 'friction', coordinate, limit: round(joint.friction) });
}

/** For a ball, free or planar joint. Tells whether all its laws could be written. */
function addSpatialLaws(draft: Draft, mounted: Mounted, gravity: Vector3): boolean {
  const { joint, name, first, second, drawn } = mounted;
  const [k, c] = [joint.stiffness, joint.damping].map(([linear = 0]) => round(linear) || undefined);
  const slides = joint.type !== 'ball';
  // The joint stops all other motion, so a damper on every axis is a damper on the joint's freedoms.
  if (c || (k && slides)) {
    const between = [first.pointAt(toGlobal(drawn, joint.point), name), second.pointAt(joint.point, name)];
    const along = slides ? { stiffness: k, damping: c } : {};
    draft.addForce(name, 'bushing', { type: 'bushing', between, ...along, rotationalDamping: c });
  }
  const cosine = turnCosine(mounted);
  if (k) {
    // The potential ½ k θ² gives the effort k θ / sin θ along cos θ. The sine is kept from zero, where that is 0 / 0.
    const sine = `((1 - (${cosine})^2)^2 + 1e-24)^0.25`;
    draft.addForce(name, 'spring', {
      type: 'effort',
      coordinate: cosine,
      value: `${k} * atan2(${sine}, ${cosine}) / ${sine}`,
    });
  }
  if (joint.limits && joint.limits[1] < Math.PI) {
    draft.contacts[draft.names.claim(`${name}_limit`, 'contact')] = {
      gap: `${cosine} - cos(${angleText(joint.limits[1])})`,
    };
  }
  const keepsRotor = joint.armature === 0 || first === draft.ground;
  if (keepsRotor && joint.armature !== 0) addRotor(draft, mounted, gravity);
  return (
    keepsRotor &&
    joint.friction === 0 &&
    ![...joint.stiffness.slice(1), ...joint.damping.slice(1)].some(Boolean)
  );
}

/** cos θ = (tr R − 1) / 2, for the rotation R by an angle θ from the drawn pose. */
function turnCosine({ first, second, drawn }: Mounted): string {
  const global = ({ name }: DraftBody, v: Vector3): string => `rotate(${name}, [${roundAll(v).join(', ')}])`;
  const diagonal = AXES.map(
    (axis) => `dot(${global(first, rotate(drawn.orientation, axis))}, ${global(second, axis)})`,
  );
  return `(${diagonal.join(' + ')} - 1) / 2`;
}

/** Against the ground, an armature is a body welded on: an inertia, and on a free joint also a weightless mass. */
function addRotor(
  draft: Draft,
  { joint: { armature, type }, name, second }: Mounted,
  gravity: Vector3,
): void {
  const mass = type === 'free' ? armature : 0;
  const inertial = { mass, center: ORIGIN, tensor: tensorOf([armature, armature, armature]) };
  const rotor = new DraftBody(draft.names.claim(`${name}_armature`, 'body'), second.pose, inertial);
  draft.bodies.push(rotor);
  const between = [`${second.name}.origin`, `${rotor.name}.origin`];
  draft.joints[draft.names.claim(`${rotor.name}_weld`, 'joint')] = { type: 'fixed', between };
  addLift(draft, rotor, times(gravity, -mass));
}
