import { describe, expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { expectClosedForm } from './closed-form.js';
import { ORIGIN, oscillator, rail } from './mechanisms.js';

const variables = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }]));

/** A unit mass at x = 0 with speed 1, pushed by `force`. */
function pushed(force, values, more = {}) {
  return {
    parameters: variables(values),
    ground: ORIGIN,
    bodies: { block: { mass: 1 } },
    joints: { slide: rail('block') },
    forces: { push: { type: 'effort', coordinate: 'x', value: force } },
    initial: { 'der(x)': 1 },
    analysis: { duration: 2 },
    ...more,
    outputs: { x: 'slide.travel', end: 'final(x)', ...more.outputs },
  };
}

/** The same mass, made to follow `motion`. */
function driven(type, motion, values, outputs) {
  return pushed(0, values, {
    drivers: { ram: { coordinate: 'x', motion } },
    initial: {},
    analysis: { type, duration: 2 },
    outputs,
  });
}

const valueOf = (text) => compile(pushed(0, {}, { outputs: { y: `final(${text})` } })).simulate().outputs.y;

describe('conditions and functions', () => {
  it.each([
    ['if(x > 1 and not x > 3, 5, 6)', 5],
    ['if(x < 1 or x > 3 and x > 0, 5, 6)', 6],
    ['if(t >= 2, 1, 0) + if(t > 2, 10, 0)', 1],
    ['if(x > 1, [1, 2], [3, 4]).y', 2],
    ['if(x > 5, sqrt(x - 5), 7)', 7],
    ['sign(1 - x) + floor(-x / 3)', -2],
    ['mod(x, 0.75) + mod(x, -0.75)', 0.25],
    ['clamp(x, -1, 1.5)', 1.5],
    ['smoothstep(x, 1, 5)', 0.15625],
  ])('%s is %f at x = t = 2', (text, value) => expect(valueOf(text)).toBeCloseTo(value, 12));

  it.each([
    ['(x > 1) * 2', /condition, but a number belongs/],
    ['if(x, 1, 2)', /number, but a condition belongs/],
    ['if(0 < x < 1, 1, 2)', /\band\b/],
    ['if(x > 1, [1, 2], 3)', /vector/],
  ])('%s is refused', (text, message) => expect(() => valueOf(text)).toThrow(message));

  it('keeps a NaN in the branch not taken out of the gradient', () => {
    const outputs = { area: 'integral(if(x > a, sqrt(x - a)^3, 0))' };
    expectClosedForm(pushed(0, { a: 0.7 }, { outputs }), ({ a }) => ({ area: 0.4 * (2 - a) ** 2.5 }), 1e-7);
  });
});

