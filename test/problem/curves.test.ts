import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { saveDesign } from '../../src/problem/save-design.js';
import { oscillatorWith, slopeOf } from './cases/models.js';

/** A slide that is driven along x = from + rate · t, and reads the curve f there. */
function reading(f, { from = 0, rate = 1, duration = 1, ...more } = {}) {
  return {
    bodies: { slide: {} },
    joints: { rail: { type: 'prismatic', between: ['ground.center', 'slide.center'], axis: [1, 0, 0] } },
    drivers: { hand: { coordinate: 'rail.travel', motion: `${from} + ${rate} * t` } },
    analysis: { type: 'kinematics', duration, tolerance: 1e-10 },
    curves: f ? { f } : {},
    outputs: { y: 'f(rail.travel)' },
    ...more,
  };
}

function valuesOf(f, points) {
  const outputs = Object.fromEntries(points.map((x, i) => [`y${i}`, `at(f(rail.travel), ${i})`]));
  const drivers = { hand: { coordinate: 'rail.travel', motion: 'path(t)' } };
  const curves = { f, path: { x: [...points.keys()], y: points } };
  return Object.values(
    compile(reading(f, { duration: points.length - 1, outputs, drivers, curves })).simulate().outputs,
  );
}

function expectClose(got, want, digits = 9) {
  expect(got).toEqual(want.map((value) => expect.closeTo(value, digits)));
}

describe('shapes', () => {
  const [x, y] = [
    [0, 1, 2.5, 3, 5],
    [1, 3, 3.5, 0, 1],
  ];
  const points = [0.4, 1.7, 2.9, 4.2];

  // The values are those of SciPy's CubicSpline and PchipInterpolator.
  test.each([
    [{ shape: 'linear' }, [1.8, 3 + 0.7 / 3, 0.7, 0.6]],
    [{}, [1.37329230769, 4.71489230769, 0.81304615385, -6.80775384615]],
    [{ shape: 'monotone' }, [2.0304, 3.3445037037, 0.364, 0.216]],
    [{ periodic: true }, [1.83165217391, 4.69934299517, 0.66991304348, -1.26017391304]],
  ])('%j', (shape, want) => {
    expectClose(valuesOf({ x, y, ...shape }, points), want);
  });

  test('a periodic curve repeats, and its even knots leave out the end of the period', () => {
    const f = { x: { from: 0, to: '360 deg', count: 4 }, y: 'sin(x)', shape: 'linear', periodic: true };
    expectClose(
      valuesOf(
        f,
        [-2.25, -0.5, 1.75, 4.5].map((turn) => turn * Math.PI),
      ),
      [-0.5, -1, -0.5, 1],
    );
  });

  test('a data column takes any argument', () => {
    const travel = [-2, -1, 0.5, 1, 2];
    const data = { want: { travel, camber: travel.map((x) => x ** 3) } };
    const outputs = { area: 'integral(want.camber(rail.travel))', one: 'want.camber(1.5)' };
    const result = compile(reading(undefined, { from: -1, rate: 3, data, outputs })).simulate();
    expectClose(Object.values(result.outputs), [(2 ** 4 - 1) / 12, 1.5 ** 3]);
  });
});

