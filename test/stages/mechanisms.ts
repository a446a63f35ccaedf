/** Small mechanisms whose motion has a closed form. */
export const pin = (first, second, more = {}) => ({ type: 'revolute', between: [first, second], ...more });
export const rail = (body, axis = [1, 0, 0]) => ({
  type: 'prismatic',
  between: ['ground.O', `${body}.center`],
  axis,
});
export const ORIGIN = { points: { O: [0, 0] } };

/** x″ + c x′ + k x = 0 from x = 0 at speed 1. */
export function oscillator(more = {}) {
  return {
    parameters: { k: { value: 4, min: 0.1, max: 100 }, c: 0 },
    ground: ORIGIN,
    bodies: { block: { mass: 1 } },
    joints: { slide: rail('block') },
    forces: {
      spring: { type: 'force', at: 'block.center', value: ['-k * slide.travel - c * der(slide.travel)', 0] },
    },
    initial: { 'der(slide.travel)': 1 },
    analysis: { duration: 3 },
    ...more,
  };
}

/** A point mass on a rod of length L, whose angle is 0 along x. */
export function pendulum(more = {}) {
  return {
    gravity: [0, -9.81],
    parameters: { L: { value: 0.5 } },
    ground: ORIGIN,
    bodies: { arm: { mass: 2, center: ['L', 0], points: { a: [0, 0] } } },
    joints: { hinge: pin('ground.O', 'arm.a') },
    analysis: { duration: 1 },
    ...more,
  };
}

/** A four-bar on a base along x, driven from `phase` at unit speed. `knee` is 1 for above the base, −1 for below. */
export function fourBar([base, crank, coupler, rocker], { knee = 1, phase = 1, ...more } = {}) {
  const rod = (length, orientation) => ({ orientation, points: { a: [0, 0], b: [length, 0] } });
  const variables = Object.entries({ r1: base, r2: crank, r3: coupler, r4: rocker, phase });
  return {
    parameters: Object.fromEntries(variables.map(([name, value]) => [name, { value }])),
    ground: { points: { O: [0, 0], Q: ['r1', 0] } },
    bodies: { crank: rod('r2', phase), coupler: rod('r3', 0.6 * knee), rocker: rod('r4', 1.8 * knee) },
    joints: {
      shaft: pin('ground.O', 'crank.a'),
      elbow: pin('crank.b', 'coupler.a'),
      knee: pin('coupler.b', 'rocker.b'),
      pivot: pin('ground.Q', 'rocker.a'),
    },
    drivers: { motor: { coordinate: 'shaft.angle', motion: 'phase + t' } },
    analysis: { type: 'kinematics', duration: 6 },
    outputs: { bend: 'final(sin(rocker.angle - coupler.angle))' },
    ...more,
  };
}

/** The sine of the angle at a four-bar's knee, by the law of cosines. NaN if the loop cannot close. */
export function kneeSine({ r1, r2, r3, r4 }, angle) {
  const diagonal = r1 ** 2 + r2 ** 2 - 2 * r1 * r2 * Math.cos(angle);
  return Math.sqrt(1 - ((r3 ** 2 + r4 ** 2 - diagonal) / (2 * r3 * r4)) ** 2);
}

export function failureOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('The call did not fail.');
}

/** Where circles about p and q meet, on the left (1) or the right (−1) of the line from p to q. */
export function meet(p, rp, q, rq, side) {
  const [dx, dy] = [q[0] - p[0], q[1] - p[1]];
  const d = Math.hypot(dx, dy);
  const along = (d * d + rp * rp - rq * rq) / (2 * d);
  const across = side * Math.sqrt(rp * rp - along * along);
  return [p[0] + (along * dx - across * dy) / d, p[1] + (along * dy + across * dx) / d];
}

/** Jansen's leg with its crank along x, and no guesses. */
export function jansen() {
  const triangle = (base, left, right) => [[0, 0], [base, 0], meet([0, 0], left, [base, 0], right, 1)];
  const [[P, B, D], [C, E, F]] = [triangle(41.5, 40.1, 55.8), triangle(36.7, 49, 65.7)];
  const rods = Object.entries({ crank: 15, upper: 50, lower: 61.9, front: 39.3, back: 39.4 });
  const pins = [
    'ground.O crank.a, crank.b upper.a, crank.b lower.a, upper.b hip.B, ground.P hip.P',
    'ground.P front.a, front.b lower.b, hip.D back.a, back.b foot.E, front.b foot.C',
  ].flatMap((line) => line.split(', '));
  return {
    ground: { points: { O: [0, 0], P: [-38, -7.8] } },
    bodies: {
      ...Object.fromEntries(rods.map(([name, rod]) => [name, { rod }])),
      hip: { points: { P, B, D } },
      foot: { points: { C, E, F } },
    },
    joints: Object.fromEntries(pins.map((ends, i) => [`j${i}`, pin(...ends.split(' '))])),
    drivers: { motor: { coordinate: 'j0.angle', motion: '2 * pi * t' } },
    analysis: { type: 'kinematics', duration: 1 },
    outputs: { knee: 'peak(sin(j8.angle))', bends: 'j1.angle + j2.angle + j3.angle + j6.angle + j7.angle' },
  };
}

/** The points of that leg by construction with circles, for a side of each of its three loops. */
export function jansenPoints([upper, lower, foot]) {
  const [A, P] = [
    [15, 0],
    [-38, -7.8],
  ];
  const [B, C] = [meet(P, 41.5, A, 50, upper), meet(P, 39.3, A, 61.9, lower)];
  const E = meet(meet(P, 40.1, B, 55.8, 1), 39.4, C, 36.7, foot);
  return { B, C, E, F: meet(C, 49, E, 65.7, 1) };
}