describe('a jump that is no simple root', () => {
  it('has its gradient at a pole, a multiple root and the corner of a triangle wave', () => {
    const outputs = {
      angle: 'integral(atan(1 / (x - a)))',
      clipped: 'integral(clamp(1 - 0.2 / (x - a), 0, 2))',
      cubic: 'integral(sign((x - a)^3) + sign((x - a) * abs(x - a)))',
      wave: 'peak(acos(cos(3 * a * t))) + final(asin(sin(3 * a * t)))',
    };
    const [area, clip] = [(u) => u * Math.atan(1 / u) + Math.log(1 + u * u) / 2, (u) => 0.2 * Math.log(u)];
    expectClosedForm(pushed(0, { a: 0.9 }, { outputs }), ({ a }) => ({
      angle: area(2 - a) - area(a),
      clipped: 2 + clip(a) - clip(2 - a),
      cubic: 4 - 4 * a,
      wave: 6 * a - Math.PI,
    }));
  });

  it('is found where its argument swings many times in a step, or has a narrow peak', () => {
    const outputs = { beat: 'when(sin(500 * t) >= a)', bump: 'when(1 / (1 + ((x - a) / 0.001)^2) > 0.5)' };
    expectClosedForm(pushed(0, { a: 0.9 }, { outputs }), ({ a }) => ({
      beat: Math.asin(a) / 500,
      bump: a - 0.001,
    }));
  });

  it('is found at the first of many crests that reaches it', () => {
    const { outputs } = compile(
      pushed(0, {}, { outputs: { first: 'when(sin(500 * t) + t / 0.9 > 1.99)' } }),
    ).simulate();
    const crest = (Math.PI / 2 + 2 * Math.PI * Math.ceil((500 * 0.891 - Math.PI / 2) / (2 * Math.PI))) / 500;
    expect(outputs.first).toBeCloseTo(crest, 3);
    expect(Math.sin(500 * outputs.first) + outputs.first / 0.9).toBeCloseTo(1.99, 9);
  });

  it('moves with the event that lets its argument leave zero, however slowly', () => {
    const more = { initial: {}, outputs: { moves: 'when(x > 0)', area: 'integral(sign(x))' } };
    expectClosedForm(pushed('max(t - T, 0)^2', { T: 0.9 }, more), ({ T }) => ({ moves: T, area: 2 - T }));
  });

  it('is as exact in a sharp tanh, and draws a warning where rounding hides its slope', () => {
    const outputs = { area: 'integral(tanh(k * (t - a)))' };
    const problem = compile(pushed(0, { a: 0.9, k: 1 }, { outputs }));
    const [sharp, abrupt] = [1e7, 1e12].map((k) =>
      problem.gradient({ of: ['area'], by: ['a'], parameters: { k } }),
    );
    expect(sharp).toMatchObject({ gradients: { area: { a: expect.closeTo(-2, 5) } }, warnings: [] });
    expect(abrupt.warnings.join()).toMatch(/so abruptly/);
  });

  it.each(['tanh(der(x) / w)', 'der(x) / (abs(der(x)) + w)', 'der(x) / sqrt(der(x)^2 + w^2)'])(
    'draws a warning where %s is as steep as a jump',
    (law) => {
      const problem = compile(pushed(`-x - 0.1 * ${law}`, { w: 1 }));
      const warningsAt = (w) => problem.gradient({ of: ['end'], parameters: { w } }).warnings;
      expect(warningsAt(1e-4)).toEqual([]);
      expect(warningsAt(1e-10).join()).toMatch(/At t = 1\.471\d* a force .* like a jump/);
    },
  );

  it.each(['dynamics', 'kinematics'])("is refused in a driver's position at the start, in %s", (type) => {
    expect(() => compile(driven(type, 'sign(t)', {}, {})).simulate()).toThrow(/t = 0 the position .* jumps/);
  });
});