describe('gradients', () => {
  /** The curve is the cubic k x + c x³, so the closed forms hold whatever the knots. */
  const cubic = (x) => ({ x, y: { value: 'k * x + c * x^3' } });

  test.each(['adjoint', 'tangent'])('by values, ends and knots that are parameters: %s', (method) => {
    const parameters = { k: 2, c: 0.5, end: 3, knot: 1.2 };
    const outputs = { area: 'integral(f(rail.travel))', slope: 'final(der(f(t)))', plain: 'f(knot)' };
    const truth = {
      area: ({ k, c }) => (k * 2 + c * 4) / 2,
      slope: ({ k, c }) => k + 3 * c,
      plain: ({ k, c, knot }) => k * knot + c * knot ** 3,
    };
    for (const x of [[0, 0.5, 'knot', 1.9, 'end'], { from: 0, to: 'end', count: 7 }, [0, 1, 1.5, 2]]) {
      const problem = compile(reading({ x, y: 'k * x + c * x^3' }, { rate: 2, parameters, outputs }));
      const { gradients } = problem.gradient({
        method,
        of: Object.keys(outputs),
        by: Object.keys(parameters),
      });
      for (const [label, f] of Object.entries(truth))
        expectClose(
          Object.values(gradients[label]),
          Object.keys(parameters).map((name) => slopeOf(f, parameters, name)),
          7,
        );
    }
  });

  test.each(['adjoint', 'tangent'])(
    'of the area under straight lines are the weights of the trapezoid rule: %s',
    (method) => {
      const f = { x: [0, 0.2, 0.5, 1], y: { value: [1, -1, 2, 0] }, shape: 'linear' };
      const { objective, gradients } = compile(reading(f, { minimize: 'integral(y)' })).gradient({ method });
      expect(objective).toBeCloseTo(0.65, 9);
      expect(Object.keys(gradients.objective)).toEqual(['f_0', 'f_1', 'f_2', 'f_3']);
      expectClose(Object.values(gradients.objective), [0.1, 0.25, 0.4, 0.25], 8);
    },
  );

  test.each([
    ['cubic', {}],
    ['linear', {}],
    ['monotone', { integrator: 'radau' }],
  ])('of a motion under a designed %s spring pass the check', (shape, analysis) => {
    const problem = compile(
      oscillatorWith({
        parameters: { k: 8, c: 20 },
        curves: { law: { ...cubic({ from: -0.6, to: 0.6, count: 6 }), shape } },
        forces: { coil: { type: 'force', at: 'block.center', value: ['-law(x)', 0] } },
        analysis: { ...analysis, tolerance: 1e-8 },
        minimize: 'end + integral(law(x)^2)',
      }),
    );
    expect(problem.checkGradient({ by: ['law_0', 'law_2', 'law_5', 'm', 'A'] }).verdict).toBe('agree');
  });

  test('reach a curve of the results of cases', () => {
    const problem = compile(
      oscillatorWith({
        curves: { cost: { x: [-1, 0, 1], y: { value: [3, 0, 1] }, shape: 'linear' } },
        cases: { light: { parameters: { m: 1 } } },
        minimize: 'cost(light.end)',
      }),
    );
    const end = 0.5 * Math.cos(Math.sqrt(8));
    const byK = (-0.5 * Math.sin(Math.sqrt(8))) / (2 * Math.sqrt(8));
    expectClose(Object.values(problem.gradient().gradients.objective), [-3 * byK, -end, 1 + end, 0], 8);
  });

  test('statics settles across knots', () => {
    const problem = compile(
      oscillatorWith({
        parameters: { k: 1, F: 5 },
        curves: { law: { x: [-1, 0, 1, 2, 3, 4], y: { value: [-1, 0, 1, 2.5, 4.5, 8.5] }, shape: 'linear' } },
        forces: { coil: { type: 'force', at: 'block.center', value: ['F - law(x)', 0] } },
        analysis: { type: 'statics' },
        minimize: 'x',
      }),
    );
    const { objective, gradients } = problem.gradient({ by: ['F', 'law_3', 'law_4', 'law_5'] });
    expectClose([objective, ...Object.values(gradients.objective)], [3.125, 0.25, 0, -0.875 / 4, -0.125 / 4]);
  });
});

describe('design variables', () => {
  const f = { x: { from: 0, to: 1, count: 5 }, y: { value: 'x', min: [0, -1, -1, -1, -1], max: '2 - x' } };
  const definition = reading(f, { parameters: { x: 7 }, minimize: 'integral((y - t^2 / 2)^2)' });

  test('have values and bounds from lists and expressions of x', () => {
    expect(compile(definition).parameters[2]).toEqual({
      name: 'f_1',
      value: 0.25,
      min: -1,
      max: 1.75,
      design: true,
    });
  });

  test('are found by a search, and saved as a list', () => {
    const { parameters, objective } = compile(definition).optimize();
    const saved = saveDesign(definition, parameters).definition;
    expect(saved.curves.f).toEqual({
      ...f,
      y: { ...f.y, value: [0, 1, 4, 9, 16].map((n) => expect.closeTo(n / 32, 4)) },
    });
    expect(compile(saved).simulate().objective).toBeCloseTo(objective, 12);
  });
});

