import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile, InputError, RunError } from '../../../src/index.js';
import { readProblem } from '../../../src/node/read/problem.js';
import { mutated } from '../../mutate.js';
import { refusal, scratch } from './files.js';
import { edited, PENDULUM, WITH_DATA } from './pendulum.js';

const write = scratch();
const run = async (text) => compile(await readProblem(write('arm.yaml', text))).simulate();
const body = (fields) => ({ 'rod: L, mass: 1': `${fields}, points: { a: [0, 0] }` });

/** The text from a diagnostic's line and column onward. */
const textAt = (text, { line, column }) => text.split('\n')[line - 1].slice(column - 1);

describe('a mistake is named at its place', () => {
  test.each([
    [{ 'mass:': 'mas:' }, 'mas:', /Unknown key.*Did you mean "mass"/],
    [{ 'swing^2': 'swng^2' }, 'swng', /Did you mean "swing"/],
    [{ 'arm.a': 'arm.A' }, 'arm.A', /Did you mean "a"/],
    [{ 'L: 0.5': 'L: 0.5\n  L: 2' }, 'L: 2', /Duplicate name "L".*line 5/],
    [{ 'damper:': 'arm:' }, 'arm: { type', /Duplicate name "arm"/],
    [{ 'L: 0.5': 'L: M\n  M: 2 * L' }, '', /circular/],
    [{ 'damping: c': 'damping: "[c, 0]"' }, '[c, 0]', /vector, but a number/],
    [{ 'integral(swing^2)': 'swing^2' }, 'swing^2', /signal/],
    [{ 'mass: 1': 'mass: -1' }, 'mass', /negative/],
    [body('mass: 1, inertia: -1'), 'inertia', /negative/],
    [{ 'arm.a]': 'arm.a], axis: [0, 0, 0]' }, 'axis', /zero|no direction/],
    [{ 'min: 0.01': 'min: 7' }, 'min', /above its max/],
    [{ 'value: 0.1': 'value: 9' }, 'value', /outside its bounds/],
    [{ 'ground.O': 'arm.b' }, 'between', /to itself/],
    [{ 'mass: 1': 'mass: 0' }, 'arm', /moves no mass/],
    [{ 'name:': 'format: 2\nname:' }, 'format', /newer/],
    [{ '  L:': '\tL:' }, '\tL', /tab/],
    [{ 'L: 0.5': 'L: 0,5' }, '0,5', /decimal comma/],
    [{ 'value: 0.1': 'value: 0,1' }, '0,1', /decimal comma/],
    [{ '-9.81': '-9,81' }, '9,81', /decimal comma/],
    [{ '[0, -9.81]': '[0,-9,81]' }, '9,81', /decimal comma/],
    [{ 'L: 0.5': 'L: 0.5\n  __proto__: 1' }, '__proto__', /reserved/],
    [{ 'swing^2': 'constructor' }, 'constructor', /not defined/],
    [{ 'L: 0.5': `L: ${'('.repeat(999)}1${')'.repeat(999)}` }, '(', /limit of 200/],
    [{ 'rod: L': 'rod: 2 * LL' }, 'LL', /not defined/],
    [{ 'rod: L': 'rod: [[0, 0], [Lx, 1]]' }, 'Lx', /not defined/],
    [{ 'mass: 1': 'massPerLength: rho' }, 'massPerLength', /"rho" is not defined/],
    [{ 'minimize:': 'data: { d: gone.csv }\nminimize:' }, 'd: gone', /no such file/],
  ])('%#: %j', async (edits, start, words) => {
    const text = edited(edits);
    const { diagnostics } = await refusal(() => run(text));
    expect(diagnostics).toHaveLength(1);
    const [found] = diagnostics;
    expect(found.file).toMatch(/arm\.yaml$/);
    expect(textAt(text, found).slice(0, start.length)).toBe(start);
    expect(`${found.cause} ${found.remedy}`).toMatch(words);
  });

  test('all come in one pass, in the order of the file', async () => {
    write('d.csv', 't,theta\n0,1\n1,oops\n');
    const text = edited({
      '-9.81': '-9,81',
      'min: 0.01': 'min: 7',
      'mass: 1': 'mass: -1, colour: red',
      revolute: 'revolut',
      'damping: c': 'damping: cc',
      'minimize: integral(swing^2)': 'data: { d: d.csv }\nminimize: t',
    });
    const { diagnostics } = await refusal(() => run(text));
    expect(diagnostics.map(({ path }) => path.at(-1))).toEqual([
      'gravity',
      'min',
      'mass',
      'colour',
      'type',
      'damping',
      'minimize',
      'd',
    ]);
  });

  test('a file that was misread does not get past readProblem', async () => {
    const path = write('arm.yaml', edited({ '-9.81': '-9,81' }));
    expect((await refusal(() => readProblem(path))).message).toMatch(/decimal comma/);
  });

  test.each([
    ['t,theta\n0,1\n2,1\n1,1\n', /d\.csv:4: .*row 4 is out of order/],
    ['t,theta\n0,1\n\n0,2\n', /d\.csv:4: .*row 4 is repeated from row 2/],
    ['t,theta\n0,1\n9,1\n', /[Rr]ow 3 .*outside the run/],
    ['t,theta\n0,1\n,1\n2,1\n', /Row 3 has no time/],
    ['t,theta\n0,1\n1,n/a\n', /d\.csv:3:2: .*Row 3 has the text "n\/a"/],
    ['t,theta\n0,1 rad\n1,2 rad\n', /holds no numbers.*Row 2 has the text "1 rad"/],
    ['t,theta\n00:00:00,1\n00:00:01,2\n', /Write times as plain numbers/],
  ])('the data %j', async (data, message) => {
    write('d.csv', data);
    expect((await refusal(() => run(edited(WITH_DATA)))).message).toMatch(message);
  });
});

