import { describe, expect, test } from 'vitest';
import { compile, formula, InputError } from '../../../src/index.js';
import { failureOf, ORIGIN, pendulum, pin, rail } from '../mechanisms.js';
import { entriesOf, linearSystem, sliders } from './sliders.js';

const STATICS = { type: 'statics' };
const CYCLE = 2 * Math.PI;
const METHODS = ['adjoint', 'tangent'];

const designOf = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }]));

/** The derivative of a function of named numbers by one of them, by differences of the fourth order. */
function slopeOf(f, values, name) {
  const h = 1e-4 * Math.abs(values[name]);
  const across = (k) =>
    f({ ...values, [name]: values[name] + k * h }) - f({ ...values, [name]: values[name] - k * h });
  return (8 * across(1) - across(2)) / (12 * h);
}

/** Compares outputs and their gradients with functions of the parameters. */
function expectLike(problem, values, truths, options = {}) {
  for (const method of METHODS) {
    const of = Object.keys(truths);
    const { outputs, gradients, warnings } = problem.gradient({ ...options, parameters: values, method, of });
    expect(warnings).toEqual([]);
    for (const [label, truth] of Object.entries(truths)) {
      expect(outputs[label] / truth(values), label).toBeCloseTo(1, 9);
      for (const name of Object.keys(values)) {
        const error = gradients[label][name] - slopeOf(truth, values, name);
        expect((error * values[name]) / truth(values), `${label} by ${name}, ${method}`).toBeCloseTo(0, 7);
      }
    }
  }
}

/** A mass on a spring and damper, on a base that a driver holds. */
const onBase = (outputs, more = {}) => ({
  parameters: designOf({ m: 2, k: 50, c: 3, f: 0.7 }),
  ground: ORIGIN,
  bodies: { base: { mass: 5 }, block: { mass: 'm', position: [1, 0] } },
  joints: { floor: rail('base'), slide: rail('block') },
  drivers: { shaker: { coordinate: 'floor.travel', motion: 0 } },
  forces: {
    mount: {
      type: 'spring',
      between: ['base.center', 'block.center'],
      stiffness: 'k',
      damping: 'c',
      restLength: 1,
    },
  },
  analysis: STATICS,
  outputs,
  ...more,
});

describe.each(['auto', 'spatial'])('with %s coordinates', (coordinates) => {
  const omega = ({ f }) => CYCLE * f;
  const compliance = (p) => 1 / Math.hypot(p.k - p.m * omega(p) ** 2, p.c * omega(p));
  const transmissibility = (p) => Math.hypot(p.k, p.c * omega(p)) * compliance(p);
  const ratio = ({ m, k, c }) => c / (2 * Math.sqrt(k * m));
  const problem = compile(
    onBase({
      natural: 'frequency(1)',
      damping: 'dampingRatio(1)',
      travel: 'response(slide.travel, mount, f)',
      tension: 'response(mount.tension, mount, f)',
      tensionRate: 'response(der(mount.tension), mount, f)',
      carried: 'response(slide.travel, shaker, f)',
      felt: 'response(der(der(slide.travel)), shaker, f)',
      held: 'response(shaker.effort, mount, f)',
      resonant: 'response(slide.travel, mount, frequency(1))',
      highest: 'peakResponse(slide.travel, mount, 0, 3)',
      rising: 'peakResponse(slide.travel, mount, 0.1, f / 2)',
    }),
  );
  const truths = {
    natural: ({ m, k }) => Math.sqrt(k / m) / CYCLE,
    damping: ratio,
    travel: compliance,
    tension: (p) => p.m * omega(p) ** 2 * compliance(p),
    tensionRate: (p) => p.m * omega(p) ** 3 * compliance(p),
    carried: transmissibility,
    felt: (p) => omega(p) ** 2 * transmissibility(p),
    held: (p) => p.m * omega(p) ** 2 * compliance(p),
    resonant: ({ m, k, c }) => Math.sqrt(m / k) / c,
  };

  test.each([3, 1e-3])('an oscillator with damping %d has its closed forms', (c) => {
    const highest = (p) => 1 / (2 * p.k * ratio(p) * Math.sqrt(1 - ratio(p) ** 2));
    const rising = (p) => compliance({ ...p, f: p.f / 2 });
    expectLike(problem, { m: 2, k: 50, c, f: 0.7 }, { ...truths, highest, rising }, { coordinates });
  });

  test.each([20, 20 + 1e-7, 70])('and so it has at or past critical damping, at %d', (c) => {
    expectLike(
      problem,
      { m: 2, k: 50, c, f: 0.7 },
      { ...truths, highest: ({ k }) => 1 / k },
      { coordinates },
    );
  });

  test('the frequency of a pendulum follows the angle to which a push moves it', () => {
    const values = { L: 0.5, push: 7 };
    const definition = pendulum({
      parameters: designOf(values),
      forces: { wind: { type: 'force', at: 'arm.center', value: ['push', 0] } },
      outputs: { swing: 'frequency(1)', both: 'frequency(1) * initial(arm.center.x)' },
    });
    const swing = ({ L, push }) => Math.sqrt(Math.hypot(9.81, push / 2) / L) / CYCLE;
    expectLike(compile(definition), values, { swing, both: (p) => swing(p) * p.L }, { coordinates });
  });
});