describe('a switch that a step looks past', () => {
  /** A rod that falls from the horizontal. The default objective is its balance of energy, which is zero. */
  const swinging = (
    torque,
    minimize = `final(kineticEnergy + potentialEnergy) - integral((${torque} - c * w) * w)`,
  ) =>
    compile({
      gravity: [0, -9.81],
      parameters: { c: { value: 0.1 }, L: 0.5 },
      ground: ORIGIN,
      bodies: { arm: { rod: 'L', mass: 1 } },
      joints: { hinge: { type: 'revolute', between: ['ground.O', 'arm.a'] } },
      forces: { drive: { type: 'torsion', joint: 'hinge', damping: 'c', actuator: torque } },
      analysis: { duration: 2 },
      outputs: { w: 'der(hinge.angle)' },
      minimize,
    });

  it.each([
    ['the root of an argument that starts at zero', 'sqrt(abs(hinge.angle))'],
    ['an argument that is zero but for rounding', 'abs(norm(arm.b) - L)'],
  ])('keeps the balance of energy with %s', (_, torque) => {
    const { objective, gradients } = swinging(torque).gradient();
    expect([objective, gradients.objective.c]).toEqual([0, 0].map((x) => expect.closeTo(x, 6)));
  });

  it('moves off in an implicit step from where a root has a nearly infinite slope', () => {
    const outputs = { speed: 'at(der(x), when(x >= 0.1))', time: 'when(x >= 0.1)' };
    const problem = compile(pushed('1 - k * sqrt(max(x, 0))', { k: 2 }, { initial: {}, outputs }));
    const [implicit, explicit] = ['radau', 'dop853'].map(
      (integrator) => problem.gradient({ of: ['time'], integrator }).outputs,
    );
    expect(implicit.speed).toBeCloseTo(Math.sqrt(0.2 - (8 / 3) * 0.1 ** 1.5), 7);
    expect(implicit.time).toBeCloseTo(explicit.time, 7);
  });

  it('has an adjoint where the argument of acos is cut off at 1', () => {
    // The figure is that of release 0.1.0, by both of its methods.
    const { gradients } = swinging('0.1 * acos(min(-hinge.angle, 1))', 'final(w)').gradient();
    expect(gradients.objective.c).toBeCloseTo(-9.75043, 4);
  });

  it('keeps rounded friction bounded in a fixed step', () => {
    const problem = swinging('-0.3 * w / (abs(w) + 1e-3)');
    expect(problem.simulate({ integrator: 'rk4', step: 1e-3 }).objective).toBeCloseTo(0, 4);
  });

  it.each([
    ['radau', 1e-6],
    ['radau', 1e-9],
    ['auto', 3e-7],
  ])('has %s follow friction that is rounded within %f', (integrator, eps) => {
    const problem = swinging(`-0.3 * w / (abs(w) + ${eps})`, 'integral((hinge.angle + 1.5)^2) + c');
    // The figure is that of release 0.1.0, which steps through the switch by error control alone.
    expect(problem.gradient({ integrator }).gradients.objective.c).toBeCloseTo(-1.4132, 4);
  });
});

describe('a switch in a force', () => {
  const slot = ['if(x > a and x < a + w, F, 0)', { a: 0.7, w: 1e-3, F: 300 }];
  function through({ a, w, F }) {
    const speed = Math.sqrt(1 + 2 * F * w);
    return { end: a + w + speed * (2 - a - (speed - 1) / F) };
  }

  it.each([
    { integrator: 'dop853' },
    { integrator: 'dopri5' },
    { integrator: 'radau' },
    { integrator: 'rk4', step: 0.3 },
    { integrator: 'rk2', step: 0.3 },
    { memory: 1e-6 },
  ])('is found though it is entered and left within a step, with %o', (settings) =>
    expectClosedForm(pushed(...slot, { analysis: { duration: 2, ...settings } }), through),
  );

  it('costs a few steps', () => {
    const steps = (force) => compile(pushed(force, slot[1])).simulate().stats.steps;
    expect(steps(slot[0]) - steps(0)).toBeLessThanOrEqual(4);
  });

  it.each(['-sign(der(x))', '-der(x) / abs(der(x))'])(
    'that pushes back from both sides is reported: %s',
    (law) => {
      const failure = {
        kind: 'chatter',
        time: expect.closeTo(2 / 3, 6),
        message: expect.stringMatching(/forces.push.value.*friction/),
      };
      expect(() => compile(pushed(`${law} - 0.5`, {})).simulate()).toThrow(expect.objectContaining(failure));
    },
  );
});

describe('a narrow smooth load is not passed over', () => {
  it.each([1e-2, 1e-4])('in time, at a width of %f', (w) => {
    expectClosedForm(
      pushed(`exp(-((t - T) / ${w})^2) / ${w}`, { T: 0.7137 }),
      ({ T }) => ({ end: 2 + Math.sqrt(Math.PI) * (2 - T) }),
      1e-6,
    );
  });

  it('in position', () => {
    const force = 'F * (tanh((x - 0.7) / 1e-4) - tanh((x - 0.701) / 1e-4))';
    expectClosedForm(
      pushed(force, { F: 100 }, { outputs: { speed: 'final(der(x))' } }),
      ({ F }) => ({ speed: Math.sqrt(1 + 4e-3 * F) }),
      1e-7,
    );
  });
});

