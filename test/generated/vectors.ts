/** Vectors and quaternions as plain arrays. The checks share no algebra with the product. */

export const ZERO = [0, 0, 0];
export const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export const add = (...terms) => terms[0].map((_, i) => terms.reduce((sum, term) => sum + term[i], 0));
export const scale = (v, factor) => v.map((entry) => entry * factor);
export const subtract = (a, b) => add(a, scale(b, -1));
export const dot = (a, b) => a.reduce((sum, entry, i) => sum + entry * b[i], 0);
export const norm = (v) => Math.hypot(...v);
export const unit = (v) => scale(v, 1 / norm(v));
export const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export const turn = (axis, angle) => [Math.cos(angle / 2), ...scale(unit(axis), Math.sin(angle / 2))];
export const multiply = ([a, ...u], [b, ...v]) => [
  a * b - dot(u, v),
  ...add(scale(v, a), scale(u, b), cross(u, v)),
];
export const inverse = ([a, ...u]) => [a, ...scale(u, -1)];
export const rotate = (e, v) => multiply(multiply(e, [0, ...v]), inverse(e)).slice(1);

/** A point `{ body, local }` in the global frame, where `states` holds each body's position and orientation. */
export const locate = (states, { body, local }) =>
  add(states[body].position, rotate(states[body].orientation, local));
