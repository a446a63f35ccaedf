import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { compile } from '../../src/problem/compile.js';
import { readProblem } from '../../src/node/read/problem.js';
import { reportFiles } from '../../src/node/report-files.js';

/** x = sin(ω t) / ω, with ω² = k. */
const oscillator = async (more = {}) => ({
  ...(await readProblem('test/cases/zero-length-spring.yaml')),
  outputs: { x: 'rail.travel' },
  ...more,
});

async function filesOf(command, definition, options = {}) {
  const result = compile(definition)[command === 'gradcheck' ? 'checkGradient' : command](options);
  return reportFiles({ command, definition, options, result });
}

const visible = (files) => files['report.html'].split('<script')[0];
const dataOf = (files) =>
  JSON.parse(files['report.html'].match(/<script id="data"[^>]*>(.*?)<\/script>/s)[1]);

describe('results.csv', () => {
  it.each(['simulate', 'gradient', 'gradcheck'])(
    'has the signals of %s, with its parameters',
    async (command) => {
      const files = await filesOf(command, await oscillator(), { parameters: { k: 9 } });
      const rows = parse(files['results.csv'], { columns: true, cast: true });
      expect(rows.at(-1).t).toBe(5);
      for (const { t, x } of rows) expect(x).toBeCloseTo(Math.sin(3 * t) / 3, 6);
    },
  );

  it('keeps a signal that reads like a formula as text', async () => {
    const files = await filesOf('simulate', await oscillator({ minimize: 'peak(-x)' }));
    expect(files['results.csv'].split('\n')[0]).toBe("t,x,'-x");
  });

  it('has the results of statics in one row', async () => {
    const statics = { gravity: [2, 0], initial: {}, analysis: { type: 'statics' }, minimize: 'x' };
    const files = await filesOf('simulate', await oscillator(statics));
    const [row, ...rest] = parse(files['results.csv'], { columns: true, cast: true });
    expect([row.x, rest]).toEqual([expect.closeTo(0.5, 8), []]);
  });
});

describe('report.html', () => {
  it.each([
    ['simulate', ['Signals', 'Design variables']],
    ['gradient', ['Sensitivity of objective']],
    ['gradcheck', ['difference step', 'agree']],
    ['optimize', ['Convergence', 'starting design', 'Constraints', 'Sensitivity of objective']],
  ])('shows what %s warrants', async (command, parts) => {
    const files = await filesOf(command, await oscillator({ constraints: { stiff: 'k >= 3' } }));
    for (const part of parts) expect(visible(files)).toContain(part);
    expect(visible(files)).not.toMatch(/NaN|undefined/);
  });

  it('holds the start and the optimum of a search, also from a result that was stored', async () => {
    const definition = await oscillator();
    const result = JSON.parse(JSON.stringify(compile(definition).optimize()));
    const { shown, before } = dataOf(await reportFiles({ command: 'optimize', definition, result }));
    expect(before.recording.objective).toBeCloseTo(Math.sin(10) / 2, 6);
    expect(shown.recording.objective).toBeCloseTo(result.objective, 6);
  });

  it('says that a search did not converge', async () => {
    const files = await filesOf('optimize', await oscillator(), { maxEvaluations: 2 });
    expect(visible(files)).toContain('evaluation-limit');
    expect(visible(files)).not.toContain('optimized');
  });

  it('has no live part for a problem with functions', async () => {
    const files = await filesOf(
      'simulate',
      await oscillator({ functions: { same: (x) => x }, minimize: 'final(same(x))' }),
    );
    expect(visible(files)).toContain('TypeScript functions');
    expect(files['report.html']).not.toContain('id="engine"');
    expect(dataOf(files).live).toBeUndefined();
  });
});
