import { ORIGIN, rail } from '../mechanisms.js';

/** Unit masses on parallel rails x0, x1, …, each under the force written for it. */
export function sliders(laws, more = {}) {
  const each = (entry) => Object.fromEntries(laws.map(entry));
  return {
    ground: ORIGIN,
    bodies: each((_, i) => [`m${i}`, { mass: 1 }]),
    joints: each((_, i) => [`x${i}`, rail(`m${i}`)]),
    forces: each((law, i) => [`f${i}`, { type: 'force', at: `m${i}.center`, value: [law, 0] }]),
    analysis: { type: 'statics' },
    ...more,
  };
}

/** ẍ + C ẋ + K x = 0, with the entries as the parameters k00, c00 and so on. */
export function linearSystem(n, more = {}) {
  const indices = [...Array(n).keys()];
  const laws = indices.map((i) =>
    indices.map((j) => `- k${i}${j} * x${j}.travel - c${i}${j} * der(x${j}.travel)`).join(' '),
  );
  const zeros = indices.map(() => indices.map(() => 0));
  const parameters = Object.keys(entriesOf(zeros, zeros)).map((name) => [name, { value: 0 }]);
  return sliders(laws, { parameters: Object.fromEntries(parameters), ...more });
}

export function entriesOf(stiffness, damping) {
  const named = (letter, rows) => rows.flatMap((row, i) => row.map((x, j) => [`${letter}${i}${j}`, x]));
  return Object.fromEntries([...named('k', stiffness), ...named('c', damping)]);
}
