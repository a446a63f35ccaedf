import { expect } from 'vitest';
import { minimize } from '../../src/optimize/index.js';
import { formula } from './formula.js';

/** `atLeast` holds the expressions that must be ≥ 0, and `zero` those that must be 0. */
export function run({ f, start, atLeast = [], zero = [], lower, upper, optimizer, maxEvaluations = 2000 }) {
  const inequalities = atLeast.map((text) => formula(`-(${text})`));
  const equalities = zero.map((text) => formula(text));
  return minimize(formula(f), start, { lower, upper, optimizer, maxEvaluations, inequalities, equalities });
}

export const expectNear = (got, want, tolerance) =>
  [want].flat().forEach((value, i) => expect(Math.abs([got].flat()[i] - value)).toBeLessThan(tolerance));

export const ROSENBROCK = '100*(x2 - x1^2)^2 + (1 - x1)^2';
