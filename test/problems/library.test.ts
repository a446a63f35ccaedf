import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { examples } from '../../src/cli/commands/init.js';
import { compile } from '../../src/index.js';
import { readProblem } from '../../src/node/index.js';
import { example, ROOT } from '../cli/run.js';
import { camForces, fourBarPathError, jansenStance, quarterCar, wishbone } from './models.js';

const reference = JSON.parse(readFileSync(join(ROOT, 'test/cases/expected.json'), 'utf8'));

const expectNear = (value, wanted, relative) => expect(Math.abs(value / wanted - 1)).toBeLessThan(relative);

/** Every example runs without a warning, and its search converges. */
async function solved(name) {
  const problem = compile(await readProblem(example(name)));
  const start = problem.simulate({ tolerance: 1e-10 });
  const best = problem.optimize();
  expect([...start.warnings, ...best.warnings]).toEqual([]);
  expect(best.status, best.message).toBe('converged');
  return { start, best };
}

describe('the example problems', () => {
  it('are all in the index', () => {
    const listed = examples().flatMap(({ files }) => files);
    expect([...listed, 'README.md'].sort()).toEqual(readdirSync(join(ROOT, 'problems')).sort());
  });

  it('four-bar follows its line as the closed form says, and its crank turns fully', async () => {
    const { start, best } = await solved('four-bar');
    expectNear(start.objective, fourBarPathError(start.parameters), 1e-7);
    expectNear(best.objective, fourBarPathError(best.parameters), 1e-5);
    expect(best.objective).toBeLessThan(0.01 * best.parameters.stride);
    const fullTurn = {
      ...(await readProblem(example('four-bar'))),
      analysis: { type: 'kinematics', duration: 2 },
    };
    expect(compile(fullTurn).simulate({ parameters: best.parameters }).series.t.at(-1)).toBe(2);
  });

  it('five-bar comes to balance', async () => {
    const { start, best } = await solved('five-bar');
    expectNear(start.objective, reference['five-bar'].values.objective, 1e-6);
    expect(best.objective).toBeLessThan(1e-9);
  });

  it('path-synthesis reaches the reference optimum', async () => {
    const { start, best } = await solved('path-synthesis');
    expectNear(start.objective, reference['path-synthesis'].values.objective, 1e-6);
    expect(best.objective).toBeLessThan(reference['path-synthesis'].optimum.atMost);
  });

  it('jansen walks as its circles say, and flatter after the search', async () => {
    const { start, best } = await solved('jansen');
    for (const { parameters, objective, outputs } of [start, best]) {
      expectNear(objective, jansenStance(parameters).deviation, 1e-4);
      expectNear(outputs.stride, jansenStance(parameters).stride, 1e-7);
    }
    expect(best.objective).toBeLessThan(0.55 * start.objective);
  });

  it('trebuchet starts at the reference range, and throws further', async () => {
    const { start, best } = await solved('trebuchet');
    const events = JSON.parse(readFileSync(join(ROOT, 'test/cases/events/expected.json'), 'utf8'));
    expectNear(start.objective, events.trebuchet.values.range, 1e-7);
    expect(best.events.map(({ kind }) => kind)).toEqual(['lift-off', 'release', 'impact']);
    expect(best.objective).toBeGreaterThan(1.2 * start.objective);
  });

  it('breaker closes at its first touch, sooner than at the start and at the allowed speed', async () => {
    const { start, best } = await solved('breaker');
    expect(start.outputs.strike).toBeGreaterThan(4);
    // Without the dashpot the last bounces are as low as the tolerance, and their tops are no grazes.
    expect(
      compile(await readProblem(example('breaker'))).gradient({ parameters: { c: 0 } }).warnings,
    ).toEqual([]);
    expect(best.events[0]).toMatchObject({ kind: 'impact', time: expect.closeTo(best.objective, 12) });
    expectNear(best.outputs.strike, 1.5, 1e-6);
    expect(best.objective).toBeLessThan(start.objective);
  });

  it('cam has the forces of its closed form, and just keeps its margin', async () => {
    const { start, best } = await solved('cam');
    for (const { objective, parameters } of [start, best])
      expectNear(objective, Math.max(...camForces(parameters)), 1e-5);
    expectNear(Math.min(...camForces(best.parameters)), 20, 1e-4);
    expect(best.events).toEqual([]);
  });

  it('motor-torque reaches the reference optimum', async () => {
    const { start, best } = await solved('motor-torque');
    expectNear(start.outputs.shaking, reference['motor-torque'].values.shaking, 1e-6);
    expectNear(best.objective, reference['motor-torque'].optimum.objective, 1e-5);
  });

  it('lamp finds k = m g a / (b d)', async () => {
    const { best } = await solved('lamp');
    const { k, m, a, b, d } = best.parameters;
    expectNear(k, (m * 9.81 * a) / (b * d), 1e-6);
  });

  it('tailgate reaches the closed-form optimum, where both days take the same effort', async () => {
    const { objective, outputs, parameters } = (await solved('tailgate')).best;
    expectNear(objective, 12.39514852, 1e-5);
    expectNear(parameters.F, 504.4739495, 1e-4);
    expectNear(outputs.coldEffort, outputs.hotEffort, 1e-5);
  });

  it('flywheel reaches the optimum that shooting under SciPy gives', async () => {
    const { start, best } = await solved('flywheel');
    expectNear(start.outputs.ripple, 0.0799351326, 1e-8);
    expectNear(best.parameters.J, 0.8242665687, 1e-6);
  });

  it('tuned-damper finds the closed-form tuning', async () => {
    const { k, c, mu } = (await solved('tuned-damper')).best.parameters;
    expectNear(k / mu, (1 + mu / 2) / (1 + mu) ** 2, 1e-3);
    expectNear((c * c) / (4 * k * mu), (mu * (1 + (3 * mu) / 4)) / (4 * (1 + mu) * (1 + mu / 2)), 1e-3);
  });

  it('engine-mounts starts with the bounce of a mass on three springs, and ends on its limits', async () => {
    const { start, best } = await solved('engine-mounts');
    const [stiffness, mass] = [3 * 2.5e5, 180];
    const transmissibility = (omega) =>
      Math.hypot(stiffness, 0.003 * stiffness * omega) /
      Math.hypot(stiffness - mass * omega ** 2, 0.003 * stiffness * omega);
    const band = Array.from({ length: 5000 }, (_, i) => transmissibility(60 + i / 1000));
    expectNear(start.outputs.shake, Math.max(...band), 1e-7);
    expectNear(start.outputs.sag, (mass * 9.81) / stiffness, 1e-9);
    expectNear(best.outputs.lowest, 6, 1e-5);
    expect(best.objective).toBeLessThan(start.objective / 4);
  });

  it('quarter-car rides as a two-mass model does, up against its travel limit', async () => {
    const { start, best } = await solved('quarter-car');
    const { height } = (await readProblem(example('quarter-car'))).data.road;
    const model = quarterCar(best.parameters, height, 0.01);
    expectNear(best.objective, model.ride, 5e-3);
    expectNear(model.travel, best.parameters.travelLimit, 2e-3);
    expect(best.objective).toBeLessThan(start.objective);
    expect(best.onBounds).toEqual({ k: 'min' });
    expect(best.outputs.leastTyreLoad).toBeGreaterThan(0);
  });

  it('double-wishbone steers and leans as its geometry says', async () => {
    const { start, best } = await solved('double-wishbone');
    for (const { parameters, outputs } of [start, best]) {
      expectNear(outputs.bumpSteer, wishbone(parameters).bumpSteer, 1e-5);
      expectNear(outputs.camberChange, wishbone(parameters).camberChange, 1e-5);
    }
    expect(best.outputs.bumpSteer).toBeLessThan(start.outputs.bumpSteer / 10);
    expect(best.outputs.camberChange).toBeLessThan(start.outputs.camberChange / 2);
  });

  it('spatial-slider-crank starts at the reference values', async () => {
    const { start, best } = await solved('spatial-slider-crank');
    expectNear(start.objective, reference['spatial-slider-crank'].values.ballLoad, 1e-6);
    expect(best.objective).toBeLessThan(start.objective);
  });

  it('flyball starts at the reference height and reaches the wanted one', async () => {
    const { start, best } = await solved('flyball');
    expectNear(start.outputs.finalHeight, reference.flyball.values.objective, 1e-6);
    expectNear(best.outputs.finalHeight, best.parameters.wantedHeight, 1e-6);
  });

  it('pendulum-fit finds the values that generated its data', async () => {
    const { parameters, fit } = (await solved('pendulum-fit')).best;
    for (const [name, value] of Object.entries({ J: 0.0025, friction: 0.004, angle0: 1.2, rate0: 0 })) {
      expect(Math.abs(parameters[name] - value)).toBeLessThan(3 * fit.standardErrors[name]);
    }
    expectNear(fit.residuals[0].rms, 0.005, 0.15);
  });

  it('buffer-stop comes near the constant force that no buffer can beat', () => {
    const source = readFileSync(join(ROOT, 'problems/buffer-stop.mts'), 'utf8');
    const input = transformSync(source, { loader: 'ts' }).code;
    const printed = execFileSync(process.execPath, ['--input-type=module'], { input, cwd: ROOT });
    const { status, peakForce, depth } = JSON.parse(printed);
    expect(status).toBe('converged');
    expectNear(depth, 0.2, 1e-5);
    expect(peakForce).toBeGreaterThan(4000);
    expect(peakForce).toBeLessThan(5000);
  });
});
