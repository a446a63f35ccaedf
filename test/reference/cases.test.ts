/** The benchmarks in test/cases itself, to the accuracy that the README claims for them. */
import { describe, expect, it } from 'vitest';
import { casesOf } from './cases.mjs';
import { problemOf, testRuns } from './checks.js';

const CLAIMED = { valueTolerance: 1e-7, gradientTolerance: 2e-6 };

const benchmarks = casesOf().map((reference) => ({ ...reference, ...CLAIMED }));
const benchmark = (wanted) => problemOf(benchmarks.find(({ name }) => name === wanted));

for (const reference of benchmarks) describe(reference.name, () => testRuns(reference));

it('the stiff flyball governor takes at most 2,000 steps', async () => {
  const problem = await benchmark('flyball');
  expect(problem.simulate().stats.steps).toBeLessThanOrEqual(2000);
  expect(problem.gradient().stats.steps).toBeLessThanOrEqual(2000);
});

it('the crank locks when the coupler and the rocker come into line', async () => {
  const problem = await benchmark('locks-up');
  const time = Math.acos((1 + 0.8 ** 2 - 1.2 ** 2) / (2 * 0.8));
  expect(() => problem.simulate()).toThrow(
    expect.objectContaining({ kind: 'locked', time: expect.closeTo(time, 3) }),
  );
});