/** A five-bar that sags on two springs, one of which rests on a driven platform. It has two freedoms. */
const fiveBar = (more) => ({
  gravity: [0, -9.81],
  parameters: designOf({ reach: 1, span: 0.9, m: 1.5, k: 90, c: 6 }),
  ground: { points: { O: [0, 0], Q: ['span', 0] } },
  bodies: {
    left: { rod: 0.6, mass: 1, orientation: 2 },
    upper: { rod: 'reach', mass: 'm', orientation: 0.7 },
    lower: { rod: 1, mass: 1, orientation: 2.4 },
    right: { rod: 0.6, mass: 1, orientation: 1.2 },
    platform: { mass: 3, points: { eye: [0.5, 2] } },
  },
  joints: {
    a: pin('ground.O', 'left.a'),
    b: pin('left.b', 'upper.a'),
    tip: pin('upper.b', 'lower.b'),
    d: pin('right.b', 'lower.a'),
    e: pin('ground.Q', 'right.a'),
    lift: rail('platform', [0, 1, 0]),
  },
  drivers: { shaker: { coordinate: 'lift.travel', motion: more.shake ?? 0 } },
  forces: {
    hanger: {
      type: 'spring',
      between: ['platform.eye', 'upper.b'],
      stiffness: 'k',
      damping: 'c',
      restLength: 0.5,
    },
    motor: {
      type: 'torsion',
      joint: 'a',
      stiffness: 40,
      damping: 4,
      restAngle: 2,
      actuator: more.drive ?? 0,
    },
    brake: { type: 'torsion', joint: 'e', stiffness: 30, damping: 5, restAngle: 1.2 },
  },
  analysis: more.analysis ?? STATICS,
  outputs: more.outputs,
});

describe('on a closed loop', () => {
  const signals = ['upper.b.y', 'der(der(lower.center.x))', 'tip.force.x', 'a.force.y', 'shaker.effort'];
  const responses = (input) => signals.map((x, i) => [`${input}${i}`, `response(${x}, ${input}, 1.25)`]);

  test.each([
    ['shaker', 'shake'],
    ['motor', 'drive'],
  ])('the response to the %s is the amplitude of a long run', (input, key) => {
    const [size, wave] = [1e-4, '2 * pi * 1.25 * t'];
    const atPhase = (x, time) => `(at(${x}, ${time}) - at(${x}, ${time + 0.4})) / 2`;
    const amplitudes = signals.map((x, i) => [
      `run${i}`,
      `norm([${atPhase(x, 20)}, ${atPhase(x, 20.2)}]) / ${size}`,
    ]);
    const { outputs } = compile(
      fiveBar({
        [key]: `${size} * (1 - cos(${wave})) - ${size} * (1 - exp(-t^2))`,
        analysis: { duration: 21, tolerance: 1e-12 },
        outputs: Object.fromEntries([...responses(input), ...amplitudes]),
      }),
    ).simulate();
    signals.forEach((x, i) => expect(outputs[`run${i}`] / outputs[`${input}${i}`], x).toBeCloseTo(1, 5));
  });

  test('all gradients are those of plain runs in other coordinates', () => {
    const outputs = {
      ...Object.fromEntries([...responses('shaker'), ...responses('motor')]),
      low: 'frequency(1)',
      damping: 'dampingRatio(2)',
      highest: 'peakResponse(tip.force.y, motor, 0.2, 5)',
    };
    const problem = compile(fiveBar({ outputs }));
    const known = new Map();
    const run = (parameters) => {
      const key = JSON.stringify(parameters);
      return known.get(key) ?? known.set(key, problem.simulate({ parameters }).outputs).get(key);
    };
    const truths = Object.fromEntries(Object.keys(outputs).map((label) => [label, (p) => run(p)[label]]));
    expectLike(problem, { reach: 1, span: 0.9, m: 1.5, k: 90, c: 6 }, truths);
  });
});

