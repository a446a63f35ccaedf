/** A misspelt option draws a warning with the right spelling, and never an error. */
import { afterEach, expect, it, vi } from 'vitest';
import { importModel } from '../src/import/index.js';
import { compile } from '../src/index.js';
import { optimizeStarts, scatter, sweep } from '../src/node/index.js';
import { lbfgsb, minimize } from '../src/optimize/index.js';
import { drawMechanism, linePlot } from '../src/report/index.js';
import { oscillator, position } from './node/study/support.js';

afterEach(() => vi.restoreAllMocks());

const problem = compile(oscillator);
const misspelt = { paramters: { k: 9 } };
const meant = (word) => expect.stringContaining(`Did you mean "${word}"?`);

it.each(['check', 'simulate', 'gradient', 'checkGradient', 'optimize', 'modes'])(
  '%s warns in its result',
  (call) => {
    expect(problem[call](misspelt).warnings).toEqual([meant('parameters')]);
    expect(problem[call]().warnings).toEqual([]);
  },
);

it('the result is that without the option, and keeps its series', () => {
  const { objective, series } = problem.simulate({ ...misspelt, samples: 3 });
  expect([objective, series.t]).toEqual([expect.closeTo(position({}), 8), [0, 0.5, 1]]);
});

it('the options of another call, and those without a value, pass in silence', () => {
  expect(problem.simulate({ of: ['objective'], maxIterations: 3, other: undefined }).warnings).toEqual([]);
});

it('studies warn too, also of the search in a sweep', async () => {
  const options = { vary: { m: [1] }, optimize: { maxIteration: 3 }, workers: 0, tolerence: 1e-6 };
  expect((await sweep(oscillator, options)).warnings).toEqual([meant('tolerance'), meant('maxIterations')]);
  expect((await scatter(oscillator, { sigma: { k: 0.1 }, samples: 0, sead: 2 })).warnings).toEqual([
    meant('seed'),
  ]);
  expect((await optimizeStarts(oscillator, { workers: 0, strats: 2 })).warnings).toEqual([meant('starts')]);
});

it('so does the importer', () => {
  const inertial =
    '<inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial>';
  const robot = `<robot name="box"><link name="box">${inertial}</link></robot>`;
  expect(importModel(robot, { base: 'floating', witout: ['limits'] }).warnings).toContainEqual(
    meant('without'),
  );
});

const bowl = ([x]) => ({ value: x * x, gradient: [2 * x] });

it.each([
  ['parameters', () => problem.sensitivity(misspelt)],
  ['parameters', () => problem.inspect(0.5, misspelt)],
  ['parameters', () => drawMechanism(oscillator, misspelt)],
  ['lower', () => minimize(bowl, [2], { lowr: [1] })],
  ['maxIterations', () => lbfgsb(bowl, [2], { maxiterations: 1 })],
  ['yScale', () => linePlot({ curves: [{ x: [1, 2], y: [1, 2] }], yscale: 'log' })],
])('a call whose result has no warnings prints one that suggests %s', (word, call) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  call();
  expect(warn.mock.calls).toEqual([[meant(word)]]);
});
