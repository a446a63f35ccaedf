import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { readProblem } from '../../../src/node/read/problem.js';
import { sweep } from '../../../src/node/study/index.js';
import {
  oscillator,
  position,
  problemFile,
  recordedRuns,
  recordFiles,
  sliderCrank,
  sorted,
  temporaryFolder,
  upTo,
} from './support.js';

const here = (problem, options) => sweep(problem, { workers: 0, ...options });
const readCsv = (out) => parse(readFileSync(join(out, 'sweep.csv')), { columns: true, bom: true });

describe('results', () => {
  it('follow the closed form over a grid, gradients too', async () => {
    const { rows, best, ranges } = await here(oscillator, {
      vary: { m: [1, 2], k: { count: 5 } },
      gradient: true,
    });
    expect(rows.map(({ parameters }) => parameters.k)).toEqual([1, 3, 5, 7, 9, 1, 3, 5, 7, 9]);
    for (const { parameters, results, gradients } of rows) {
      const { k, m } = parameters;
      const byFrequency = -0.5 * Math.sin(Math.sqrt(k / m));
      expect(results.x).toBeCloseTo(position(parameters), 8);
      expect(gradients.objective.k).toBeCloseTo(byFrequency / (2 * Math.sqrt(k * m)), 7);
      expect(gradients.objective.m).toBeCloseTo((-byFrequency * Math.sqrt(k / m)) / (2 * m), 7);
    }
    expect(best.parameters).toEqual({ m: 1, k: 9 });
    expect(ranges.x.max).toBeCloseTo(position({ k: 1, m: 2 }), 8);
  });

  it('come from rows, with other parameters set for all of them', async () => {
    const { rows } = await here(oscillator, {
      rows: [
        { k: 2, m: 3 },
        { m: 1, k: 20 },
      ],
      parameters: { a: 2 },
      of: ['x'],
    });
    expect(rows.map(({ results }) => results)).toEqual([
      { x: expect.closeTo(position({ k: 2, m: 3, a: 2 }), 8) },
      { x: expect.closeTo(position({ k: 20, a: 2 }), 8) },
    ]);
  });

  it('depend on the seed, and not on the number of workers', async () => {
    const options = {
      samples: 300,
      vary: { k: {}, m: { from: 0.1, to: 10, log: true } },
      gradient: true,
      seed: 5,
    };
    const expected = await here(oscillator, options);
    expect(await sweep(oscillator, { ...options, workers: 1 })).toEqual(expected);
    expect(await sweep(oscillator, { ...options, workers: 3 })).toEqual(expected);
    expect((await here(oscillator, { ...options, samples: 1, seed: 6 })).rows[0]).not.toEqual(
      expected.rows[0],
    );
  });

  it("carry the problem's own warnings once, with their lines", async () => {
    const parameters = { ...oscillator.parameters, idle: { value: 1, min: 0 } };
    const problem = await readProblem(problemFile(temporaryFolder(), { ...oscillator, parameters }));
    const { warnings, rows } = await sweep(problem, { vary: { k: [1] }, workers: 1 });
    expect(warnings).toEqual([expect.stringMatching(/problem.json:1:.*Nothing uses/)]);
    expect(rows[0].warnings).toBeUndefined();
  });

  it('trace the trade-off between an objective and a limit', async () => {
    // The block ends further back the stiffer the spring, so each optimum lies on the limit.
    const problem = {
      ...oscillator,
      parameters: { ...oscillator.parameters, limit: 5 },
      constraints: { soft: 'k <= limit' },
    };
    const { rows } = await sweep(problem, { vary: { limit: [0.5, 2, 6] }, optimize: true, workers: 2 });
    expect(rows.map(({ status }) => status)).toEqual(['infeasible', 'converged', 'converged']);
    expect(rows.map(({ broken }) => broken)).toEqual([['soft'], undefined, undefined]);
    for (const { parameters, results } of rows.slice(1)) {
      expect(parameters.k).toBeCloseTo(parameters.limit, 4);
      expect(results.objective).toBeCloseTo(position(parameters), 8);
    }
  });
});

describe('a failed run', () => {
  it('is a row with its reason, in the CSV file too', async () => {
    const out = temporaryFolder();
    const result = await here(sliderCrank, { vary: { l: [0.5, 1.5] }, out });
    expect(result).toMatchObject({ runs: 2, finished: 2, failed: 1, reasons: { assembly: { count: 1 } } });
    const [failed, good] = readCsv(out);
    expect(failed).toEqual({ run: '0', l: '0.5', x: '', status: 'assembly', reason: result.rows[0].reason });
    expect(failed.reason).not.toBe('');
    expect(Number(good.x)).toBe(result.rows[1].results.x);
    expect(Number(good.x)).toBeCloseTo(1.2, 8);
  });

  it('can be a value that the problem refuses', async () => {
    const { rows } = await here(oscillator, { vary: { m: [-1, 1] } });
    expect(rows[0]).toMatchObject({ status: 'invalid-design', reason: expect.stringMatching(/mass/) });
    expect(rows.map(({ results }) => results !== undefined)).toEqual([false, true]);
  });
});