test('the highest peak is found among sharp resonances, and beside a mode that is not excited', () => {
  const laws = [1, 1.001, 30, 7].map(
    (w, i) => `-${w * w} * x${i}.travel - ${i < 3 ? 1e-6 * (i + 2) : 0} * der(x${i}.travel)`,
  );
  const definition = sliders(laws, {
    outputs: { highest: 'peakResponse(x0.travel + 2 * x1.travel + x2.travel + x3.travel, push, 0.01, 100)' },
  });
  definition.forces.push = { type: 'effort', coordinate: 'x0.travel + x1.travel + x2.travel', value: 0 };
  expect(compile(definition).simulate().outputs.highest / (2 / (3e-6 * 1.001))).toBeCloseTo(1, 5);
});

test.each([3, 0])('the curve of a response has its amplitude, phase and marks, with damping %d', (c) => {
  const outputs = {
    low: 'response(slide.travel / initial(block.center.x), mount, f)',
    band: 'peakResponse(slide.travel / initial(block.center.x), mount, 1, 2)',
  };
  const [curve, ...others] = compile(onBase(outputs)).frequencyResponses({ parameters: { c } }).responses;
  expect(others).toEqual([]);
  expect(curve).toMatchObject({
    input: 'mount',
    marks: [{ frequency: 0.7 }, { frequency: 1, band: [1, 2] }],
  });
  expect([curve.frequency[0], curve.frequency.at(-1)]).toEqual([expect.closeTo(0.7 / 3), expect.closeTo(6)]);
  curve.frequency.forEach((f, i) => {
    const [re, im] = [50 - 2 * (CYCLE * f) ** 2, c * CYCLE * f];
    expect(curve.amplitude[i] * Math.hypot(re, im)).toBeCloseTo(1, 9);
    expect(Math.cos(curve.phase[i] + Math.atan2(im, re))).toBeCloseTo(1, 9);
  });
});

describe('repeated frequencies', () => {
  const equal = entriesOf(
    [
      [4, 0],
      [0, 4],
    ],
    [
      [0.2, 0],
      [0, 0.2],
    ],
  );
  const problem = compile(linearSystem(2, { minimize: 'frequency(1)' }));

  test.each(METHODS)('have no gradient by a parameter that parts them, and the %s says so', (method) => {
    for (const name of ['k00', 'k01', 'c11']) {
      const { warnings } = problem.gradient({ parameters: equal, method, by: [name] });
      expect(warnings).toEqual([expect.stringMatching(/frequency\(1\) has no gradient here: modes 1 and 2/)]);
    }
    expect(problem.simulate({ parameters: equal }).warnings).toEqual([]);
  });

  test.each([0, 1, 4, 9])('have one by parameters that keep them together, with damping %d', (c) => {
    const laws = [0, 1].map((i) => `-k * x${i}.travel - (c - 1) * der(x${i}.travel)`);
    const outputs = { first: 'frequency(1)', second: 'frequency(2)', damping: '1 + dampingRatio(2)' };
    const values = { k: 4, c: c + 1 };
    const natural = ({ k }) => Math.sqrt(k) / CYCLE;
    const truths = {
      first: natural,
      second: natural,
      damping: ({ k, c }) => 1 + (c - 1) / (2 * Math.sqrt(k)),
    };
    expectLike(compile(sliders(laws, { parameters: designOf(values), outputs })), values, truths);
  });
});

