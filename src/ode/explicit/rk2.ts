import type { Tableau } from './tableau.js';

/** Heun's method, of order 2. */
export const rk2: Tableau = {
  stages: 2,
  a: [[], [1], [1 / 2, 1 / 2]],
  c: [0, 1, 1],
};
