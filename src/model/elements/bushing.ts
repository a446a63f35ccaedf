/**
 * A bushing: springs and dampers along and about the first body's axes. It is slack where its two points coincide and
 * the axes of its two bodies are parallel. All vectors below are in the first body's axes.
 *
 *     d    from the first point to the second
 *     e    = (e0, v), the Euler parameters of the second body relative to the first, for an angle θ about a unit vector u
 *     φ    = 2 v = 2 sin(θ/2) u, which is θ u for small angles
 *     ω    the angular velocity of the second body relative to the first
 *
 * The potential is ½ d·K d + ½ φ·Kr φ, which is smooth at any angle and the same for e and −e.
 * Since φ′ = e0 ω + ω × v, the force and the torque on the second body, at its point, are
 *
 *     f = −K d − C d′,     τ = −(e0 m + v × m) − Cr ω,     with m = Kr φ.
 */
import { add, dot, mul } from '../../expr/scalar.js';
import { isVector } from '../../expr/value.js';
import { cross, minus, plus, times, vector, type Vector } from '../../expr/vector.js';
import { carryPoint, carryVector, globalOmega, relativePoses } from '../coordinates/pose.js';
import { compose, inverse, turnBack, vectorPart } from '../coordinates/rotation.js';
import { PARAMETERS } from '../names/reader.js';
import { POSITION, VELOCITY } from '../tags.js';
import { along, type ForceLaw } from './force-law.js';
import { findPoint } from './joint-frames.js';

const KEYS = ['stiffness', 'damping', 'rotationalStiffness', 'rotationalDamping'] as const;

const scaled = (diagonal: Vector, x: Vector): Vector => vector((i) => mul(diagonal[i], x[i]));

export const bushing: ForceLaw<'bushing'> = {
  offers: { force: POSITION | VELOCITY, torque: POSITION | VELOCITY },
  turns: ({ between: [first, second], rotationalStiffness, rotationalDamping }) =>
    rotationalStiffness === 0 && rotationalDamping === 0 ? [first.body] : [first.body, second.body],
  read({ reader, bodies, linkage, coordinates }, spec, at) {
    const [K, C, Kr, Cr] = KEYS.map((key) => {
      const value = reader.any(at(key), spec[key], PARAMETERS)?.value ?? NaN;
      return isVector(value) ? value : vector(() => value);
    });
    const ends = spec.between.map((end) => findPoint(bodies, end));
    const poses = ends.map(([body]) => linkage.layout.pose(body));
    const [first, second] = relativePoses(poses[0], poses[1]).poses;
    const [from, to] = [carryPoint(first, ends[0][1]), carryPoint(second, ends[1][1])];

    const d = turnBack(first.matrix, minus(to, from));
    const rate = coordinates.derVector(d);
    const force = times(-1, plus(scaled(K, d), scaled(C, rate)));

    const e = compose(inverse(first.euler), second.euler);
    const phi = times(2, vectorPart(e));
    const m = scaled(Kr, phi);
    const omega = turnBack(first.matrix, minus(globalOmega(second), globalOmega(first)));
    const torque = times(-1, plus(plus(times(e[0], m), cross(vectorPart(e), m)), scaled(Cr, omega)));
    return {
      potential: mul(0.5, add(dot(d, scaled(K, d)), dot(phi, m))),
      quantities: { force: carryVector(poses[0], force), torque: carryVector(poses[0], torque) },
      complete: () => ({ loads: [...along(force, rate), ...along(torque, omega)] }),
    };
  },
};