test('a response that symmetry keeps at zero has a gradient of zero, as abs has', () => {
  const parameters = entriesOf(
    [
      [3, 1],
      [1, 3],
    ],
    [
      [0.3, 0.1],
      [0.1, 0.3],
    ],
  );
  const definition = linearSystem(2, { minimize: 'response(0.1 * x0.travel - x1.travel / 10, push, 0.3)' });
  definition.forces.push = { type: 'effort', coordinate: '(x0.travel + x1.travel) / 3', value: 0 };
  const { objective, gradients } = compile(definition).gradient({ parameters, by: ['k00'] });
  expect(objective).toBeLessThan(1e-15);
  expect(gradients.objective.k00).toBeCloseTo(0, 15);
});

test('free motions are not counted, and draw no warning where results do not change along them', () => {
  const values = { m: 2, k: 50, c: 3 };
  const definition = onBase(
    { natural: 'frequency(1)' },
    { parameters: designOf(values), drivers: {}, analysis: { duration: 0.1 } },
  );
  expectLike(compile(definition), values, { natural: ({ m, k }) => Math.sqrt(k / m + k / 5) / CYCLE });
  definition.forces.mount = {
    type: 'effort',
    coordinate: 'slide.travel - floor.travel',
    value: '(2 + floor.travel) * (1 + floor.travel - slide.travel)',
  };
  expect(compile(definition).simulate().warnings.join()).toMatch(/neutral/);
});

describe('bad input gets its place, cause and remedy', () => {
  test.each([
    ['frequency(0)', /no mode 0.*counted 1, 2, 3/],
    ['frequency(1.5)', /no mode 1.5/],
    ['dampingRatio(2)', /outputs.bad: dampingRatio\(2\) asks for a mode that does not exist.* 1 freedom\./],
    ['response(slide.travel, mont, 1)', /"mont" is not an input.*mount/],
    ['response(slide.travel, slide, 1)', /"slide" is not an input/],
    ['response(k, mount, 1)', /"k" does not vibrate/],
    ['response(block.center, mount, 1)', /vector/],
    ['response(slide.travel, mount, -1)', /negative/],
    ['response(slide.travel, mount, slide.travel)', /depends on a position/],
    ['response(slide.travel, mount, response(slide.travel, mount, 1))', /no frequency may depend on/],
    ['peakResponse(slide.travel, mount, 2, 1)', /runs backward/],
  ])('%s', (bad, message) => {
    const run = () => compile(onBase({ bad })).simulate();
    expect(run).toThrow(InputError);
    expect(run).toThrow(message);
  });

  test.each([
    ['frequency(1)', { k: 0 }, 'no-mode', /0 modes above zero frequency, and 1 free motion/],
    [
      'peakResponse(slide.travel, mount, 0, 3)',
      { c: 0 },
      'no-response',
      /no damping resonates at the frequency 0.795775/,
    ],
    ['response(slide.travel, mount, frequency(1))', { c: 0 }, 'no-response', /no damping/],
    ['response(slide.travel, mount, 0)', { k: 0 }, 'no-response', /nothing holds/],
    ['response(slide.travel, mount, 1)', { c: -1 }, 'no-response', /unstable/],
  ])('%s at %o', (bad, parameters, kind, message) => {
    const failure = failureOf(() => compile(onBase({ bad })).simulate({ parameters }));
    expect(failure).toMatchObject({ kind, elements: ['bad'], message: expect.stringMatching(message) });
  });

  test('a driver that a redundant one holds', () => {
    const definition = onBase({ bad: 'response(slide.travel, shaker, 1)' });
    definition.drivers.second = definition.drivers.shaker;
    expect(() => compile(definition).simulate()).toThrow(/driver cannot move/);
  });

  test('the size of a signal that rests at zero has no amplitude', () => {
    const { warnings } = compile(onBase({ size: 'response(abs(mount.tension), mount, 1)' })).simulate();
    expect(warnings.join()).toMatch(/kink or a jump in "abs\(mount.tension\)"/);
  });
});

test('a parameter or function of the same name keeps its meaning', () => {
  const definition = onBase(
    { both: 'frequency + response(2)' },
    { functions: { response: (x) => formula`3 * ${x}` } },
  );
  definition.parameters.frequency = 7;
  expect(compile(definition).simulate().outputs.both).toBe(13);
});
