import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compileEvaluator } from '../../src/problem/compile-evaluator.js';
import { Moments, proportion } from '../../src/study/statistics.js';
import { SweepSummary } from '../../src/study/sweep-summary.js';
import { oscillator } from '../node/study/support.js';

function spreadOf(values) {
  const moments = new Moments();
  for (const value of values) moments.add(value);
  return moments.spread();
}

it('gives the moments of two passes in one, also far from zero', () => {
  const lists = fc.uniqueArray(fc.integer({ min: -1000, max: 1000 }), { minLength: 4, maxLength: 60 });
  const property = fc.property(lists, (values) => {
    const n = values.length;
    const mean = values.reduce((sum, x) => sum + x, 0) / n;
    const power = (p) => values.reduce((sum, x) => sum + (x - mean) ** p, 0);
    const sigma = Math.sqrt(power(2) / (n - 1));
    const error = Math.sqrt((power(4) / n - (sigma ** 4 * (n - 3)) / (n - 1)) / n) / (2 * sigma);
    const spread = spreadOf(values.map((x) => x + 1e9));
    expect(spread.mean - 1e9).toBeCloseTo(mean, 4);
    expect(spread.sigma / sigma).toBeCloseTo(1, 6);
    expect(spread.sigmaError / error).toBeCloseTo(1, 5);
    expect([spread.min - 1e9, spread.max - 1e9]).toEqual([Math.min(...values), Math.max(...values)]);
  });
  fc.assert(property, { seed: 1 });
});

it('has no spread for one value, and none to be unsure of for equal ones', () => {
  expect(spreadOf([1])).toBeUndefined();
  expect(spreadOf([2, 2, 2])).toMatchObject({ sigma: 0, sigmaError: 0 });
});

it("puts the ends of a fraction's interval where the count is 1.96 sigmas off", () => {
  const { fraction, low, high } = proportion(15, 148);
  expect(fraction).toBe(15 / 148);
  for (const p of [low, high])
    expect(Math.abs(fraction - p) / Math.sqrt((p * (1 - p)) / 148)).toBeCloseTo(1.96, 3);
  expect(proportion(0, 1000)).toEqual({ fraction: 0, low: 0, high: expect.closeTo(0.00383, 5) });
});

it('plots a coarser whole grid of a large sweep, and still ranks every run', () => {
  const axes = [300, 7, 200].map((count, k) => ({ name: `p${k}`, from: 0, to: 1, count, log: false }));
  const count = 300 * 7 * 200;
  const summary = new SweepSummary(compileEvaluator(oscillator), { points: { kind: 'grid', axes } }, count);
  for (let run = 0; run < count; run++) summary.add({ run, results: { objective: Math.abs(run - 1401) } });
  const runs = summary.plotted.map(({ run }) => run);
  const levels = (place) => new Set(runs.map(place)).size;
  const sizes = [
    levels((run) => Math.floor(run / 1400)),
    levels((run) => Math.floor(run / 200) % 7),
    levels((run) => run % 200),
  ];
  expect(sizes).toEqual([38, 7, 38]);
  expect([runs.length, runs[0], runs.at(-1)]).toEqual([38 * 7 * 38, 0, count - 1]);
  expect(summary.result({}).best.run).toBe(1401);
});
