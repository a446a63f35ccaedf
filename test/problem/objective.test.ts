import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { sweep } from '../../src/node/study/sweep.js';

/** A puck thrown at the angle a and the speed v. At t = 1 it is at (v cos a, v sin a − 5). */
const thrown = {
  gravity: [0, -10],
  parameters: { a: { value: 0.3, min: -1, max: 1.5 }, v: { value: 2, min: 0.5, max: 20 } },
  bodies: { puck: { mass: 1, inertia: 1 } },
  joints: { ice: { type: 'planar', between: ['ground.center', 'puck.center'] } },
  initial: { 'der(puck.center)': ['v * cos(a)', 'v * sin(a)'] },
  analysis: { duration: 1 },
  outputs: { end: 'final(puck.center)' },
};

describe('maximize', () => {
  const definition = { ...thrown, maximize: 'end.x + end.y', constraints: { speed: 'v <= 10' } };
  const problem = compile(definition);
  const objective = ({ a, v }) => v * (Math.cos(a) + Math.sin(a)) - 5;

  test('values and gradients have the sign of what is written', () => {
    const result = problem.gradient();
    expect(result.objective).toBeCloseTo(objective({ a: 0.3, v: 2 }), 9);
    expect(result.gradients.objective.v).toBeCloseTo(Math.cos(0.3) + Math.sin(0.3), 9);
  });

  test.each([1, 3])('a search from %d starts climbs, and reports with that sign', (starts) => {
    const seen = [];
    const result = problem.optimize({ starts, onIteration: (iteration) => seen.push(iteration) });
    expect(result).toMatchObject({ status: 'converged', maximized: true });
    expect(result.objective).toBeCloseTo(10 * Math.SQRT2 - 5, 4);
    expect(result.gradient.v).toBeCloseTo(Math.SQRT2, 4);
    expect(result.constraints.speed.multiplier).toBeCloseTo(Math.SQRT2, 3);
    for (const entry of [result.start, ...result.history, ...seen, ...(result.optima ?? [])]) {
      expect(entry.objective).toBeCloseTo(objective(entry.parameters), 7);
    }
  });

  test('of several optima, the highest wins', () => {
    const wavy = compile({ ...thrown, maximize: 'sin(8 * a) + a - (v - 2)^2' });
    const { optima, parameters } = wavy.optimize({ starts: 8 });
    expect(optima.length).toBeGreaterThan(1);
    expect(optima[0].objective).toBe(Math.max(...optima.map((optimum) => optimum.objective)));
    expect(parameters.a).toBeCloseTo((2 * Math.PI + Math.acos(-1 / 8)) / 8, 4);
  });

  test('the best run of a sweep has the greatest objective', async () => {
    const { best } = await sweep(definition, { vary: { v: [1, 5, 9, 12] }, workers: 1 });
    expect(best.parameters.v).toBe(9);
  });
});

describe('an equality of vectors', () => {
  const aiming = (there) => compile({ ...thrown, minimize: 'v', constraints: { there } });

  test('holds in each component', () => {
    const { status, parameters, constraints } = aiming('end == [3, -1]').optimize();
    expect(status).toBe('converged');
    expect(Object.keys(constraints)).toEqual(['there.x', 'there.y']);
    expect(parameters.v).toBeCloseTo(5, 5);
    expect(parameters.a).toBeCloseTo(Math.atan2(4, 3), 5);
  });

  test('may have a component that always holds', () => {
    const { status, parameters, constraints } = aiming('end == [3, -1, 0]').optimize();
    expect(status).toBe('converged');
    expect(constraints['there.z'].satisfied).toBe(true);
    expect(parameters.v).toBeCloseTo(5, 5);
  });

  test.each(['end <= [3, -1]', 'end == 3', '3 == end'])('%s is refused', (there) => {
    expect(() => aiming(there)).toThrow(/constraints.there: This is a vector, but a number belongs here/);
  });
});

test.each(['adjoint', 'tangent'])('a derived parameter in "by" still follows the others: %s', (method) => {
  const problem = compile({ ...thrown, parameters: { a: 0, h: 3, v: 'h^2' }, minimize: 'end.x + h' });
  const gradientAt = (parameters) =>
    problem.gradient({ method, by: ['h', 'v'], parameters }).gradients.objective;
  expect(gradientAt({})).toEqual({ h: expect.closeTo(7, 9), v: expect.closeTo(1, 9) });
  expect(gradientAt({ v: 5 })).toEqual({ h: expect.closeTo(1, 9), v: expect.closeTo(1, 9) });
});
