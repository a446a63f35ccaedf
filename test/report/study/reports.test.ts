import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scatter, sweep } from '../../../src/node/study/index.js';
import { oscillator, sliderCrank, temporaryFolder } from '../../node/study/support.js';

async function files(study, problem, options) {
  const out = temporaryFolder();
  await study(problem, { ...options, out, workers: 0 });
  const [html, csv] = ['report.html', `${study.name}.csv`].map((name) =>
    readFileSync(join(out, name), 'utf8'),
  );
  expect(html).not.toMatch(/NaN|undefined|Infinity/);
  return { html, csv, plots: html.split('<svg').length - 1 };
}

const range = (from, to, count) => ({ from, to, count });

it.each([
  ['a curve', { vary: { k: {} } }, 1, /^(?![^]*best run<)/],
  ['one point', { vary: { k: [2], m: [1] } }, 1, /Best run \(0\)/],
  ['a map', { vary: { k: { count: 7, log: true }, m: range(1, 2, 7) } }, 1, /best run<[^]*log₁₀ k/],
  ['a curve for each of a few values', { vary: { m: [1, 2], k: {} } }, 1, /m = 1<[^]*m = 2</],
  [
    'slices through the best run',
    { vary: { k: { count: 3 }, m: [1, 2], a: [1, 2] } },
    4,
    /At k = 9, m = 1\./,
  ],
  ['dots over each parameter', { samples: 9, vary: { k: {}, m: range(1, 2), a: range(1, 2) } }, 3, />a</],
  ['gradients', { vary: { m: [1, 2] }, gradient: true }, 3, /d\(objective\)\/d\(k\)/],
  ['a trade-off', { vary: { m: [1, 2] }, optimize: true, of: undefined }, 4, /objective against x/],
])('draws %s', async (_, options, count, content) => {
  const { html, plots } = await files(sweep, oscillator, { of: ['objective'], ...options });
  expect(plots).toBe(count);
  expect(html).toMatch(content);
});

it('gives the reason, and no plot, where every run fails', async () => {
  const { html, plots } = await files(sweep, sliderCrank, { vary: { l: [0.1, 0.2] } });
  expect(plots).toBe(0);
  expect(html).toMatch(/cannot be assembled/);
});

it("keeps the user's text as text, and their names apart from the table's own", async () => {
  const parameters = { ...oscillator.parameters, run: 1, θ: 0 };
  const problem = { ...oscillator, name: '<script>alert(1)</script>', parameters, outputs: { x: 'run + θ' } };
  const { html, csv } = await files(sweep, problem, { vary: { run: [5], θ: [1] }, of: ['x'] });
  expect(html).not.toContain('<script>');
  expect(csv).toBe('\ufeffrun_,run,θ,x,status,reason\n0,5,1,6,ok,\n');
});

it.each([
  [50, 2],
  [0, 1],
])('draws the scatter of %d samples in %d plots', async (samples, count) => {
  const { html, csv, plots } = await files(scatter, oscillator, { sigma: { k: 0.01 }, of: ['x'], samples });
  expect(plots).toBe(count);
  expect(html.includes('Monte Carlo sigma')).toBe(samples > 0);
  expect(csv.trimEnd().split('\n')).toHaveLength(samples + 1);
});

it('reports how often a mechanism without results fails', async () => {
  const { html } = await files(
    scatter,
    { ...sliderCrank, outputs: {} },
    { plusMinus: { l: 0.2 }, samples: 20 },
  );
  expect(html).toMatch(/Rejected[^]*assembly/);
});
