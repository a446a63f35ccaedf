import { describe, expect, test, vi } from 'vitest';
import { compile, RunError } from '../../../src/index.js';
import { saveDesign } from '../../../src/problem/save-design.js';
import { endOf, oscillator, oscillatorWith, slopeOf } from './models.js';

describe('cases that differ in numbers', () => {
  const problem = compile(
    oscillatorWith({
      cases: {
        light: { parameters: { m: 1 } },
        heavy: { parameters: { m: 5 }, analysis: { duration: 2 } },
      },
      outputs: { ratio: 'light.end / heavy.end + k * heavy.m' },
      minimize: 'max(light.end, heavy.end) + end^2',
    }),
  );
  const ends = (p) => [endOf({ ...p, m: p['light.m'] }), endOf({ ...p, m: p['heavy.m'], T: 2 })];
  const truth = {
    objective: (p) => Math.max(...ends(p)) + endOf(p) ** 2,
    ratio: (p) => ends(p)[0] / ends(p)[1] + p.k * p['heavy.m'],
  };
  const own = { k: 8, m: 2, A: 0.5, 'light.m': 1, 'heavy.m': 5 };

  test.each(['adjoint', 'tangent', 'fd'])('have exact gradients by every parameter: %s', (method) => {
    const parameters = { A: 0.7, 'heavy.m': 3 };
    const at = { ...own, ...parameters };
    const result = problem.gradient({ method, parameters, of: ['objective', 'ratio'], by: Object.keys(own) });
    expect(result.parameters).toEqual(at);
    expect(result.objective).toBeCloseTo(truth.objective(at), 8);
    for (const [label, f] of Object.entries(truth)) {
      for (const name in own)
        expect(result.gradients[label][name], `${label} by ${name}`).toBeCloseTo(slopeOf(f, at, name), 6);
    }
  });

  test('pass the gradient check', () => {
    expect(problem.checkGradient({ of: ['objective', 'ratio'] }).verdict).toBe('agree');
  });

  test('are problems of their own, with series', () => {
    expect(problem.cases).toEqual(['light', 'heavy']);
    const { outputs, series } = problem.case('heavy').simulate({ parameters: { k: 20 }, samples: 3 });
    expect(outputs.end).toBeCloseTo(endOf({ k: 20, m: 5, T: 2 }), 8);
    expect(series.t).toEqual([0, 1, 2]);
    expect(series.signals.x[1]).toBeCloseTo(endOf({ k: 20, m: 5 }), 8);
    expect(problem.case('light').modes().modes[0].omega).toBeCloseTo(Math.sqrt(8), 8);
    expect(() => problem.case('hevy')).toThrow(/no case "hevy". Did you mean "heavy"/);
  });
});

describe('the cost of cases', () => {
  /** A closed loop whose load counts how often it is evaluated. */
  function fourBar(count) {
    const counter = { calls: 0 };
    const numbers = Array.from({ length: count }, (_, i) => i + 1);
    const changes = (i) => ({
      parameters: { m: 1 + i / 10 },
      initial: { 'a.angle': `${60 + i} deg` },
      forces: { drag: { type: 'torsion', joint: 'a', damping: i / 100, actuator: 'counted(a.angle)' } },
    });
    const shared = {
      gravity: [0, -9.81],
      parameters: { L: { value: 2, min: 1.5, max: 3 }, m: 1 },
      ground: { points: { P: [2, 0] } },
      bodies: {
        crank: { rod: 1, mass: 1, orientation: 1 },
        coupler: { rod: 'L', mass: 'm', position: [0.5, 0.9], orientation: 0.3 },
        rocker: { rod: 1.5, mass: 1, position: [2, 0], orientation: 1.3 },
      },
      joints: {
        a: { type: 'revolute', between: ['ground.center', 'crank.a'] },
        b: { type: 'revolute', between: ['crank.b', 'coupler.a'] },
        c: { type: 'revolute', between: ['coupler.b', 'rocker.b'] },
        d: { type: 'revolute', between: ['ground.P', 'rocker.a'] },
      },
      analysis: { duration: 0.5 },
      outputs: { swing: 'integral((a.angle - initial(a.angle))^2)' },
      functions: { counted: { value: () => (counter.calls++, 0), partials: () => [0] } },
    };
    const alone = (i) => ({
      ...shared,
      ...changes(i),
      parameters: { ...shared.parameters, ...changes(i).parameters },
    });
    const definition = {
      ...shared,
      ...changes(0),
      parameters: shared.parameters,
      cases: Object.fromEntries(numbers.map((i) => [`c${i}`, changes(i)])),
      outputs: { ...shared.outputs, first: 'c1.swing' },
      minimize: numbers.map((i) => `${i} * c${i}.swing`).join(' + '),
    };
    return { definition, counter, alone: numbers.map((i) => ({ ...alone(i), minimize: `${i} * swing` })) };
  }

  test('a gradient is that of the cases written apart, and no run is made twice', () => {
    const { definition, counter, alone } = fourBar(3);
    const apart = alone.map((each) => compile(each).gradient({ of: ['objective', 'swing'] }));
    const callsApart = counter.calls;
    counter.calls = 0;
    const { gradients } = compile(definition)
      .case('c1')
      .gradient({ of: ['objective', 'first'] });
    const total = apart.reduce((sum, each) => sum + each.gradients.objective.L, 0);
    expect(gradients.objective.L / total).toBeCloseTo(1, 6);
    expect(gradients.first.L / apart[0].gradients.swing.L).toBeCloseTo(1, 6);
    expect(counter.calls).toBeLessThanOrEqual(1.05 * callsApart);
  });

  test('further cases add no compiled code', () => {
    const modulesFor = (count) => {
      const spy = vi.spyOn(WebAssembly, 'Module');
      compile(fourBar(count).definition).gradient();
      const { length } = spy.mock.calls;
      spy.mockRestore();
      return length;
    };
    expect(modulesFor(4)).toBe(modulesFor(2));
  });
});

