import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { example, json, linkgrad, MAIN, ROOT, scratchFolder } from './run.js';

const reference = (name) => join(ROOT, 'test/cases', `${name}.yaml`);
/** The objective is sin(5 √k) / √k. */
const SPRING = reference('zero-length-spring');
const STACK_TRACE = /\n\s+at /;

describe('the commands', () => {
  it('check counts freedoms and redundant constraints', () => {
    const { stdout, status } = linkgrad(['check', example('five-bar')]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/2 freedoms, 0 driven; 3 redundant constraints/);
    expect(stdout).toMatch(/bar1 +1 +\[-0.5, 0, 0\] +-2.3562 \(-135 deg\)/);
  });

  it('simulate takes --set, and prints a table or JSON', () => {
    const args = ['simulate', SPRING, '--set', 'k=3^2'];
    expect(json(args).objective).toBeCloseTo(Math.sin(15) / 3, 7);
    expect(linkgrad(args).stdout).toMatch(/objective +0\.216762/);
  });

  it.each(['adjoint', 'tangent', 'fd'])('gradient by %s', (method) => {
    const result = json(['gradient', SPRING, '--method', method]);
    expect(result.method).toBe(method);
    expect(result.gradients.objective.k).toBeCloseTo((5 * Math.cos(10)) / 8 - Math.sin(10) / 16, 5);
  });

  it('gradient and gradcheck take --of and --by', () => {
    const args = [example('five-bar'), '--of', 'speed', '--by', 'L01'];
    expect(linkgrad(['gradient', ...args]).stdout).toMatch(/∂ speed\n.*\nL01 +2.236068 +-15.4520\d\n\n/);
    const { stdout, status } = linkgrad(['gradcheck', ...args]);
    expect(stdout).toMatch(/L01( +-15.452\d+){3}.* agree/);
    expect(status).toBe(0);
  });

  it('modes gives the natural frequency', () => {
    expect(json(['modes', reference('at-rest')]).modes[0].omega).toBeCloseTo(10, 8);
    expect(linkgrad(['modes', reference('at-rest')]).stdout).toMatch(/1 +1.591549 +10 +0 +block x 1/);
  });

  it('prints a large result whole into a slow pipe', () => {
    const file = join(scratchFolder(), 'many.json');
    const parameters = Object.fromEntries(Array.from({ length: 9000 }, (_, i) => [`parameter${i}`, i]));
    writeFileSync(
      file,
      JSON.stringify({ parameters, bodies: { b: { mass: 1, inertia: 1 } }, analysis: { duration: 1 } }),
    );
    const pipeline = '"$0" "$1" simulate "$2" --json | (sleep 1; cat)';
    const { stdout } = spawnSync('sh', ['-c', pipeline, process.execPath, MAIN, file], { encoding: 'utf8' });
    expect(JSON.parse(stdout).parameters).toEqual(parameters);
  });

  it('gives an example in the help of every command', () => {
    const help = linkgrad(['--help']);
    expect(help.status).toBe(0);
    const names = [...help.stdout.matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
    expect(names.length).toBeGreaterThan(10);
    for (const name of names) expect(linkgrad([name, '--help']).stdout).toContain(`\n  linkgrad ${name}`);
  });
});

it('writes the files of one load case', () => {
  const out = scratchFolder();
  const { outputs } = json(['simulate', reference('design/tailgate'), '--case', 'cold', '--out', out]);
  const read = (name) => readFileSync(join(out, name), 'utf8');
  expect(JSON.parse(read('result.json'))).toMatchObject({ case: 'cold', outputs });
  // At t = 0 the gate is 30° below level. The hand holds its weight, less the push of the cold strut.
  const [x, y] = [0.25 * Math.cos(Math.PI / 6), -0.125];
  const arm = (0.02 * y + 0.18 * x) / Math.hypot(x - 0.02, y + 0.18);
  const torque = 18 * 9.81 * 0.5 * Math.cos(Math.PI / 6) - ((500 * 253) / 293) * arm;
  expect(Number(read('results.csv').split('\n')[1].split(',')[1])).toBeCloseTo(torque, 6);
  const { runs } = JSON.parse(/id="data".*?>(.*?)<\/script>/.exec(read('report.html'))[1]).shown.recording;
  expect(runs.map(({ signals }) => signals[0].values[0])).toEqual([expect.closeTo(torque, 6)]);
});

describe('failures', () => {
  it('names each mistake in a file with its line, and exits with 2', () => {
    const file = join(scratchFolder(), 'typo.yaml');
    writeFileSync(
      file,
      readFileSync(SPRING, 'utf8').replace('stiffness', 'stifness').replace('mass: 1', 'mass: -1'),
    );
    for (const command of ['check', 'optimize']) {
      const { status, stdout, stderr } = linkgrad([command, file, '--json']);
      expect(status).toBe(2);
      expect(stderr).toMatch(/typo.yaml:10:\d+: bodies.block.mass/);
      expect(stderr).toMatch(/typo.yaml:16:\d+: .*Did you mean "stiffness"/);
      expect(stderr).not.toMatch(STACK_TRACE);
      expect(JSON.parse(stdout).error.diagnostics).toHaveLength(2);
    }
  });

  it.each([
    [[], /Usage/],
    [['simulat', SPRING], /Did you mean simulate/],
    [['simulate'], /missing required argument/],
    [['simulate', 'buffer-stop.mts'], /It is a program/],
    [['simulate', 'none.yaml'], /none.yaml: There is no such file/],
    [['simulate', SPRING, '--set', 'kk=1'], /Did you mean "k"/],
    [['optimize', SPRING, '--fixed', 'kk'], /Did you mean "k"/],
    [['gradient', SPRING, '--of', 'nothing'], /nothing/],
    [['optimize', reference('locks-up')], /minimize|design variable/],
    [['simulate', SPRING, '--out', SPRING], /Cannot write into/],
  ])('refuses %j with 2', (args, message) => {
    const { status, stdout, stderr } = linkgrad(args);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(STACK_TRACE);
    expect([status, stdout]).toEqual([2, '']);
  });

  it('says when a run failed, gives no gradient, and exits with 1', () => {
    for (const command of ['gradient', 'optimize']) {
      const { status, stdout, stderr } = linkgrad([command, SPRING, '--max-steps', '3', '--json']);
      expect(status).toBe(1);
      expect(stderr).toMatch(/t = /);
      expect(JSON.parse(stdout)).toEqual({ error: expect.objectContaining({ kind: 'step-limit' }) });
    }
  });

  it('does not repeat a password from a mistyped option', () => {
    const { stdout, stderr } = linkgrad(['simulate', SPRING, '--json', '--queu=redis://:secret@127.0.0.1']);
    expect(stderr).toContain('unknown option');
    expect(stdout + stderr).not.toContain('secret');
  });
});

describe('init', () => {
  it('writes an example that runs, with its data', () => {
    const folder = scratchFolder();
    expect(json(['init'], folder).files).toEqual(['four-bar.yaml']);
    expect(linkgrad(['init', 'pendulum-fit', '--out', 'a b'], folder).stdout).toContain(
      '"a b/pendulum-fit.yaml"',
    );
    expect(json(['check', 'a b/pendulum-fit.yaml'], folder).freedoms).toBe(1);
  });

  it("never replaces the user's file", () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'pendulum-swing.csv'), 'mine');
    expect(linkgrad(['init', 'pendulum-fit'], folder).status).toBe(2);
    expect(readFileSync(join(folder, 'pendulum-swing.csv'), 'utf8')).toBe('mine');
    expect(existsSync(join(folder, 'pendulum-fit.yaml'))).toBe(false);
  });

  it('lists the examples, and suggests one', () => {
    expect(linkgrad(['init', '--list']).stdout).toMatch(/\nlamp +A spring-balanced/);
    expect(linkgrad(['init', 'quartercar'], scratchFolder()).stderr).toContain('Did you mean "quarter-car"');
  });
});
