/** The law of each type of force: its loads, its potential energy and the quantities that it offers. */
import type { Path } from '../../errors.js';
import type { Scalar } from '../../expr/graph.js';
import { add, dot, mul, neg, ratio, root, square, sub } from '../../expr/scalar.js';
import { minus, times } from '../../expr/vector.js';
import type { ForceType } from '../../format/force-types.js';
import type { ForceSpec, Quantity } from '../../format/spec.js';
import { carryPoint, relativePoses } from '../coordinates/pose.js';
import { turnBack } from '../coordinates/rotation.js';
import { OF_STATE } from '../names/reader.js';
import { POSITION, VELOCITY } from '../tags.js';
import type { Body } from './bodies.js';
import { bushing } from './bushing.js';
import {
  along,
  readCoordinate,
  type Force,
  type ForceContext,
  type ForceLaw,
  type Passive,
} from './force-law.js';
import { friction } from './friction.js';
import { findPoint, type Joint } from './joint-frames.js';

/** The potential ½ k x² and the resistance k x + c x′ of a spring and damper that are stretched by x. */
function linearLaw(
  k: Scalar,
  c: Scalar,
  x: Scalar,
  rate: Scalar,
): Record<'potential' | 'resistance', Scalar> {
  return { potential: mul(mul(0.5, k), square(x)), resistance: add(mul(k, x), mul(c, rate)) };
}

/** An expression of the state, to which a `response` may add its oscillation. */
function readInput({ reader, excitations }: ForceContext, path: Path, quantity: Quantity): Scalar {
  return add(reader.scalar(path, quantity, OF_STATE), excitations.of(String(path[1])));
}

/**
 * tension = k (l − l0) + c l′ − actuator, along the span d.
 * The force on the second point is −(k + (c l′ − k l0 − actuator) / l) d, so that a spring of zero rest length
 * stays smooth where l = 0. There the damper acts along the relative velocity, which is where d points next.
 */
const spring: ForceLaw<'spring'> = {
  offers: { length: POSITION, tension: POSITION | VELOCITY },
  read(context, spec, at) {
    const { reader, bodies, linkage, coordinates } = context;
    const keys = ['stiffness', 'damping', 'restLength'] as const;
    const [k, c, restLength] = keys.map((key) => reader.scalar(at(key), spec[key]));
    const ends = spec.between.map((end) => findPoint(bodies, end));
    const [first, second] = ends.map(([body]) => linkage.layout.pose(body));
    const [from, to] = relativePoses(first, second).poses.map((pose, i) => carryPoint(pose, ends[i][1]));
    const span = minus(to, from);
    const length = root(dot(span, span));
    const { potential, resistance } = linearLaw(k, c, sub(length, restLength), coordinates.der(length));
    const complete = (): Force => {
      const actuator = readInput(context, at('actuator'), spec.actuator);
      const preload = add(mul(k, restLength), actuator);
      const rates = coordinates.derVector(span);
      const perLength = add(k, mul(sub(mul(c, coordinates.der(length)), preload), ratio(1, length)));
      const dampingAtPoint = mul(c, sub(1, ratio(length, length)));
      const force = minus(times(neg(perLength), span), times(dampingAtPoint, rates));
      return { loads: along(force, rates), quantities: { tension: sub(resistance, actuator) }, preload };
    };
    return { potential, span, quantities: { length }, complete };
  },
};

/** The torque on the second body is actuator − k (θ − θ0) − c θ′. */
const torsion: ForceLaw<'torsion'> = {
  read(context, spec, at) {
    const { reader, joints, linkage, coordinates } = context;
    const keys = ['stiffness', 'damping', 'restAngle'] as const;
    const [k, c, restAngle] = keys.map((key) => reader.scalar(at(key), spec[key]));
    const angle = linkage.jointAngle(joints.get(spec.joint) as Joint);
    const rate = coordinates.der(angle);
    const { potential, resistance } = linearLaw(k, c, sub(angle, restAngle), rate);
    const actuator = (): Scalar => readInput(context, at('actuator'), spec.actuator);
    return { potential, complete: () => ({ loads: [{ effort: sub(actuator(), resistance), rate }] }) };
  },
};

/** A global force at a point. */
const force: ForceLaw<'force'> = {
  read: ({ reader, bodies, linkage, coordinates }, spec, at) => ({
    complete() {
      const value = reader.vector(at('value'), spec.value, OF_STATE);
      const velocity = coordinates.derVector(linkage.point(...findPoint(bodies, spec.at)));
      return { loads: along(value, velocity), outOfPlane: (normal) => [value[normal]] };
    },
  }),
};

/** A global torque on a body. */
const torque: ForceLaw<'torque'> = {
  turns: ({ body }) => [body],
  read: ({ reader, bodies, linkage }, spec, at) => ({
    complete() {
      const value = reader.vector(at('value'), spec.value, OF_STATE);
      const { matrix, omegaInBody } = linkage.layout.pose(bodies.get(spec.body) as Body);
      const loads = along(turnBack(matrix, value), omegaInBody);
      return { loads, outOfPlane: (normal) => value.filter((_, i) => i !== normal) };
    },
  }),
};

/** A generalized force along a coordinate x. Its power is value · x′. */
const effort: ForceLaw<'effort'> = {
  offers: { effort: POSITION | VELOCITY },
  read: (context, spec, at) => ({
    complete() {
      const x = readCoordinate(context, at('coordinate'), spec.coordinate);
      const value = readInput(context, at('value'), spec.value);
      return {
        loads: [{ effort: value, rate: context.coordinates.der(x) }],
        quantities: { effort: value },
      };
    },
  }),
};

export const FORCE_LAWS: { [Type in ForceType]: ForceLaw<Type> } = {
  spring,
  torsion,
  force,
  torque,
  effort,
  bushing,
  friction,
};

export function bodiesTurnedBy<Type extends ForceType>(spec: ForceSpec<Type>): string[] {
  return FORCE_LAWS[spec.type].turns?.(spec) ?? [];
}

export function readForce<Type extends ForceType>(
  context: ForceContext,
  name: string,
  spec: ForceSpec<Type>,
): Passive {
  return FORCE_LAWS[spec.type].read(context, spec, (key) => ['forces', name, key]);
}
