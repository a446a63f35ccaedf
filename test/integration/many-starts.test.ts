import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { readProblem } from '../../src/node/read/problem.js';

it('finds the best three-position linkage from most starts, within 3,000 runs', async () => {
  const problem = await readProblem(
    fileURLToPath(new URL('../cases/search/three-positions.yaml', import.meta.url)),
  );
  const { objective, evaluations, closingRuns = 0, optima } = compile(problem).optimize({ starts: 12 });
  expect(objective).toBeLessThanOrEqual(-0.8868);
  expect(evaluations + closingRuns).toBeLessThanOrEqual(3000);
  const converged = optima.filter(({ status }) => status === 'converged').flatMap(({ starts }) => starts);
  expect(converged.length).toBeGreaterThan(6);
  // The file's own design is one of them, so others have found the optimum without a guess.
  expect(optima[0].starts.length).toBeGreaterThan(1);
}, 180_000);