describe('cases that differ in form', () => {
  test('may change the analysis, and add or remove entries', () => {
    const problem = compile(
      oscillatorWith({
        outputs: { swing: 'rms(x)', tip: 'final(block.center)' },
        cases: {
          laden: {
            parameters: { F: 3 },
            analysis: { type: 'statics', duration: null },
            forces: { load: { type: 'force', at: 'block.center', value: ['F', 0] } },
            outputs: { sag: 'x' },
          },
          loose: { forces: { coil: null }, initial: { 'rail.travel': null, 'der( rail.travel )': 'k' } },
          driven: {
            analysis: { type: 'kinematics' },
            initial: { 'rail.travel': null },
            drivers: { hand: { coordinate: 'rail.travel', motion: 't^2' } },
            outputs: { push: 'final(hand.effort) / laden.sag' },
          },
        },
        minimize: 'laden.sag + loose.tip.x + driven.push',
      }),
    );
    const truth = ({ k, m, 'laden.F': F }) => F / k + k + ((2 * m + k) * k) / F;
    const at = { k: 8, m: 2, 'laden.F': 3 };
    const { objective, gradients, warnings } = problem.gradient({ by: Object.keys(at) });
    expect(warnings).toEqual([]);
    expect(objective).toBeCloseTo(truth(at), 7);
    for (const name in at) expect(gradients.objective[name]).toBeCloseTo(slopeOf(truth, at, name), 6);
    expect(Object.keys(problem.case('laden').simulate().outputs)).toEqual(['x', 'end', 'tip', 'sag']);
  });

  test('a fit may read the data of several cases', () => {
    const t = [0.2, 0.4, 0.6, 0.8, 1];
    const measured = (m, noise) => ({ t, x: t.map((T, i) => endOf({ k: 12, m, T }) + noise * (-1) ** i) });
    const problem = compile(
      oscillatorWith({
        data: { test: measured(2, 1e-4) },
        cases: { heavy: { parameters: { m: 3 }, data: { test: measured(3, -1e-4) } } },
        outputs: { error: 'misfit(x, test.x)' },
        minimize: 'error + heavy.error',
      }),
    );
    const { parameters, fit } = problem.optimize();
    expect(parameters.k).toBeCloseTo(12, 2);
    expect(fit.residuals.map(({ column }) => column)).toEqual(['test.x', 'heavy: test.x']);
    const slopes = [2, 3].flatMap((m) => t.map((T) => slopeOf(endOf, { k: 12, m, T }, 'k')));
    expect(fit.standardErrors.k / (1e-4 / Math.hypot(...slopes))).toBeCloseTo(1, 0);
  });
});

