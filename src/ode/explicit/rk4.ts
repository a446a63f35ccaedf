import type { Tableau } from './tableau.js';

/** The classical Runge-Kutta method, of order 4. */
export const rk4: Tableau = {
  stages: 4,
  a: [[], [1 / 2], [0, 1 / 2], [0, 0, 1], [1 / 6, 1 / 3, 1 / 3, 1 / 6]],
  c: [0, 1 / 2, 1 / 2, 1, 1],
};
