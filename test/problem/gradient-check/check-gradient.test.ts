import { describe, expect, it } from 'vitest';
import { checkGradient } from '../../../src/problem/gradient-check/check-gradient.js';
import { centralDifferences } from '../../../src/problem/gradient-check/differences.js';
import { RunError } from '../../../src/errors.js';
import { fakeEvaluator } from '../search/fake-evaluator.js';

const SMOOTH = { variables: { a: [0.7, 0, 2], b: [300, 100, 1000] }, objective: 'sin(3*a) * log(b)' };
const TRUTH = [3 * Math.cos(2.1) * Math.log(300), Math.sin(2.1) / 300];
const verdicts = (problem) => checkGradient(fakeEvaluator(problem)).checks.map(({ verdict }) => verdict);

const differences = (evaluator, options = {}) =>
  centralDifferences(evaluator, ['objective'], options, evaluator.evaluate());

/** An evaluator whose values are off by `error(request, a)`. */
function withError(problem, error) {
  const evaluator = fakeEvaluator(problem);
  const { evaluate } = evaluator;
  evaluator.evaluate = (request = {}) => {
    const run = evaluate(request);
    return { ...run, value: (label) => run.value(label) + error(request, run.result.parameters.a) };
  };
  return evaluator;
}

/** A name, one variable, the objective, its true derivative, and the designs that run. */
const AWKWARD = [
  ['a value of 0', [0], 'exp(a)', 1],
  ['a value of 0 in a tiny range', [0, -1e-9, 1e-9], 'exp(1e9*a)', 1e9],
  ['a value of 0 in a huge range', [0, -1e9, 1e9], 'exp(a)', 1],
  ['a value that is 0 but for rounding', [1e-17], 'exp(a)', 1],
  ['a small value with no bounds', [1e-8], 'log(a)', 1e8],
  ['a value on its lower bound', [1, 1, 2], 'exp(a)', Math.E],
  ['a value on its upper bound', [1, 0, 1], 'exp(a)', Math.E],
  ['a narrow range far from 0', [1000, 999.999, 1000.001], 'sin(a)', Math.cos(1000)],
  ['a quick oscillation', [1], 'sin(1e4*a)', 1e4 * Math.cos(1e4)],
  ['a narrow bump', [1], 'exp(-(1e4*(a - 1.0001))^2)', 2e4 / Math.E],
  ['a large constant', [1], '1e6 + a^3', 3],
  ['failing designs on one side', [1], 'exp(a)', Math.E, ({ a }) => a <= 1],
  ['failing designs close on both sides', [1], 'exp(a)', Math.E, ({ a }) => Math.abs(a - 1) < 2e-6],
];

