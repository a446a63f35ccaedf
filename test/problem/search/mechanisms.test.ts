import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { compile } from '../../../src/index.js';
import { readProblem } from '../../../src/node/read/problem.js';

const pathOf = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
const read = (name) => readProblem(pathOf(`cases/${name}.yaml`));
const expected = JSON.parse(readFileSync(pathOf('cases/expected.json'), 'utf8'));
const expectClose = (got, want, relative) => expect(Math.abs(got / want - 1)).toBeLessThan(relative);

/** The crank-rocker of `motor-torque`, with `unit` units of length to the metre. */
function crankRocker(unit) {
  const length = (value, min, max) => ({ value: value * unit, min: min * unit, max: max * unit });
  const at = (x, y) => [x * unit, y * unit];
  const bar = (name, position, orientation) => ({
    mass: `3 * ${name} / ${unit}`,
    center: [`${name} / 2`, 0],
    inertia: `${name}^3 / 4 / ${unit}`,
    points: { a: [0, 0], b: [name, 0] },
    position,
    orientation,
  });
  const pin = (...between) => ({ type: 'revolute', between });
  return {
    gravity: at(0, -9.81),
    parameters: {
      coupler: length(0.35, 0.3, 0.45),
      rocker: length(0.25, 0.2, 0.35),
      k: { value: 100, min: 0, max: 2000 },
      rest: length(0.2, 0.05, 0.5),
      reach: 0.1 * unit,
    },
    ground: { points: { O: [0, 0], Q: at(0.3, 0), anchor: at(0.6, 0.3) } },
    bodies: {
      crank: bar('reach', [0, 0], 0),
      link: bar('coupler', at(0.1, 0), 0.8),
      lever: bar('rocker', at(0.3, 0), 1.4),
    },
    joints: {
      shaft: pin('ground.O', 'crank.a'),
      pin: pin('crank.b', 'link.a'),
      knee: pin('link.b', 'lever.b'),
      pivot: pin('ground.Q', 'lever.a'),
    },
    drivers: { motor: { coordinate: 'shaft.angle', motion: '4 * pi * t' } },
    forces: {
      helper: { type: 'spring', between: ['ground.anchor', 'lever.b'], stiffness: 'k', restLength: 'rest' },
    },
    analysis: { type: 'kinematics', duration: 0.5 },
    minimize: 'rms(motor.effort)',
  };
}

