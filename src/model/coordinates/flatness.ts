/**
 * Whether a planar mechanism is also loaded in its plane alone. Only then are the reactions across the plane zero,
 * so that the equations across it, whose multipliers they would be, can be left out.
 */
import { parse } from '../../expr/parse.js';
import type { Syntax } from '../../expr/syntax.js';
import { isVector } from '../../expr/value.js';
import { AXIS_NAMES, isZero } from '../../expr/vector.js';
import { partsOf } from '../../expr/walk.js';
import type { Mechanism } from '../mechanism.js';
import type { Names } from '../names/names.js';
import { hasAngle, hasTravel, type JointMotion } from '../../format/joint-types.js';
import type { Spec } from '../../format/spec.js';

/** Whether the joint's reaction stays in the plane of a mechanism that is loaded in that plane. */
function reactsInPlane(joint: JointMotion): boolean {
  return joint.rotation !== 'axesCrossed' && !(hasAngle(joint) && hasTravel(joint));
}

/** Whether this part of a coordinate along which something pushes might lead across the plane. */
function mayLeavePlane(part: Syntax, spec: Spec, names: Names, normal: number): boolean {
  if (part.kind === 'member') return part.name === AXIS_NAMES[normal] || /^e[0-3]$/.test(part.name);
  if (part.kind === 'call') return part.name === 'cross' || spec.functions.has(part.name);
  if (part.kind !== 'name') return part.kind === 'vector';
  if (!spec.parameters.has(part.name)) return spec.outputs.has(part.name);
  return isVector(names.parameters.definitions.get(part.name, 0));
}

export function isFlat(spec: Spec, names: Names, mechanism: Mechanism): boolean {
  const { layout } = mechanism.linkage;
  const { normal } = layout;
  const bodies = [...mechanism.bodies.values()];
  const across = [
    mechanism.gravity[normal],
    ...bodies.flatMap(({ points }) => [...points.values()].map((point) => point[normal])),
    ...bodies.flatMap(({ inertia }) => inertia[normal].filter((_, i) => i !== normal)),
    ...mechanism.allForces().flatMap((force) => force.outOfPlane?.(normal) ?? []),
  ];
  const equations = [
    ...[...spec.drivers.values()].map(({ coordinate }) => coordinate),
    ...[...spec.forces.values()].flatMap((force) => ('coordinate' in force ? [force.coordinate] : [])),
    ...[...spec.contacts.values()].map(({ gap }) => gap),
    ...[...spec.joints.values()].flatMap((joint) => (joint.type === 'equation' ? [String(joint.zero)] : [])),
  ];
  return (
    layout.isPlanar &&
    isZero(across) &&
    [...mechanism.joints.values()].every(reactsInPlane) &&
    !equations.some((text) => partsOf(parse(text)).some((part) => mayLeavePlane(part, spec, names, normal)))
  );
}
