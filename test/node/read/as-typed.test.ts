import { describe, expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { readProblem } from '../../../src/node/read/problem.js';
import { SAVED, scratch } from './files.js';
import { edited, PENDULUM, WITH_DATA } from './pendulum.js';

const write = scratch();
const run = async (content) => compile(await readProblem(write('arm.yaml', content))).simulate();

describe('a problem as typed gives the result of the clean one', async () => {
  const { objective } = await run(PENDULUM);

  test.each(Object.keys(SAVED))('saved as %s', async (way) => {
    const text = edited({
      'L: 0.5': 'Länge: 0.5',
      'rod: L': 'rod: Länge',
      '90 deg': '90°',
      '-9.81': '–9.81',
    });
    expect((await run(SAVED[way](text))).objective).toBe(objective);
  });

  test.each([
    { 'L: 0.5': 'ℓ: 0.5', 'rod: L': 'rod: ℓ', 'swing:': 'θ:', 'swing^2': 'θ^2' },
    { revolute: 'Revolute', torsion: 'TORSION', 'mass:': 'Mass:', 'bodies:': 'BODIES:' },
    { '90 deg': '90 * deg' },
    { 'swing^2': 'swing**2' },
    { '-9.81': '−9.81' },
    { 'L: 0.5': 'L: 5d-1' },
    { '[0, -9.81]': '[min(0, L), -9.81]' },
    { '[0, -9.81]': '[0, -1] * 9.81' },
    { 'mass: 1': 'mass: max(1, L)' },
  ])('%j', async (edits) => {
    expect((await run(edited(edits))).objective).toBe(objective);
  });
});

describe('data', async () => {
  const fit = (data) => {
    write('d.csv', data);
    return run(edited({ ...WITH_DATA, 'swing: hinge.angle + 90 deg': 'swing: t' }));
  };
  const expected = 0.5 ** 2 + (1 - 3) ** 2;

  test.each([
    't,theta\n0,0.5\n1,3\n',
    'Run 4\n\nTheta [rad];Time (s);Remark\n0,5;0;let go\n\n3;1\n',
    'Zeit\tTHETA\n0\t0,5\n1\t3\n',
  ])('%j', async (data) => {
    const { objective, warnings } = await fit(data);
    expect(objective).toBeCloseTo(expected, 12);
    expect(warnings.join()).not.toMatch(/d\.csv/);
  });

  test('misfit skips empty cells and says how many', async () => {
    const { objective, warnings } = await fit('t,theta\n0,0.5\n0.3,\n0.6,\n1,3\n');
    expect(objective).toBeCloseTo(expected, 12);
    expect(warnings).toContainEqual(expect.stringMatching(/2 empty cells/));
  });

  test.each([
    ['t,Theta [deg]\n0,1\n', /d\.csv:1: .*degrees/],
    ['t (ms),theta\n0,1\n', /d\.csv:1: .*times are in ms/],
  ])('%j gets a warning', async (data, warning) => {
    expect((await fit(data)).warnings).toContainEqual(expect.stringMatching(warning));
  });
});