describe('optimize on mechanisms', () => {
  it.each(['five-bar', 'tuned-damper', 'motor-torque', 'path-synthesis', 'eighteen-points'])(
    'reaches the known optimum of %s, and stays there when it starts from it',
    async (name) => {
      const { objective, atMost = objective * (1 + 1e-6), parameters = {} } = expected[name].optimum;
      const problem = compile(await read(name));
      const first = problem.optimize();
      const again = problem.optimize({
        parameters: Object.fromEntries(first.variables.map((key) => [key, first.parameters[key]])),
      });
      for (const result of [first, again]) {
        expect(result.status).toBe('converged');
        expect(result.objective).toBeLessThanOrEqual(atMost);
        for (const [key, value] of Object.entries(parameters))
          expectClose(result.parameters[key], value, 1e-5);
      }
      expect(again.objective).toBeLessThanOrEqual(first.objective);
    },
  );

  it.each([
    [1000, 1],
    [1, 1e-12],
    [1, 1e12],
  ])('finds the same design with %s units to the metre and the objective times %s', (unit, factor) => {
    const result = compile({ ...crankRocker(unit), minimize: `${factor} * rms(motor.effort)` }).optimize();
    const { objective, parameters } = expected['motor-torque'].optimum;
    expect(result).toMatchObject({
      status: 'converged',
      onBounds: { coupler: 'min' },
      parameters: { coupler: 0.3 * unit },
    });
    expectClose(result.objective, objective * factor * unit ** 2, 1e-7);
    expectClose(result.parameters.k, parameters.k, 1e-5);
    for (const key of ['rocker', 'rest']) expectClose(result.parameters[key], parameters[key] * unit, 1e-5);
  });

  it('returns the objective of the returned design under a budget of 1 to 20 evaluations', () => {
    const problem = compile(crankRocker(1));
    for (let maxEvaluations = 1; maxEvaluations <= 20; maxEvaluations++) {
      const { objective, parameters, start, evaluations } = problem.optimize({ maxEvaluations });
      expect(evaluations).toBeLessThanOrEqual(maxEvaluations);
      expect(objective).toBeLessThanOrEqual(start.objective);
      expectClose(objective, problem.simulate({ parameters }).objective, 1e-8);
    }
  });

  it('holds a limit on a result, at the price that its multiplier states', () => {
    const limited = (limit) =>
      compile({
        ...crankRocker(1),
        constraints: { swing: `peak(pivot.angle) - trough(pivot.angle) >= ${limit}` },
      }).optimize();
    const [below, result, above] = [0.849, 0.85, 0.851].map(limited);
    expect(result).toMatchObject({ status: 'converged', constraints: { swing: { active: true } } });
    expect(result.constraints.swing.value).toBeGreaterThanOrEqual(0.85);
    expectClose(result.constraints.swing.multiplier, (above.objective - below.objective) / 0.002, 1e-3);
  });

  it('minimizes a peak, to a design that no neighbour beats', () => {
    const problem = compile({ ...crankRocker(1), minimize: 'peak(motor.effort) - trough(motor.effort)' });
    const { status, message, objective, parameters } = problem.optimize({ fixed: ['coupler', 'rocker'] });
    expect([status, message]).toEqual(['converged', expect.stringContaining('kink')]);
    for (let angle = 0; angle < 2 * Math.PI; angle += 0.2) {
      const [k, rest] = [
        parameters.k * (1 + 1e-3 * Math.cos(angle)),
        parameters.rest * (1 + 1e-3 * Math.sin(angle)),
      ];
      expect(problem.simulate({ parameters: { k, rest } }).objective).toBeGreaterThan(objective);
    }
  });

  it('ends where the crank ceases to turn fully, and converges there once a constraint says so', () => {
    // The crank turns fully while coupler + rocker exceeds the frame and the crank together, 0.4.
    const shortest = crankRocker(1);
    Object.assign(shortest.parameters, { coupler: 0.22, rocker: { value: 0.25, min: 0.05, max: 0.35 } });
    shortest.minimize = 'rocker';
    const blocked = compile(shortest).optimize({ fixed: ['k', 'rest'] });
    expect(blocked).toMatchObject({ status: 'border', objective: expect.closeTo(0.18, 4) });
    const held = compile({ ...shortest, constraints: { turns: 'coupler + rocker >= 0.4' } }).optimize({
      fixed: ['k', 'rest'],
    });
    expect(held).toMatchObject({
      status: 'converged',
      objective: expect.closeTo(0.18, 4),
      constraints: { turns: { active: true } },
    });
  });

  it('gives a fit its standard errors, and names what a swing cannot tell apart', async () => {
    const pendulum = await readProblem(pathOf('../problems/pendulum-fit.yaml'));
    const best = compile(pendulum).optimize();
    const { fit, status } = best;
    expect([status, fit.indistinguishable]).toEqual(['converged', []]);

    // At one standard error, with the other variables fitted again, the misfit rises by one residual variance.
    const moved = compile(pendulum).optimize({
      fixed: ['J'],
      parameters: { J: best.parameters.J + fit.standardErrors.J },
    });
    expectClose(moved.objective - best.objective, best.objective / fit.degreesOfFreedom, 0.02);

    const [name] = Object.keys(pendulum.bodies);
    const parameters = { ...pendulum.parameters, unknownMass: { value: 0.3, min: 0.05, max: 2 } };
    const bodies = { [name]: { ...pendulum.bodies[name], mass: 'unknownMass' } };
    const loose = compile({ ...pendulum, parameters, bodies }).optimize();
    expect(loose.fit.indistinguishable).toEqual([['J', 'friction', 'unknownMass']]);
  });
});