describe('derived parameters', () => {
  const definition = oscillatorWith({
    parameters: { density: 1, m: '2 * density' },
    cases: { dense: { parameters: { density: 3 } } },
    minimize: 'dense.end',
  });
  const problem = compile(definition);

  test('follow the case, also when the parameters of a result are passed back', () => {
    const { objective, parameters } = problem.simulate();
    expect(objective).toBeCloseTo(endOf({ k: 8, m: 6 }), 8);
    expect(problem.simulate({ parameters }).objective).toBe(objective);
  });

  test('have no gradient if a case gives them another value', () => {
    expect(() => problem.gradient({ by: ['m'] })).toThrow(
      /"m" cannot be varied: it follows density, which the case "dense" sets/,
    );
  });

  test("a saved design has a case's new values", () => {
    const saved = saveDesign(definition, { k: 9, 'dense.density': 4 }).definition;
    expect(compile(saved).simulate().objective).toBeCloseTo(endOf({ k: 9, m: 8 }), 8);
  });
});

describe('mistakes', () => {
  const withCase = (cold, more = {}) => oscillatorWith({ cases: { cold }, minimize: 'cold.end', ...more });
  const forces = (value) => ({ forces: { f: { type: 'force', at: 'block.center', value } } });

  test.each([
    [
      withCase({ parameters: { M: 1 } }),
      /^cases.cold.parameters.M: The problem has no parameter "M".*Did you mean "m"/,
    ],
    [
      withCase({ parameters: { k: 1 } }),
      /^cases.cold.parameters.k: A case cannot set the design variable "k"/,
    ],
    [withCase({ parameters: { m: { value: 1, min: 0 } } }), /cannot set the design variable "m"/],
    [withCase({ parameters: { m: -1 } }), /^bodies.block.mass: In the case "cold": .*negative/],
    [withCase({ bodies: {} }), /^cases.cold.bodies: Unknown key "bodies"/],
    [withCase({ forces: { coyl: null } }), /^cases.cold.forces.coyl: .*no "coyl".*Did you mean "coil"/],
    [withCase({ analysis: { type: 'static' } }), /^cases.cold.analysis.type: Unknown type.*"statics"/],
    [withCase(forces(['q', 0])), /^cases.cold.forces.f.value.0: "q" is not defined/],
    [withCase({ outputs: { end: null } }), /^minimize: The case "cold" has no output "end"/],
    [withCase({}, { minimize: 'cold.ned' }), /no output "ned". Did you mean "end"/],
    [withCase({}, { minimize: 'peak(cold.x)' }), /"cold.x" is a signal.*top: peak\(x\)/],
    [withCase({}, { minimize: 'cold' }), /"cold" has no value of its own.*cold.end/],
    [
      withCase({}, forces(['cold.end', 0])),
      /^forces.f.value.0: "cold.end" depends on a result of the run[^\n]*$/,
    ],
    [withCase({}, { outputs: { end: 'cold.end + 1' } }), /circular definition: cold.end → cold.end/],
    [withCase({}, { outputs: { end: 'final(y)' } }), /^outputs.end: "y" is not defined[^\n]*$/],
    [
      withCase({ analysis: { type: 'statics' } }, { outputs: { end: 'rms(x)' } }),
      /^outputs.end: In the case "cold": Statics has no motion/,
    ],
    [oscillatorWith({ cases: { block: {} } }), /^cases.block: Duplicate name "block"/],
  ])('%#', (definition, message) => {
    expect(() => compile(definition)).toThrow(message);
  });

  test('a run that fails names its case', () => {
    const problem = compile(withCase(forces(['sqrt(x)', 0]), { analysis: { duration: 3 } }));
    expect(() => problem.simulate()).toThrow(RunError);
    expect(() => problem.simulate()).toThrow(/^In the case "cold": At t = .*forces.f.value/);
  });

  test('a value for a case that breaks a rule is a mistake', () => {
    const problem = compile(withCase({ parameters: { m: 1 } }));
    expect(() => problem.simulate({ parameters: { 'cold.m': -1 } })).toThrow(
      /^bodies.block.mass: In the case "cold"/,
    );
    expect(() => problem.simulate({ parameters: { 'cold.A': 1 } })).toThrow(/no parameter "cold.A"/);
  });

  test('a combination that is not finite is explained', () => {
    const problem = compile(withCase({}, { minimize: 'sqrt(cold.end)' }));
    expect(() => problem.simulate()).toThrow(/objective takes the square root of a negative number/);
  });

  test('a case that nothing reads draws a warning, and a variable that only a case uses does not', () => {
    const { warnings } = compile({
      ...oscillator,
      parameters: { ...oscillator.parameters, F: { value: 1 } },
      cases: { pushed: forces(['F', 0]) },
    }).simulate();
    expect(warnings).toEqual([expect.stringMatching(/^cases.pushed: Nothing reads the case "pushed"/)]);
  });
});
