/** Reads the motion of a generated mechanism through ordinary outputs. */
import { compile } from '../../src/index.js';
import { hinges } from './coordinates.js';
import { add, cross, rotate, subtract, ZERO } from './vectors.js';

export const AT_REST = { velocity: ZERO, omega: ZERO, acceleration: ZERO, alpha: ZERO };

function quantities({ bodies, joints, drivers, analysis }) {
  const ofBody = ({ name }) => [`${name}.center`, ...[0, 1, 2, 3].map((i) => `${name}.e${i}`)];
  const rates = ({ name }) => [
    `der(${name}.center)`,
    `der(der(${name}.center))`,
    `${name}.omega`,
    `der(${name}.omega)`,
  ];
  const pairs = joints.filter(({ type }) => type !== 'equation');
  return [
    'potentialEnergy',
    ...bodies.flatMap(ofBody),
    ...(analysis === 'statics' ? [] : ['kineticEnergy', ...bodies.flatMap(rates)]),
    ...pairs.flatMap(({ name }) => [`${name}.force`, `${name}.torque`]),
    ...hinges({ joints }).map(({ name }) => `${name}.angle`),
    ...drivers.map(({ name }) => `${name}.effort`),
  ];
}

/** `velocity` is that of the frame's origin, and `acceleration` that of the centre of mass. */
export function stateOf({ name, center }, values) {
  const orientation = [0, 1, 2, 3].map((i) => values[`${name}.e${i}`]);
  const arm = rotate(orientation, center.local);
  const pose = { orientation, position: subtract(values[`${name}.center`], arm) };
  const omega = values[`${name}.omega`];
  if (!omega) return { ...pose, ...AT_REST };
  const velocity = add(values[`der(${name}.center)`], cross(arm, omega));
  return {
    ...pose,
    omega,
    velocity,
    acceleration: values[`der(der(${name}.center))`],
    alpha: values[`der(${name}.omega)`],
  };
}

/**
 * For each reducer (`initial` or `final`; statics has none), the `values` of the quantities by their text and the
 * bodies' `states`.
 */
export function observe(mechanism, reducers) {
  const texts = quantities(mechanism);
  const named = reducers.flatMap((reducer) =>
    texts.map((text, i) => [`${reducer}_${i}`, `${reducer}(${text})`]),
  );
  mechanism.definition.outputs = Object.fromEntries(named);
  const { outputs } = compile(mechanism.definition).simulate({ tolerance: 1e-10 });
  return reducers.map((reducer) => {
    const values = Object.fromEntries(texts.map((text, i) => [text, outputs[`${reducer}_${i}`]]));
    const states = Object.fromEntries(mechanism.bodies.map((body) => [body.name, stateOf(body, values)]));
    return {
      values,
      states: { ...states, ground: { ...mechanism.states.ground, ...AT_REST }, angles: values },
    };
  });
}