describe('mistakes', () => {
  const line = { x: [0, 1], y: [0, 1] };

  test.each([
    [reading({ x: [0, 2, 1], y: 'x' }), /^curves.f.x.2: The knots of "f" do not rise here/],
    [reading({ x: { from: 1, to: 1, count: 3 }, y: 'x' }), /^curves.f.x.to: The knots of "f" do not rise/],
    [
      reading({ x: { from: 0, to: 1, count: 2.5 }, y: 0 }),
      /^curves.f.x: A curve has from 2 to 10,000 knots, not 2.5[^\n]*$/,
    ],
    [reading({ x: [0, 1, 2], y: [0, 1] }), /^curves.f.y: There are 2 values for 3 knots[^\n]*$/],
    [
      reading({ x: [0, 1, 2], y: [0, 1, 2], periodic: true }),
      /3 values for 2 knots in a period.*repeat it exactly/,
    ],
    [reading({ x: [0, 1], y: 'q' }, { outputs: {} }), /^curves.f.y: "q" is not defined[^\n]*$/],
    [reading({ x: [0, 1] }), /^curves.f.y: Expected a value for each knot, but found nothing/],
    [reading({ ...line, shape: 'lineal' }), /^curves.f.shape: .*Did you mean "linear"/],
    [reading({ ...line, y: [0, 't'] }), /^curves.f.y.1: "t" depends on time[^\n]*$/],
    [
      reading({ ...line, y: { value: [0, 3], max: 2 } }),
      /^curves.f.y.value.1: The value of "f_1", 3, is outside its bounds/,
    ],
    [reading({ ...line, y: { value: 0 } }, { parameters: { f_1: 1 } }), /Duplicate name "f_1"/],
    [reading({ ...line, y: 'f(x)' }), /"f" is defined in terms of itself/],
    [reading(line, { minimize: 'f' }), /"f" is a curve. Give it an argument/],
    [reading(line, { minimize: 'f(1, 2)' }), /f\(…\) takes 1 argument/],
    [
      reading({ ...line, y: { value: 0 } }, { minimize: 'f(2)' }),
      /^minimize: This reads the curve "f" outside its range, 0 to 1/,
    ],
    [reading(line, { minimize: 'final(rail.travel(2))' }), /"rail.travel" is no column of data.*put a \*/],
  ])('%#', (definition, message) => {
    expect(() => compile(definition)).toThrow(message);
  });

  test.each(['integral(y)', 'integral(f(2 * t))', 'final(der(y))'])(
    '%s off the curve fails, and names it',
    (minimize) => {
      const problem = compile(reading(line, { rate: 2, minimize }));
      expect(() => problem.simulate()).toThrow(/reads the curve "f" outside its range, 0 to 1/);
    },
  );

  test('an argument may rest on an end, and be off the curve where that is not read', () => {
    const outputs = {
      held: 'integral(f(min(rail.travel, 1)))',
      cut: 'integral(if(t < 0.5, f(rail.travel), 0))',
    };
    const result = compile(reading({ ...line, y: { value: 'x' } }, { rate: 2, outputs })).gradient({
      of: ['cut'],
    });
    expectClose(
      [...Object.values(result.outputs), ...Object.values(result.gradients.cut)],
      [0.75, 0.25, 0.25, 0.25],
      7,
    );
  });
});

test('a load through straight lines in time takes one step for each of many knots', () => {
  const curves = { push: { x: { from: 0, to: 1, count: 201 }, y: { value: 'x' }, shape: 'linear' } };
  const forces = { coil: { type: 'force', at: 'block.center', value: ['push(t)', 0] } };
  const { stats, gradients } = compile(oscillatorWith({ curves, forces, minimize: 'end' })).gradient();
  expect(gradients.objective.push_50).toBeCloseTo((0.005 * 0.75) / 2, 12);
  expect(stats.evaluations).toBeLessThanOrEqual(200 * 13);
});

test('a driver through straight lines changes its speed at once at a knot', () => {
  const drivers = { hand: { coordinate: 'rail.travel', motion: 'route' } };
  const outputs = { route: 'f(t)', squares: 'integral(der(rail.travel)^2)' };
  const f = { x: [0, 0.3, 1], y: { value: [0, 0.6, -0.1] }, shape: 'linear' };
  const definition = reading(f, {
    drivers,
    outputs,
    bodies: { slide: { mass: 1 } },
    analysis: { duration: 1 },
  });
  const { outputs: got, gradients } = compile(definition).gradient({ of: ['squares'] });
  expectClose([got.squares, ...Object.values(gradients.squares)], [1.9, -4, 6, -2], 7);
});
