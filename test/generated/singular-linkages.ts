/**
 * Linkages that pass through singular positions, each with an exact reduction to its crank's angle.
 * They are made of uniform rods. The parameters are the crank's starting `speed`, a `size` that scales every
 * length, and the `load`: the mass of the couplers or of the slider.
 */
import { add, dot, scale, subtract } from './vectors.js';

const GRAVITY = 9.81;
export const START_ANGLE = 1;

const polar = (radius, angle) => [radius * Math.cos(angle), radius * Math.sin(angle)];
const pin = (first, second) => ({ type: 'revolute', between: [first, second] });

/** A rod whose guess is `from` and `to`, a little off. */
function rod(mass, length, from, to) {
  const [x, y] = subtract(to, from);
  return {
    mass,
    center: [`${length} * size / 2`, 0],
    inertia: `${mass} * (${length} * size)^2 / 12`,
    points: { a: [0, 0], b: [`${length} * size`, 0] },
    position: add(from, [0.02, -0.01]),
    orientation: Math.atan2(y, x) + 0.03,
  };
}

const ORIGIN = [0, 0];
const FIRST_PIN = polar(1, START_ANGLE);
const crank = {
  bodies: { crank0: rod(1, 1, ORIGIN, FIRST_PIN) },
  joints: { foot0: pin('ground.O0', 'crank0.a') },
};

/** All loops fold flat at once, twice in a turn. With two loops, this is the double four-bar. */
export function parallelograms(loops) {
  const [points, bodies, joints] = [{ O0: ORIGIN }, { ...crank.bodies }, { ...crank.joints }];
  for (let i = 1; i <= loops; i++) {
    points[`O${i}`] = [`${i} * size`, 0];
    bodies[`crank${i}`] = rod(1, 1, [i, 0], add([i, 0], FIRST_PIN));
    bodies[`top${i}`] = rod('load', 1, add([i - 1, 0], FIRST_PIN), add([i, 0], FIRST_PIN));
    joints[`foot${i}`] = pin(`ground.O${i}`, `crank${i}.a`);
    joints[`left${i}`] = pin(`crank${i - 1}.b`, `top${i}.a`);
    joints[`right${i}`] = pin(`top${i}.b`, `crank${i}.b`);
  }
  return {
    parts: { ground: { points }, bodies, joints },
    tip: { text: `crank${loops}.b`, at: (angle) => add([loops, 0], polar(1, angle)) },
    singularAngle: Math.PI,
    rods: (angle, load) => [
      [loops + 1, ORIGIN, polar(1, angle)],
      [loops * load, polar(1, angle), polar(1, angle)],
    ],
  };
}

const sliderAt = (angle) => [2 * Math.cos(angle), 0];

/** With the rod as long as the crank, the slider passes through the crank's pivot, where it could also stay. */
export const isoscelesSliderCrank = {
  parts: {
    ground: { points: { O0: ORIGIN } },
    bodies: {
      ...crank.bodies,
      link: rod(1, 1, FIRST_PIN, sliderAt(START_ANGLE)),
      slider: { mass: 'load', position: [1.1, 0] },
    },
    joints: {
      ...crank.joints,
      elbow: pin('crank0.b', 'link.a'),
      wrist: pin('link.b', 'slider.center'),
      guide: { type: 'prismatic', between: ['ground.O0', 'slider.center'], axis: [1, 0, 0] },
    },
  },
  tip: { text: 'slider.center', at: sliderAt },
  singularAngle: Math.PI / 2,
  rods: (angle, load) => [
    [1, ORIGIN, polar(1, angle)],
    [1, polar(1, angle), sliderAt(angle)],
    [load, sliderAt(angle), sliderAt(angle)],
  ],
};

const PIVOT = [2, 0];

/**
 * The knee of a four-bar with crank 1, coupler 3, rocker 2 and base 2. The diagonal e from the crank's pin to the
 * pivot has e² − 1 = 8 sin²(θ/2), so Heron's formula has a root that is smooth through θ = 0.
 */
function kneeAt(angle) {
  const diagonal = subtract(PIVOT, polar(1, angle));
  const squared = dot(diagonal, diagonal);
  const fourAreas = Math.sqrt(8 * (25 - squared)) * Math.sin(angle / 2);
  const offset = add(scale(diagonal, 5 + squared), scale([-diagonal[1], diagonal[0]], fourAreas));
  return add(polar(1, angle), scale(offset, 1 / (2 * squared)));
}

/** Crank + coupler = rocker + base. It folds flat once in a turn, and its motion repeats after two. */
export const changePointFourBar = {
  parts: {
    ground: { points: { O0: ORIGIN, Q: ['2 * size', 0] } },
    bodies: {
      ...crank.bodies,
      coupler: rod('load', 3, FIRST_PIN, kneeAt(START_ANGLE)),
      rocker: rod(1, 2, PIVOT, kneeAt(START_ANGLE)),
    },
    joints: {
      ...crank.joints,
      elbow: pin('crank0.b', 'coupler.a'),
      knee: pin('coupler.b', 'rocker.b'),
      pivot: pin('ground.Q', 'rocker.a'),
    },
  },
  tip: { text: 'rocker.b', at: kneeAt },
  singularAngle: 2 * Math.PI,
  rods: (angle, load) => [
    [1, ORIGIN, polar(1, angle)],
    [load, polar(1, angle), kneeAt(angle)],
    [1, PIVOT, kneeAt(angle)],
  ],
};

export function problemOf({ parts }, values, rest) {
  const parameters = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }]));
  return { gravity: [0, -GRAVITY], parameters, ...parts, ...rest };
}

/** The derivative at 0 of a function that gives a list, by sixth-order differences. */
export function slope(f, step) {
  const across = (k) => subtract(f(k * step), f(-k * step));
  return scale(add(scale(across(1), 45), scale(across(2), -9), across(3)), 1 / (60 * step));
}

/** The energy is inertia · θ′² / 2 + potential. A rod with ends p and q has m (p′² + p′ q′ + q′²) / 6. */
export function reduction({ rods }, angle, { size, load }) {
  const rates = slope((shift) => rods(angle + shift, load).flatMap(([, p, q]) => [...p, ...q]), 2e-3);
  let [inertia, potential] = [0, 0];
  rods(angle, load).forEach(([mass, from, to], i) => {
    const [p, q] = [rates.slice(4 * i, 4 * i + 2), rates.slice(4 * i + 2, 4 * i + 4)];
    inertia += (mass * size ** 2 * (dot(p, p) + dot(p, q) + dot(q, q))) / 3;
    potential += (mass * GRAVITY * size * (from[1] + to[1])) / 2;
  });
  return { inertia, potential };
}
