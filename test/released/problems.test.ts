/** Problem files that release 0.1.0 accepted give the results that it gave. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { readProblem } from '../../src/node/index.js';

const stored = (name) => new URL(`0.1.0/${name}`, import.meta.url);
const objectiveOf = async (name) => compile(await readProblem(stored(name))).simulate().objective;

test.each([
  ['names.yaml', 0.67105527],
  ['flipped.yaml', -0.86622533],
])('%s keeps its objective', async (name, objective) => {
  expect(await objectiveOf(name)).toBeCloseTo(objective, 7);
});

test('a saved design gives the objective in its result file', async () => {
  const { objective } = JSON.parse(readFileSync(stored('search/result.json'), 'utf8'));
  expect((await objectiveOf('search/optimized.yaml')) / objective).toBeCloseTo(1, 6);
});
