/** An adaptive step keeps its stages away from a singular position, and a fixed one cannot. */
import { readProblem } from '../../src/node/read/problem.js';
import { expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { isoscelesSliderCrank, problemOf, START_ANGLE } from '../generated/singular-linkages.js';

const speed = 4;
const problem = compile(
  problemOf(
    isoscelesSliderCrank,
    { speed, size: 1, load: 1.3 },
    {
      drivers: { motor: { coordinate: 'foot0.angle', motion: `${START_ANGLE} + speed * t` } },
      analysis: { duration: 0.5, integrator: 'rk4', step: 0.01 },
      minimize: `final(${isoscelesSliderCrank.tip.text}.x)`,
    },
  ),
);

/** A step size whose 20th step ends this far before the crossing. */
const missingBy = (angle) => ({
  step: (isoscelesSliderCrank.singularAngle - START_ANGLE - angle) / speed / 20,
});

it('aims a step again whose own stages have shown the crossing', async () => {
  const linkage = compile(await readProblem(new URL('../cases/double-four-bar.yaml', import.meta.url)));
  const tolerances = Array.from({ length: 40 }, (_, k) => 10 ** (-7 - k / 10));
  expect(tolerances.flatMap((tolerance) => linkage.gradient({ tolerance }).warnings)).toEqual([]);
});

it('warns of a value that was evaluated almost on it', () => {
  expect(problem.simulate(missingBy(1e-2)).warnings).toEqual([]);
  expect(problem.simulate(missingBy(1e-5)).warnings.join()).toMatch(/rounding may spoil/);
});

it('warns of a gradient sooner, and gives none where nothing is left of it', () => {
  expect(problem.gradient(missingBy(3e-4)).warnings.join()).toMatch(/rounding may spoil/);
  expect(() => problem.gradient(missingBy(1e-5))).toThrow(/no usable gradient/);
});
