import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { example, json, linkgrad, MAIN, scratchFolder, start } from './run.js';

const read = (...parts) => readFileSync(join(...parts), 'utf8');

/** As the pivot Q goes round O, the knee stays on its side of OQ, and so moves away from its guess. */
const TURNING_FRAME = `
parameters:
  tilt: { value: 0, min: 0, max: 170 deg }
ground:
  points: { O: [0, 0], Q: [cos(tilt), sin(tilt)] }
bodies:
  left: { rod: 1, orientation: 60 deg } # knee up
  right:
    rod: 1
    position: [1, 0]
    orientation: 120 deg
joints:
  first: { type: revolute, between: [ground.O, left.a] }
  knee: { type: revolute, between: [left.b, right.b] }
  second: { type: revolute, between: [ground.Q, right.a] }
analysis: { type: kinematics, duration: 1 }
minimize: -final(left.angle)
`;

/** The first design runs in an instant. The search then tries a stiffness for which a run takes hours. */
const SLOW_SECOND_RUN = `
parameters:
  x: { value: 0, min: 0, max: 1 }
ground:
  points: { O: [0, 0] }
bodies:
  block: { mass: 1 }
joints:
  rail: { type: prismatic, between: [ground.O, block.center], axis: [1, 0, 0] }
forces:
  spring: { type: spring, between: [ground.O, block.center], stiffness: 1 + 1e24 * x^2 }
initial:
  der(rail.travel): 1
analysis: { duration: 1, maxSteps: 1e9, integrator: dopri5 }
minimize: final(kineticEnergy + potentialEnergy) - x
`;

describe('optimize', () => {
  it('prints the design, and ends by saying where the report is', () => {
    const { status, stdout, stderr } = linkgrad(
      ['optimize', example('lamp'), '--out', 'best'],
      scratchFolder(),
    );
    expect(status).toBe(0);
    expect(stdout).toMatch(/\nk +150 +321\.89/);
    expect(stderr).toMatch(/^iteration 0: objective 1\.94999\d\niteration 1: /);
    expect(stderr).toMatch(/best.report\.html\n$/);
  });

  it('exits with 1 at a limit, and still gives the best design', () => {
    const { status, stdout } = linkgrad([
      'optimize',
      example('five-bar'),
      '--max-evaluations',
      '4',
      '--json',
    ]);
    const result = JSON.parse(stdout);
    expect([status, result.status, result.evaluations]).toEqual([1, 'evaluation-limit', 4]);
    expect(result.objective).toBeLessThan(result.start.objective);
  });

  it('writes a result.json from which the run can be repeated', () => {
    const folder = scratchFolder();
    json(['optimize', example('pendulum-fit'), '--set', 'rate0=0', '--fixed', 'rate0', '--out', folder]);
    const saved = JSON.parse(read(folder, 'result.json'));
    expect(saved).toMatchObject({ format: 1, command: 'optimize', variables: ['J', 'friction', 'angle0'] });
    expect(compile(saved.problem).optimize(saved.options).history).toEqual(saved.history);
  });

  it('stops in the middle of an evaluation at Ctrl-C, and writes the best design so far', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'slow.yaml'), SLOW_SECOND_RUN);
    // Nothing tells when the first run is over, so each try waits longer for it.
    for (let wait = 500; ; wait *= 2) {
      const { child, ended } = start(['optimize', 'slow.yaml', '--json', '--out', `after${wait}`], folder);
      while (!existsSync(join(folder, `after${wait}`)) && child.exitCode === null) await sleep(20);
      await sleep(wait);
      child.kill('SIGINT');
      child.kill('SIGINT');
      const { status, stdout } = await ended;
      const result = JSON.parse(stdout);
      if (result.error?.kind === 'interrupted') continue;
      expect([status, result.status]).toEqual([1, 'interrupted']);
      expect(json(['simulate', `after${wait}/optimized.yaml`], folder).objective).toBeCloseTo(
        result.objective,
        6,
      );
      return;
    }
  });

  it('loses neither the optimum nor earlier results when a write fails', () => {
    const folder = scratchFolder();
    json(['optimize', example('lamp'), '--set', 'm=1', '--out', folder]);
    const contents = () => readdirSync(folder).map((name) => [name, read(folder, name)]);
    const earlier = contents();
    const limited = ['-c', 'ulimit -f 1; exec "$@"', 'sh', process.execPath, MAIN];
    const run = spawnSync('sh', [...limited, 'optimize', example('lamp'), '--json', '--out', folder]);
    expect(run.status).toBe(1);
    expect(JSON.parse(run.stdout).parameters.k).toBeCloseTo(321.89, 2);
    expect(String(run.stderr)).toMatch(/--set k=321\.89\d+\nerror: Cannot write .*result.json/);
    expect(contents()).toEqual(earlier);
  });
});

describe('optimized.yaml', () => {
  it("is the user's file with the new values, those of --set too", () => {
    const folder = scratchFolder();
    const { parameters } = json(['optimize', example('lamp'), '--set', 'm=1.2', '--out', folder]);
    const wanted = read(example('lamp'))
      .replace('value: 150', `value: ${parameters.k}`)
      .replace('m: 0.9', 'm: 1.2');
    expect(read(folder, 'optimized.yaml')).toBe(wanted);
  });

  it('finds its data from the new folder, also through a linked one', () => {
    const folder = scratchFolder();
    linkgrad(['init', 'pendulum-fit', '--out', 'my #1'], folder);
    mkdirSync(join(folder, 'far/away'), { recursive: true });
    symlinkSync(join(folder, 'far/away'), join(folder, 'link'));
    for (const out of ['a/b', 'link']) {
      const { objective } = json(['optimize', 'my #1/pendulum-fit.yaml', '--out', out], folder);
      expect(json(['simulate', `${out}/optimized.yaml`], folder).objective).toBeCloseTo(objective, 7);
    }
    expect(read(folder, 'a/b/optimized.yaml')).toContain('"../../my #1/pendulum-swing.csv" # the columns');
  });

  it('gets new guesses where the old ones would pick another branch', () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'frame.yaml'), TURNING_FRAME);
    const wanted = (-230 * Math.PI) / 180;
    expect(json(['optimize', 'frame.yaml', '--out', '.'], folder).objective).toBeCloseTo(wanted, 7);
    expect(json(['simulate', 'optimized.yaml'], folder).objective).toBeCloseTo(wanted, 7);
    expect(read(folder, 'optimized.yaml')).toMatch(/orientation: 4\.01425\d+ } # knee up/);
  });

  it('is not replaced while it is the input', () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'optimized.yaml'), TURNING_FRAME);
    const { status, stderr } = linkgrad(['optimize', 'optimized.yaml', '--out', '.'], folder);
    expect([status, read(folder, 'optimized.yaml')]).toEqual([2, TURNING_FRAME]);
    expect(stderr).toContain('an input of this run');
  });
});