test.each([
  [{ 'L: 0.5': 'L: 0.5\n  idle: { value: 1 }' }, /arm\.yaml:6:3: .*Nothing uses.*"idle"/],
  [body('mass: 1, inertia: [1, 1, 5]'), /arm\.yaml:12:\d+: .*No real body/],
])('%j gets a warning', async (edits, warning) => {
  expect((await run(edited(edits))).warnings).toEqual([expect.stringMatching(warning)]);
});

describe('a run that goes wrong names the time and the element', () => {
  const actuator = (law) => ({ 'damping: c': `damping: c, actuator: ${law}` });
  // x = 0.5 + 2.5 cos t reaches the anchor.
  const collapsing = {
    'bodies:': 'bodies:\n  block: { mass: 1, position: [3, 0] }',
    'joints:': 'joints:\n  rail: { type: prismatic, between: [ground.O, block.center], axis: [1, 0] }',
    'forces:':
      'forces:\n  coil: { type: spring, between: [ground.O, block.center], stiffness: 1, restLength: 0.5 }',
  };

  test.each([
    [collapsing, 'coil', Math.acos(-0.2), /collapses/],
    [actuator('sqrt(1 - t)'), 'damper', 1, /square root of a negative/],
    [actuator('log(2 - t)'), 'damper', 2, /logarithm/],
    [{ 'swing^2': 'sqrt(3 - t)' }, 'minimize', 3, /square root of a negative/],
    [actuator('1 / (1 - t)^2'), 'arm', 1, /blows up/],
    [{ 'duration: 5': 'duration: 5, integrator: rk4, step: 0.01, maxSteps: 10' }, 'arm', 0.1, /step limit/],
  ])('%#', async (edits, element, time, words) => {
    const error = await run(edited(edits)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RunError);
    expect(error.message).toMatch(words);
    expect(error.message).toMatch(/t = \d/);
    expect(error.elements).toContain(element);
    expect(error.time).toBeCloseTo(time, 3);
  });
});

test('a mutated problem compiles, or throws an InputError with a place for each mistake', async () => {
  write('d.csv', 't,theta\n0,1\n1,2\n');
  const spatial = edited({
    'arm.a]': 'arm.a], axis: [0, 1, L], normal: [1, 0, 0]',
    'mass: 1': 'mass: 1, radius: 0.1',
  });
  const samples = [PENDULUM, edited(WITH_DATA), spatial];
  const pieces = [
    ...':,[]{}()#&*!|>"\'\n\t -.0t',
    ': ',
    '\n  ',
    '&a ',
    '*a',
    '<<: ',
    'null',
    '1e308',
    'arm',
    'L',
  ];
  const property = fc.asyncProperty(mutated(samples, pieces), async (text) => {
    try {
      compile(await readProblem(write('arm.yaml', text)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      for (const { file, remedy } of error.diagnostics) expect(file && remedy).toBeTruthy();
    }
  });
  await fc.assert(property, { seed: 7, numRuns: 1000 });
});