describe('checkGradient', () => {
  it('sets three methods side by side on one sequence of steps, with an honest error estimate', () => {
    const evaluator = fakeEvaluator({ ...SMOOTH, noise: () => 1e-6 });
    const { verdict, checks, evaluations } = checkGradient(evaluator);
    expect([verdict, evaluations]).toEqual(['agree', evaluator.requests.length]);
    checks.forEach(({ adjoint, tangent, fd, fdError, step, scheme, sweep }, i) => {
      expect([adjoint, tangent, scheme]).toEqual([expect.closeTo(TRUTH[i], 12), adjoint, 'central']);
      expect(Math.abs(fd - TRUTH[i])).toBeLessThan(fdError);
      expect(fdError).toBeLessThan(1e-8 * Math.abs(TRUTH[i]));
      const chosen = sweep.find((point) => point.step === step);
      expect(100 * chosen.error).toBeLessThan(Math.min(sweep[0].error, sweep.at(-1).error));
    });
  });

  it('catches one component that is wrong by a ten-thousandth, in both methods alike', () => {
    const result = checkGradient(
      fakeEvaluator({ ...SMOOTH, distort: ([a, b]) => Float64Array.of(a, 1.0001 * b) }),
    );
    expect(result.checks.map(({ verdict }) => verdict)).toEqual(['agree', 'disagree']);
    expect(result).toMatchObject({ verdict: 'disagree', message: expect.stringContaining('objective by b') });
    expect(result.checks[1].relativeError).toBeCloseTo(1e-4, 6);
  });

  it('catches a wrong adjoint, a missing derivative and a spurious one', () => {
    const wrongAdjoint = ([a, b], method) => Float64Array.of(method === 'adjoint' ? 1.0001 * a : a, b);
    expect(verdicts({ ...SMOOTH, distort: wrongAdjoint })).toEqual(['disagree', 'agree']);
    expect(verdicts({ ...SMOOTH, distort: ([, b]) => Float64Array.of(0, b) })).toEqual(['disagree', 'agree']);
    expect(verdicts({ ...SMOOTH, objective: 'a', distort: ([a]) => Float64Array.of(a, 1e-8) })).toEqual([
      'agree',
      'disagree',
    ]);
  });

  it.each(AWKWARD)('tells right from wrong with %s, inside the bounds', (_, a, objective, truth, runs) => {
    const evaluator = fakeEvaluator({ variables: { a }, objective, runs });
    const [check] = checkGradient(evaluator).checks;
    expect(check.verdict).toBe('agree');
    expect(Math.abs(check.fd - truth)).toBeLessThan(Math.min(5 * check.fdError, 1e-6 * Math.abs(truth)));
    const tried = evaluator.requests.map(({ parameters }) => parameters?.a ?? a[0]);
    expect(tried.every((value) => !(value < a[1] || value > a[2]))).toBe(true);
    expect(verdicts({ variables: { a }, objective, runs, distort: (g) => g.map((v) => 1.001 * v) })).toEqual([
      'disagree',
    ]);
  });

  it.each(['2 + 0*a', '(a - 0.7)^2', '(a + 0.1)^2 - a^2 - 0.2*a - 0.01', 'max(0, a - 0.71)', '(a - 0.7)^3'])(
    'accepts the zero derivative of %s',
    (objective) => expect(verdicts({ variables: { a: [0.7] }, objective })).toEqual(['agree']),
  );

  it('does not pass judgement at a kink, or where no neighbour runs', () => {
    const kink = checkGradient(fakeEvaluator({ variables: { a: [1] }, objective: 'max(a^2, 3*a - 2)' }));
    expect(kink).toMatchObject({ verdict: 'inconclusive', message: expect.stringContaining('kink') });
    expect(verdicts({ variables: { a: [1] }, objective: 'abs(a - 1)' })).toEqual(['inconclusive']);
    expect(verdicts({ ...SMOOTH, runs: ({ a }) => a === 0.7 })).toEqual(['inconclusive', 'agree']);
  });

  it('catches what the gradient and the replayed runs miss alike', () => {
    const missed = ({ method, replay }, a) => (method || replay ? 0 : 0.5 * (a - 0.7));
    const { checks } = checkGradient(withError(SMOOTH, missed));
    expect(checks.map(({ verdict }) => verdict)).toEqual(['disagree', 'agree']);
    expect(checks[0]).toMatchObject({
      fd: expect.closeTo(TRUTH[0], 6),
      free: expect.closeTo(TRUTH[0] + 0.5, 4),
    });
  });

  it('tightens the tolerance before it trusts noisy free runs, and does not agree if the noise stays', () => {
    expect(verdicts({ ...SMOOTH, noise: (tolerance) => 1e4 * tolerance })).toEqual(['agree', 'agree']);
    const erratic = ({ method, replay, tolerance = 1e-8 }, a) =>
      method || replay ? 0 : Math.sin((a - 0.7) / tolerance);
    expect(checkGradient(withError(SMOOTH, erratic)).checks[0].verdict).toBe('inconclusive');
  });

  it('does not agree where a plain run has another value', () => {
    const result = checkGradient(withError(SMOOTH, ({ method, replay }) => (method || replay ? 0 : 0.1)));
    expect(result).toMatchObject({
      verdict: 'inconclusive',
      message: expect.stringContaining('A plain run gives'),
    });
    expect(result.plainValues.objective - result.values.objective).toBeCloseTo(0.1, 12);
  });

  it.each([1e-2, 1e-4, 1e-6])('does not agree on a slope of %d under roughness that hides it', (slope) => {
    const problem = { variables: { a: [0.7] }, objective: `1 + ${slope} * a` };
    const [check] = checkGradient(withError(problem, (_, a) => slope * Math.sin(1e13 * a))).checks;
    expect(check.fdError).toBeGreaterThan(slope);
    expect(check.verdict).toBe('inconclusive');
  });

  it('goes on without an adjoint, and says so', () => {
    const { verdict, checks, warnings } = checkGradient(fakeEvaluator({ ...SMOOTH, hasAdjoint: false }));
    expect([verdict, 'adjoint' in checks[0]]).toEqual(['agree', false]);
    expect(warnings).toEqual([expect.stringContaining('no adjoint')]);
  });
});

describe('centralDifferences', () => {
  it('replays one sequence of steps, and keeps to the order of `by`', () => {
    const evaluator = fakeEvaluator({ ...SMOOTH, noise: () => 1e-6 });
    const { objective } = differences(evaluator, { by: ['b', 'a'] }).gradients;
    expect([objective[1] / TRUTH[0], objective[0] / TRUTH[1]]).toEqual(Array(2).fill(expect.closeTo(1, 8)));
    expect(evaluator.requests).toHaveLength(2 + 4 * 2);
  });

  it.each(AWKWARD)('copes with %s', (_, a, objective, truth, runs) => {
    const found = differences(fakeEvaluator({ variables: { a }, objective, runs }));
    expect(Math.abs(found.gradients.objective[0] / truth - 1)).toBeLessThan(1e-6);
    expect(found.warnings).toEqual([]);
  });

  it('fails where no neighbour runs', () => {
    const evaluator = fakeEvaluator({ ...SMOOTH, runs: ({ a }) => a === 0.7 });
    expect(() => differences(evaluator)).toThrow(RunError);
  });

  it('says so where the run with derivatives fails, and lets each run take its own steps', () => {
    const evaluator = fakeEvaluator(SMOOTH);
    const { evaluate } = evaluator;
    evaluator.evaluate = (request) => {
      if (request?.method) throw new RunError('singular', 'The spring has collapsed.');
      return evaluate(request);
    };
    const { gradients, warnings } = differences(evaluator);
    expect(gradients.objective[0]).toBeCloseTo(TRUTH[0], 6);
    expect(warnings).toEqual([expect.stringMatching(/their own steps.*The spring has collapsed/)]);
    expect(evaluator.requests.filter(({ replay }) => replay)).toEqual([]);
  });

  it('warns of differences that do not settle, and of a plain run with another value', () => {
    const rough = withError(SMOOTH, (_, a) => 0.1 * Math.sin(1e13 * a));
    expect(differences(rough).warnings).toEqual([expect.stringMatching(/objective by a are in doubt/)]);
    const wrong = fakeEvaluator({ ...SMOOTH, distort: ([a, b]) => Float64Array.of(a, 2 * b) });
    expect(differences(wrong).warnings).toEqual([expect.stringMatching(/objective by b are in doubt/)]);
    const apart = withError(SMOOTH, ({ method, replay }) => (method || replay ? 0 : 0.1));
    expect(differences(apart).warnings).toEqual([expect.stringMatching(/^objective: A plain run gives/)]);
  });
});