describe('the record', () => {
  it('is resumed after an interruption, and no run is made twice', async () => {
    const [out, controller] = [temporaryFolder(), new AbortController()];
    const options = { samples: 500, out };
    const onProgress = ({ finished }) => finished > 3 && controller.abort();
    const part = await here(oscillator, { ...options, signal: controller.signal, onProgress });
    expect(part.finished).toBeLessThan(500);
    expect(readCsv(out)).toHaveLength(part.finished);

    const whole = await sweep(oscillator, { ...options, workers: 2 });
    expect(whole).toEqual({ ...(await here(oscillator, { samples: 500 })), resumed: part.finished });
    expect(sorted(recordedRuns(out))).toEqual(upTo(500));
  });

  it('lets a larger sample build on a smaller one', async () => {
    const out = temporaryFolder();
    await here(oscillator, { samples: 10, out });
    expect(await here(oscillator, { samples: 25, out })).toEqual({
      ...(await here(oscillator, { samples: 25 })),
      resumed: 10,
    });
  });

  it.each([
    ['problem', { ...oscillator, initial: { 'block.center.x': '2 * a' } }, {}],
    ['parameter', oscillator, { parameters: { m: 2 } }],
    ['tolerance', oscillator, { tolerance: 1e-6 }],
    ['seed', oscillator, { seed: 2 }],
  ])('is kept but not used after a change of %s', async (_, problem, change) => {
    const [out, notices] = [temporaryFolder(), []];
    await here(oscillator, { samples: 3, out });
    const changed = await here(problem, {
      samples: 3,
      out,
      ...change,
      onNotice: (text) => notices.push(text),
    });
    expect(changed).toEqual(await here(problem, { samples: 3, ...change }));
    expect(notices).toEqual([expect.stringMatching(/changed/)]);
    expect(recordFiles(out)).toHaveLength(2);
    expect((await here(oscillator, { samples: 3, out })).resumed).toBe(3);
  });

  it('is refused before the first run where it cannot be written', async () => {
    const out = join(temporaryFolder(), 'file');
    writeFileSync(out, '');
    await expect(here(oscillator, { samples: 3, out, onProgress: () => expect.fail() })).rejects.toThrow(
      InputError,
    );
  });
});

describe('a problem with TypeScript functions', () => {
  const scaledBy = (factor) => ({
    ...oscillator,
    functions: { scaled: { value: (x) => factor * x, partials: () => [factor] } },
    minimize: 'scaled(x)',
  });

  it('runs in the calling thread, and a value that its code captures counts as a change', async () => {
    const out = temporaryFolder();
    for (const [factor, resumed] of [
      [2, 0],
      [3, 0],
      [3, 2],
    ]) {
      const result = await sweep(scaledBy(factor), { vary: { k: [1, 2] }, workers: 2, out });
      expect(result.resumed).toBe(resumed);
      expect(result.rows[0].results.objective).toBeCloseTo(factor * position({ k: 1 }), 8);
    }
  });
});

it.each([
  [{}, /nothing to vary/],
  [{ vary: { kk: {} } }, /no parameter "kk".*Did you mean "k"/],
  [{ vary: { m: {} } }, /no bounds/],
  [{ vary: { k: [] } }, /no values/],
  [{ vary: { k: [1, NaN] } }, /finite/],
  [{ vary: { k: { steps: 5 } } }, /no key "steps"/],
  [{ vary: { k: { count: 1.5 } } }, /whole number/],
  [{ vary: { k: { from: -1, log: true } } }, /above 0/],
  [{ vary: { k: { count: 5 } }, samples: 5 }, /no count/],
  [{ vary: { k: { count: 1e5 }, m: { from: 1, to: 2, count: 1e5 } } }, /more than 100,000,000/],
  [{ vary: { k: {} }, optimize: true }, /No design variable is left/],
  [{ vary: { k: {} }, rows: [{ m: 1 }] }, /Leave out/],
  [{ rows: [{ k: 1, m: 1 }, { k: 2 }] }, /rows.1.m: The value is missing/],
  [{ samples: 2, of: ['y'] }, /"y"/],
  [{ samples: 2, parameters: { q: 1 } }, /"q"/],
  [{ samples: 2, integrator: 'euler' }, /euler/],
  [{ samples: 2, tolerance: -1 }, /tolerance/],
  [{ samples: 2, workers: -1 }, /workers/],
])('refuses %j', async (options, message) => {
  const error = await here(oscillator, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
