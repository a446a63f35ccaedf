import { expect, it } from 'vitest';
import { RunError } from '../../../src/errors.js';
import { readProblem } from '../../../src/node/read/problem.js';
import { scatter } from '../../../src/node/study/index.js';
import { oscillator, sliderCrank } from './support.js';

const here = (problem, options) => scatter(problem, { workers: 0, ...options });
const withParameters = (problem, more) => ({ ...problem, parameters: { ...problem.parameters, ...more } });

it('gives the spread and the shares of the closed form, from one run', async () => {
  const problem = withParameters(oscillator, {
    m: { value: 1, sigma: 0.01 },
    a: { value: 0.5, plusMinus: 0.03 },
  });
  const { results, rejected, runs } = await here(problem, { samples: 0 });
  const [byMass, byAmplitude] = [0.5 * Math.sin(2), Math.cos(2)];
  const [ofMass, ofAmplitude] = [(byMass * 0.01) ** 2, (byAmplitude * 0.03) ** 2 / 3];
  const { sigma, shares, worstCase } = results.x.linear;
  expect(sigma).toBeCloseTo(Math.sqrt(ofMass + ofAmplitude), 9);
  expect(shares.m).toBeCloseTo(ofMass / (ofMass + ofAmplitude), 7);
  expect(shares.m + shares.a).toBeCloseTo(1, 12);
  expect(worstCase).toBeCloseTo(byMass * 0.03 - byAmplitude * 0.03, 9);
  expect([runs, rejected, results.x.monteCarlo]).toEqual([0, undefined, undefined]);
});

it('agrees with its Monte Carlo for small scatter of a linkage', async () => {
  const problem = await readProblem('test/cases/slider-crank.yaml');
  const options = { sigma: { k: 0.002, c: 0.002 }, plusMinus: { a: 0.001 }, samples: 2000, tolerance: 1e-7 };
  const { results, rejected } = await scatter(problem, { ...options, workers: 2 });
  expect(Object.keys(results)).toHaveLength(3);
  for (const { linear, monteCarlo, nominal, agrees } of Object.values(results)) {
    expect(monteCarlo.sigmaError / monteCarlo.sigma).toBeLessThan(0.02);
    expect(Math.abs(linear.sigma - monteCarlo.sigma)).toBeLessThan(3 * monteCarlo.sigmaError);
    expect(Math.abs(monteCarlo.mean - nominal)).toBeLessThan((4 * linear.sigma) / Math.sqrt(2000));
    expect(agrees).toBe(true);
  }
  expect(rejected.fraction).toBe(0);
});

it('says so where the gradient does not describe the spread', async () => {
  // At k = π² the block ends at its turning point.
  const { results } = await here(oscillator, {
    parameters: { k: Math.PI ** 2 },
    sigma: { k: 0.2 },
    samples: 200,
  });
  expect(results.x.linear.sigma).toBeLessThan(1e-8);
  expect(results.x.agrees).toBe(false);
});

it('counts the samples that fail to assemble or break a constraint', async () => {
  // l is uniform over 0.8 to 1.2. A quarter lies below r = 0.9, and an eighth above 1.15.
  const problem = { ...sliderCrank, constraints: { room: 'x <= sqrt(1.15^2 - 0.81)', idle: 'l >= 0' } };
  const lengths = [];
  const result = await here(problem, {
    plusMinus: { l: 0.2 },
    samples: 400,
    onRow: (row) => lengths.push(row.parameters.l),
  });
  const [short, long] = [lengths.filter((l) => l < 0.9).length, lengths.filter((l) => l > 1.15).length];
  expect(result).toMatchObject({ failed: short, infeasible: long, broken: { room: long, idle: 0 } });
  expect(result.reasons.assembly.count).toBe(short);
  expect(result.rejected.fraction).toBe((short + long) / 400);
  expect(result.rejected.low).toBeLessThan(0.375);
  expect(result.rejected.high).toBeGreaterThan(0.375);
});

it('lets a derived parameter follow, unless it has scatter of its own or is a design variable', async () => {
  const parameters = {
    a: { value: 0.5, sigma: 0.01 },
    follows: '2 * a',
    own: { value: '5 * a', sigma: 0.02 },
    chosen: { value: '7 * a', min: 0 },
  };
  const problem = { ...withParameters(oscillator, parameters), minimize: 'follows + own + chosen' };
  const { linear, agrees } = (await here(problem, { samples: 500 })).results.objective;
  expect(linear.gradient).toEqual({ a: expect.closeTo(2, 12), own: expect.closeTo(1, 12) });
  expect(agrees).toBe(true);
});

it('gives the same numbers on any number of workers', async () => {
  const options = { sigma: { k: 0.1, m: 0.1 }, samples: 200, seed: 9 };
  expect(await scatter(oscillator, { ...options, workers: 3 })).toEqual(await here(oscillator, options));
});

it("lets the settings replace the problem's scatter, or switch it off", async () => {
  const problem = withParameters(oscillator, { m: { value: 1, sigma: 0.1 }, a: { value: 0.5, sigma: 0.1 } });
  const { parameters } = await here(problem, { sigma: { m: 0 }, plusMinus: { a: 0.3 }, samples: 0 });
  expect(parameters).toEqual({ a: { nominal: 0.5, plusMinus: 0.3, sigma: 0.3 / Math.sqrt(3) } });
});

it('fails if the nominal design does', async () => {
  await expect(here(sliderCrank, { parameters: { l: 0.5 }, sigma: { l: 0.01 } })).rejects.toThrow(RunError);
});

it.each([
  [{}, /No parameter has any scatter/],
  [{ sigma: { k: -1 } }, /negative/],
  [{ sigma: { K: 1 } }, /Did you mean "k"/],
  [{ sigma: { k: 1 }, plusMinus: { k: 1 } }, /both/],
])('refuses %j', async (options, message) => {
  await expect(here(oscillator, options)).rejects.toThrow(message);
});