describe.each(['dynamics', 'kinematics'])('in %s', (type) => {
  it('the time of a kink in a driver has its derivative', () => {
    const outputs = { area: 'integral(x)', swift: 'integral(der(x)^2)' };
    expectClosedForm(driven(type, 'max(t - T, 0)', { T: 0.6 }, outputs), ({ T }) => ({
      end: 2 - T,
      area: (2 - T) ** 2 / 2,
      swift: 2 - T,
    }));
  });

  it("a jump in a driver's position is refused", () => {
    expect(() => compile(driven(type, 'if(t > 1, 1, 0)', {})).simulate()).toThrow(
      /t = 1.*"ram" prescribes jumps/,
    );
  });

  it('windows move with parameters and with the time of a condition', () => {
    const outputs = {
      there: 'when(x >= a)',
      never: 'when(x > 9, 3 * a)',
      area: 'integral(x, there, b)',
      spread: 'std(t, there, b)',
      top: 'peak(x, 0, b)',
      before: 'at(x, there - 0.2)',
    };
    expectClosedForm(driven(type, 't^2', { a: 0.5, b: 1.6 }, outputs), ({ a, b }) => ({
      there: Math.sqrt(a),
      never: 3 * a,
      area: (b ** 3 - a ** 1.5) / 3,
      spread: (b - Math.sqrt(a)) / Math.sqrt(12),
      top: b ** 2,
      before: (Math.sqrt(a) - 0.2) ** 2,
    }));
  });

  it('a condition ends the run, and reaching the duration draws a warning', () => {
    const definition = driven(type, 't^2', { a: 0.5 }, { time: 'final(t)', average: 'mean(x)' });
    definition.analysis.until = 'x >= a';
    expectClosedForm(definition, ({ a }) => ({ end: a, time: Math.sqrt(a), average: a / 3 }));
    expect(
      compile(definition)
        .simulate({ parameters: { a: 9 } })
        .warnings.join(),
    ).toMatch(/until/);
  });
});

it('std is not lost beside a large mean', () => {
  const outputs = { spread: 'std(1e7 + slide.travel)' };
  const { spread } = compile(oscillator({ outputs, analysis: { duration: Math.PI } })).simulate().outputs;
  expect(spread).toBeCloseTo(0.5 / Math.SQRT2, 6);
});

it('nor in a window that opens once the signal has risen to that mean', () => {
  const outputs = { ripple: 'std(der(x), 1.5, 2)' };
  const definition = pushed('40 * (1000 - der(x)) + A * sin(20 * pi * t)', { A: 0.01 }, { outputs });
  const { gradients, outputs: values } = compile(definition).gradient({ of: ['ripple'], tolerance: 1e-10 });
  const gain = Math.SQRT1_2 / Math.hypot(40, 20 * Math.PI);
  expect([values.ripple / 0.01 / gain, gradients.ripple.A / gain]).toEqual(
    [1, 1].map((x) => expect.closeTo(x, 4)),
  );
});

it('a root whose slope has no bound leaves a run without a gradient, and says so', () => {
  const problem = compile(pushed('-k * sign(x - 0.5) * sqrt(abs(x - 0.5))', { k: 3 }, { minimize: 'end' }));
  expect(problem.simulate().warnings).toEqual([]);
  expect(() => problem.gradient()).toThrow(/There is no gradient.*root/);
});

it('friction that is written as a unit vector is named as the cause of a run that crawls', () => {
  const problem = compile({
    bodies: { puck: { mass: 1 } },
    forces: {
      rub: { type: 'force', at: 'puck.center', value: '-der(puck.center) / norm(der(puck.center))' },
    },
    initial: { 'der(puck.center)': [2, 1] },
    analysis: { duration: 4, maxSteps: 1000 },
  });
  expect(() => problem.simulate()).toThrow(/forces.rub.value divides by a speed.*type friction/);
});

it('a sharp summit has its gradient at a loose tolerance too', () => {
  const definition = driven('kinematics', 't', { d: 1e-4 }, { least: 'trough(sqrt(d^2 + (x - 1.2345)^2))' });
  expect(compile(definition).gradient({ of: ['least'], tolerance: 1e-4 }).gradients.least.d).toBeCloseTo(
    1,
    3,
  );
});
