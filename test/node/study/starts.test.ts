import { expect, it } from 'vitest';
import { compileEvaluator } from '../../../src/problem/compile-evaluator.js';
import { optimize } from '../../../src/problem/search/optimize.js';
import { optimizeStarts } from '../../../src/node/study/index.js';
import { endless, oscillator, position, recordedRuns, sorted, temporaryFolder, upTo } from './support.js';

/** It has a valley at each k = (nπ)² with odd n, and the term in k makes the first the deepest. */
const valleys = {
  ...oscillator,
  parameters: { ...oscillator.parameters, k: { value: 240, min: 1, max: 300 } },
  minimize: 'x + k / 1000',
};
const asJson = (value) => JSON.parse(JSON.stringify(value));

it('gives the result of the starts made one after another, on any number of workers', async () => {
  const options = { starts: 12, seed: 3 };
  const expected = asJson(optimize(compileEvaluator(valleys), options));
  expect(expected.optima.length).toBeGreaterThan(1);
  for (const workers of [0, 3]) {
    const result = await optimizeStarts(valleys, { ...options, workers });
    expect(asJson(result)).toEqual(expected);
    expect(result.series.t.at(-1)).toBe(1);
  }
});

it('returns the best design so far when it is stopped, and resumes to the same end', async () => {
  const [out, controller] = [temporaryFolder(), new AbortController()];
  const options = { starts: 60, workers: 2, out };
  const onProgress = ({ finished }) => finished > 0 && controller.abort();
  const part = await optimizeStarts(valleys, { ...options, signal: controller.signal, onProgress });
  expect(part.status).toBe('interrupted');
  expect(part.outputs.x).toBeCloseTo(position(part.parameters), 7);
  expect(part.warnings).toEqual([]);

  const whole = await optimizeStarts(valleys, options);
  expect(asJson(whole)).toEqual(asJson(optimize(compileEvaluator(valleys), { starts: 60 })));
  expect(sorted(recordedRuns(out))).toEqual(upTo(60));
});

it.each([
  ['interrupted', { signal: AbortSignal.abort() }],
  ['time-limit', { maxTime: 0 }],
])('ends as %s with the first design if no start got under way', async (status, limit) => {
  const out = temporaryFolder();
  const result = await optimizeStarts(valleys, { starts: 5, out, workers: 0, ...limit });
  expect(result).toMatchObject({ status, parameters: { k: 240 } });
  expect(recordedRuns(out)).toEqual([]);
});

it.each([
  ['while it chooses starts', { starts: 20 }],
  ['within a start', { starts: 1 }],
])('stops in the middle of an endless evaluation, %s', async (_, options) => {
  const result = await optimizeStarts(endless, { ...options, maxTime: 2 });
  expect(result.status).toBe('time-limit');
  expect(result.objective).toBeCloseTo(position({ k: 1 }) - result.parameters.k, 6);
});

it('refuses a value that no start can mend', async () => {
  const error = await optimizeStarts(valleys, { starts: 2, parameters: { m: -1 }, workers: 0 }).catch(
    (e) => e,
  );
  expect(error).toMatchObject({ name: 'InputError', message: expect.stringMatching(/mass/) });
});
