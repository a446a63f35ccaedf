import { expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { endOf, oscillatorWith } from './models.js';

/** The block is to pass x = 0 at the end, which it does for k = m π² / 4. */
const aiming = (more) => oscillatorWith({ minimize: 'end^2', ...more });
const best = { k: Math.PI ** 2 / 2, m: 2 };

function counting() {
  const counter = { calls: 0 };
  return { counter, functions: { counted: { value: (x) => (counter.calls++, x), partials: () => [1] } } };
}

test('an output that a search does not read costs it nothing, and is in its result', () => {
  const { counter, functions } = counting();
  const outputs = { area: 'integral(counted(x))', twice: '2 * end' };
  const callsSeen = [];
  const result = compile(aiming({ outputs, functions })).optimize({
    onIteration: () => callsSeen.push(counter.calls),
  });
  expect(Math.max(...callsSeen)).toBe(0);
  expect(result.history).toEqual(compile(aiming({})).optimize().history);
  expect(Object.keys(result.outputs)).toEqual(['end', 'area', 'twice']);
  expect(result.outputs.area).toBeCloseTo(1 / Math.PI, 5);
  expect(result.start.outputs.area).toBeCloseTo(Math.sin(2) / 4, 8);
  expect(result.series.signals.x.at(-1)).toBeCloseTo(0, 5);
});

test('the runs for it are counted apart, and leave the search all the evaluations that it is allowed', () => {
  const [plain, problem] = [{}, { outputs: { top: 'peak(x)' } }].map((more) => compile(aiming(more)));
  for (const maxEvaluations of [3, 100]) {
    const { evaluations, objective, closingRuns } = plain.optimize({ maxEvaluations });
    expect(closingRuns).toBeUndefined();
    expect(problem.optimize({ maxEvaluations })).toMatchObject({ evaluations, objective, closingRuns: 2 });
  }
});

test('a search does not run a case, or take a sigma, that it does not read', () => {
  const { counter, functions } = counting();
  const forces = { coil: { type: 'force', at: 'block.center', value: ['-k * counted(x)', 0] } };
  const definition = aiming({
    parameters: { A: { value: 0.5, sigma: 0.01 } },
    cases: { heavy: { parameters: { m: 5 }, forces } },
    outputs: { heavyEnd: 'heavy.end', spread: 'sigma(heavy.end)' },
    functions,
  });
  const callsSeen = [];
  const { outputs, parameters } = compile(definition).optimize({
    starts: 2,
    onIteration: () => callsSeen.push(counter.calls),
  });
  expect(Math.max(...callsSeen)).toBe(0);
  expect(outputs.heavyEnd).toBeCloseTo(endOf({ k: parameters.k, m: 5 }), 5);
  expect(outputs.spread).toBeCloseTo(0.02 * Math.abs(outputs.heavyEnd), 8);
});

test('an output that fails at the best design is left out with a warning', () => {
  const outputs = { root: 'sqrt(-mean(der(x)) - 0.6)', top: 'peak(x)' };
  const result = compile(aiming({ outputs })).optimize();
  expect(result.status).toBe('converged');
  expect(result.parameters.k).toBeCloseTo(best.k, 4);
  expect(Object.keys(result.outputs)).toEqual(['end', 'top']);
  expect(Object.keys(result.start.outputs)).toEqual(['end', 'root', 'top']);
  expect(result.warnings).toEqual([expect.stringMatching(/no value for "root".*square root of a negative/)]);
});

test('nor does it stop the search where it only combines what the search reads', () => {
  const result = compile(aiming({ outputs: { root: 'sqrt(abs(end) - 0.01)' } })).optimize();
  expect(result).toMatchObject({ status: 'converged', failedEvaluations: 0 });
  expect(result.parameters.k).toBeCloseTo(best.k, 4);
});
