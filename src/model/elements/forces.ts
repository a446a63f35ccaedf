/** The force elements. Each is a list of loads and a potential energy. */
import type { Path } from '../../errors.js';
import type { Scalar } from '../../expr/graph.js';
import { add, dot, mul, neg, ratio, root, square, sub } from '../../expr/scalar.js';
import { minus, times, type Vector } from '../../expr/vector.js';
import type { Body } from './bodies.js';
import type { Coordinates } from '../coordinates/coordinates.js';
import { findPoint, type Joint } from './joint-frames.js';
import type { Linkage } from '../coordinates/linkage.js';
import { OF_STATE, type Reader } from '../names/reader.js';
import { turnBack } from '../coordinates/rotation.js';
import type { ForceSpec } from '../../format/spec.js';

/** `effort` acts along `rate`, which is linear in the velocities. Their product is its power. */
export interface Load {
  effort: Scalar;
  rate: Scalar;
}

/** What is known of an element from positions alone, and so may be used in its own actuator. */
export interface Passive {
  potential: Scalar;
  /** For a spring: from its first point to its second, and how far. */
  span?: Vector;
  length?: Scalar;
  restLength?: Scalar;
  /** k (l − l0) + c l′, or the same for the angle. */
  resistance: Scalar;
  stiffness: Scalar;
  damping: Scalar;
}

export interface Force {
  loads: Load[];
  tension?: Scalar;
  /** Where it is not zero, a spring needs a direction, and cannot shrink to a point. */
  preload?: Scalar;
  /** Zero if it has no part across the plane with this normal. */
  outOfPlane(normal: number): Scalar[];
}

export interface ForceContext {
  reader: Reader;
  bodies: ReadonlyMap<string, Body>;
  joints: ReadonlyMap<string, Joint>;
  linkage: Linkage;
  coordinates: Coordinates;
}

type SpecOf<Type> = Extract<ForceSpec, { type: Type }>;

function along(efforts: Vector, rates: Vector): Load[] {
  return efforts.map((effort, i) => ({ effort, rate: rates[i] }));
}

export function readPassive(
  context: ForceContext,
  name: string,
  spec: SpecOf<'spring' | 'torsion'>,
): Passive {
  const { reader, linkage, coordinates } = context;
  const at = (key: string): Path => ['forces', name, key];
  const stiffness = reader.scalar(at('stiffness'), spec.stiffness);
  const damping = reader.scalar(at('damping'), spec.damping);
  const law = (x: Scalar, rest: Scalar): Passive => ({
    stiffness,
    damping,
    potential: mul(mul(0.5, stiffness), square(sub(x, rest))),
    resistance: add(mul(stiffness, sub(x, rest)), mul(damping, coordinates.der(x))),
  });
  if (spec.type === 'torsion') {
    const angle = linkage.jointAngle(context.joints.get(spec.joint) as Joint);
    return law(angle, reader.scalar(at('restAngle'), spec.restAngle));
  }
  const [from, to] = spec.between.map((end) => linkage.point(...findPoint(context.bodies, end)));
  const span = minus(to, from);
  const length = root(dot(span, span));
  const restLength = reader.scalar(at('restLength'), spec.restLength);
  return { ...law(length, restLength), span, length, restLength };
}

/**
 * tension = k (l − l0) + c l′ − actuator, along the span d.
 * The force on the second point is −(k + (c l′ − k l0 − actuator) / l) d, so that a spring of zero rest length
 * stays smooth where l = 0. There the damper acts along the relative velocity, which is where d points next.
 */
function spring({ coordinates }: ForceContext, passive: Passive, actuator: Scalar): Force {
  const { span, length, restLength, stiffness, damping } = passive as Required<Passive>;
  const inverse = ratio(1, length);
  const preload = add(mul(stiffness, restLength), actuator);
  const rates = coordinates.derVector(span);
  const perLength = add(stiffness, mul(sub(mul(damping, coordinates.der(length)), preload), inverse));
  const atPoint = mul(damping, sub(1, ratio(length, length)));
  const force = minus(times(neg(perLength), span), times(atPoint, rates));
  return {
    loads: along(force, rates),
    tension: sub(passive.resistance, actuator),
    preload,
    outOfPlane: () => [],
  };
}

/** The torque on the second body is actuator − k (θ − θ0) − c θ′. */
function torsion(context: ForceContext, spec: SpecOf<'torsion'>, passive: Passive, actuator: Scalar): Force {
  const rate = context.coordinates.der(context.linkage.jointAngle(context.joints.get(spec.joint) as Joint));
  return { loads: [{ effort: sub(actuator, passive.resistance), rate }], outOfPlane: () => [] };
}

function pointForce(
  { linkage, bodies, coordinates }: ForceContext,
  spec: SpecOf<'force'>,
  value: Vector,
): Force {
  const velocity = coordinates.derVector(linkage.point(...findPoint(bodies, spec.at)));
  return { loads: along(value, velocity), outOfPlane: (normal) => [value[normal]] };
}

function torque({ linkage, bodies }: ForceContext, spec: SpecOf<'torque'>, value: Vector): Force {
  const { matrix, omega } = linkage.layout.pose(bodies.get(spec.body) as Body);
  return {
    loads: along(turnBack(matrix, value), omega),
    outOfPlane: (normal) => value.filter((_, i) => i !== normal),
  };
}

export function readForce(
  context: ForceContext,
  name: string,
  spec: ForceSpec,
  passive: () => Passive,
): Force {
  if (spec.type === 'force' || spec.type === 'torque') {
    const value = context.reader.vector(['forces', name, 'value'], spec.value, OF_STATE);
    return spec.type === 'force' ? pointForce(context, spec, value) : torque(context, spec, value);
  }
  const actuator = context.reader.scalar(['forces', name, 'actuator'], spec.actuator, OF_STATE);
  return spec.type === 'spring'
    ? spring(context, passive(), actuator)
    : torsion(context, spec, passive(), actuator);
}
