/** The equations between a joint's two frames, for each motion that it may allow. All derivatives follow from these. */
import type { Scalar } from '../../expr/graph.js';
import { div, dot, mul, square, sub } from '../../expr/scalar.js';
import { AXES, cross, minus, times, ZERO, type Vector } from '../../expr/vector.js';
import type { JointMotion } from '../../format/joint-types.js';
import type { JointFrame, Joint } from './joint-frames.js';

/** One equation, and the force and the torque about its point that a unit multiplier takes from the second body. */
export interface JointEquation {
  value: Scalar;
  unit: 'length' | 'angle';
  force: Vector;
  torque: Vector;
}

type Rule = (first: JointFrame, second: JointFrame, length: Scalar) => JointEquation[];

/** The second point lies in the plane through the first that is normal to `direction`. */
function noGapAlong(direction: Vector, first: JointFrame, second: JointFrame): JointEquation {
  return {
    value: dot(direction, minus(second.point, first.point)),
    unit: 'length',
    force: direction,
    torque: ZERO,
  };
}

/** A vector of the first body is perpendicular to one of the second. */
function perpendicular(onFirst: Vector, onSecond: Vector): JointEquation {
  return { value: dot(onFirst, onSecond), unit: 'angle', force: ZERO, torque: cross(onSecond, onFirst) };
}

const together: Rule = (a, b) => AXES.map((direction) => noGapAlong(direction, a, b));
const onLine: Rule = (a, b) => [noGapAlong(a.normal, a, b), noGapAlong(a.binormal, a, b)];
const inPlane: Rule = (a, b) => [noGapAlong(a.axis, a, b)];
const parallelAxes: Rule = (a, b) => [perpendicular(a.normal, b.axis), perpendicular(a.binormal, b.axis)];
const parallelNormals: Rule = (a, b) => [perpendicular(a.binormal, b.normal)];
const crossedAxes: Rule = (a, b) => [perpendicular(a.axis, b.axis)];

/** (d·d − l²) / 2l, which is near |d| − l and needs no square root. */
const apart: Rule = (a, b, length) => {
  const gap = minus(b.point, a.point);
  const value = mul(sub(dot(gap, gap), square(length)), div(0.5, length));
  return [{ value, unit: 'length', force: times(div(1, length), gap), torque: ZERO }];
};

const TRANSLATIONS: Record<JointMotion['translation'], Rule[]> = {
  none: [together],
  alongAxis: [onLine],
  inPlane: [inPlane],
  onSphere: [apart],
  any: [],
};

const ROTATIONS: Record<JointMotion['rotation'], Rule[]> = {
  none: [parallelAxes, parallelNormals],
  aboutAxis: [parallelAxes],
  axesCrossed: [crossedAxes],
  any: [],
};

/** Both frames are given in the same axes. */
export function jointEquations(joint: Joint, first: JointFrame, second: JointFrame): JointEquation[] {
  const rules = [...TRANSLATIONS[joint.translation], ...ROTATIONS[joint.rotation]];
  return rules.flatMap((rule) => rule(first, second, joint.length));
}

/** How many equations a joint has in three dimensions. */
export function equationCount(joint: Joint): number {
  return jointEquations(joint, ...joint.ends).length;
}
