/** Declares the tests that a reference case's entry in expected.json asks for. */
import { expect, it } from 'vitest';
import { compile, InputError, RunError } from '../../src/index.js';
import { readProblem } from '../../src/node/read/problem.js';
import { errorOf, gradientErrors, omegasOf, optionsOf, TIGHT, valueErrors } from './cases.mjs';

/** The default tolerance is 100 times looser than the tight one, and so are its bounds. */
const SETTINGS = [
  ['a tight tolerance', { tolerance: TIGHT }, 1],
  ['the default tolerance', {}, 100],
];

const compiled = new Map();

export async function problemOf({ file }) {
  if (!compiled.has(file)) compiled.set(file, compile(await readProblem(file)));
  return compiled.get(file);
}

function expectWithin(errors, bound) {
  for (const [name, error] of errors) expect(error, name).toBeLessThanOrEqual(bound);
}

/** Makes one call with the case's own options, and judges its result unless a warning excuses it. */
async function check(reference, call, options, judge) {
  const result = (await problemOf(reference))[call]({ ...options, ...optionsOf(reference.args) });
  if (reference.silent) expect(result.warnings).toEqual([]);
  if (reference.orWarns && result.warnings.length > 0) return;
  judge(result);
}

function testValues(reference) {
  it.each(SETTINGS)('has its values at %s', (_, options, slack) =>
    check(reference, 'simulate', options, (result) =>
      expectWithin(valueErrors(reference, result), slack * reference.valueTolerance),
    ),
  );
}

function testGradients(reference, method) {
  const of = Object.keys(reference.gradients);
  it.each(SETTINGS)(`has its gradients by the ${method} at %s`, (_, options, slack) =>
    check(reference, 'gradient', { ...options, method, of }, (result) => {
      expectWithin(gradientErrors(reference, result), slack * reference.gradientTolerance);
      if (reference.values) expectWithin(valueErrors(reference, result), slack * reference.valueTolerance);
    }),
  );
}

function testModes(reference) {
  it('has its frequencies', () =>
    check(reference, 'modes', {}, (result) => {
      const omegas = omegasOf(result);
      expect(omegas).toHaveLength(reference.modes.length);
      expectWithin(
        reference.modes.map((want, i) => [`omega ${i + 1}`, errorOf(omegas[i], want)]),
        1e-6,
      );
    }));
}

function testWarning(reference) {
  it(`warns of "${reference.warns}"`, async () => {
    const said = await problemOf(reference)
      .then((problem) => problem.gradient(optionsOf(reference.args)).warnings.join('\n'))
      .catch((error) => (error instanceof RunError ? error.message : Promise.reject(error)));
    expect(said).toMatch(new RegExp(reference.warns));
  });
}

function testFailure(reference) {
  it('fails, and says when and where', async () => {
    const run = problemOf(reference).then((problem) => problem.simulate(optionsOf(reference.args)));
    await expect(run).rejects.toThrow(reference.fails.exit === 2 ? InputError : RunError);
    for (const pattern of reference.fails.mentions) await expect(run).rejects.toThrow(new RegExp(pattern));
  });
}

/** Every test but that of the optimum. */
export function testRuns(reference) {
  if (reference.values) testValues(reference);
  if (reference.gradients) for (const method of ['adjoint', 'tangent']) testGradients(reference, method);
  if (reference.modes) testModes(reference);
  if (reference.warns) testWarning(reference);
  if (reference.fails) testFailure(reference);
}

export const hasRuns = ({ values, gradients, modes, warns, fails }) =>
  Boolean(values ?? gradients ?? modes ?? warns ?? fails);

export function testOptimum(reference) {
  const { args, objective, atMost, evaluations = Infinity, parameters = {} } = reference.optimum;
  it(`${reference.name} reaches its optimum`, () =>
    check(reference, 'optimize', optionsOf(args), (result) => {
      expect(result.status, result.message).toBe('converged');
      if (atMost !== undefined) expect(result.objective).toBeLessThanOrEqual(atMost);
      if (objective !== undefined) expectWithin([['objective', errorOf(result.objective, objective)]], 1e-5);
      expectWithin(
        Object.entries(parameters).map(([key, want]) => [key, errorOf(result.parameters[key], want)]),
        2e-3,
      );
      expect(result.evaluations + (result.closingRuns ?? 0), 'runs').toBeLessThanOrEqual(evaluations);
    }));
}
