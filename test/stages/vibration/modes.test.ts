import fc from 'fast-check';
import { determinant, Matrix, QrDecomposition } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { ORIGIN } from '../mechanisms.js';
import { entriesOf, linearSystem, sliders } from './sliders.js';

const N = 4;
const listOf = (item) => fc.array(item, { minLength: N, maxLength: N });
const SEEDED = { seed: 1, numRuns: 120 };

describe('modes of linear systems', () => {
  const problem = compile(linearSystem(N));
  const modesOf = (stiffness, damping) =>
    problem.modes({ parameters: entriesOf(stiffness.to2DArray(), damping.to2DArray()) }).modes;

  // Whole numbers make many roots equal: within a mode, between like modes, and between unlike ones.
  test('uncoupled oscillators keep their frequencies and damping in any axes', () => {
    const oscillator = fc.record({
      k: fc.constantFrom(0, 1, 4, 4, 9, 36),
      c: fc.constantFrom(0, 2, 4, 5, 5, 10, 13),
    });
    const axes = listOf(listOf(fc.integer({ min: -2, max: 2 })));
    const property = fc.property(listOf(oscillator), axes, (oscillators, rows) => {
      const turn = new QrDecomposition(Matrix.eye(N).mul(9).add(rows)).orthogonalMatrix;
      const turned = (key) =>
        turn.mmul(Matrix.diag(oscillators.map((one) => one[key]))).mmul(turn.transpose());
      const modes = modesOf(turned('k'), turned('c'));
      const expected = oscillators
        .toSorted((a, b) => a.k - b.k || a.c - b.c)
        .map(({ k, c }) => ({
          omega: k && expect.closeTo(Math.sqrt(k), 6),
          dampingRatio: expect.closeTo(k && c / (2 * Math.sqrt(k)), 6),
        }));
      expect(modes).toMatchObject(expected);
      const shapes = modes.map(({ shape }) => Object.values(shape).map(({ translation }) => translation[0]));
      expect(Math.abs(determinant(shapes))).toBeGreaterThan(1e-3);
    });
    fc.assert(property, SEEDED);
  });

  test('gyroscopic coupling moves the frequencies and damps nothing', () => {
    const stiffnesses = listOf(fc.integer({ min: 1, max: 3 }));
    const property = fc.property(stiffnesses, listOf(listOf(fc.constantFrom(0, 0, 1, 3))), (ks, rows) => {
      const [stiffness, coupling] = [Matrix.diag(ks), new Matrix(rows).sub(new Matrix(rows).transpose())];
      const modes = modesOf(stiffness, coupling);
      expect(modes.map(({ dampingRatio }) => dampingRatio)).toEqual([0, 0, 0, 0]);
      // The roots ±iω have these sums of powers, which are the traces of the first-order system's powers.
      const system = Matrix.zeros(2 * N, 2 * N).setSubMatrix(Matrix.eye(N), 0, N);
      system.setSubMatrix(stiffness.neg(), N, 0).setSubMatrix(coupling, N, N);
      for (let k = 1, power = system.mmul(system); k <= N; k++, power = power.mmul(system).mmul(system)) {
        const sum = modes.reduce((total, { omega }) => total + 2 * (-(omega ** 2)) ** k, 0);
        expect(sum / power.trace()).toBeCloseTo(1, 11);
      }
    });
    fc.assert(property, SEEDED);
  });

  test('gyroscopic coupling turns two free motions into one, and a nutation', () => {
    const coupling = Matrix.zeros(N, N).set(0, 1, 3).set(1, 0, -3);
    const omegas = modesOf(Matrix.diag([0, 0, 1, 4]), coupling).map(({ omega }) => omega);
    expect(omegas).toEqual([0, ...[1, 2, 3].map((omega) => expect.closeTo(omega, 12))]);
  });
});

test('a body on a spring of no length has three equal modes at any damping', () => {
  const problem = compile({
    parameters: { c: { value: 0 } },
    ground: ORIGIN,
    bodies: { a: { mass: 1, inertia: 1 } },
    forces: { s: { type: 'spring', between: ['ground.O', 'a.center'], stiffness: 4, damping: 'c' } },
  });
  for (let c = 0; c <= 25; c += 0.25) {
    // At critical damping six roots meet, and rounding scatters them by its square root.
    const digits = c === 4 ? 7 : 12;
    const held = { omega: expect.closeTo(2, digits), dampingRatio: expect.closeTo(c / 4, digits) };
    const free = { omega: 0, dampingRatio: 0 };
    expect(problem.modes({ parameters: { c } }).modes).toMatchObject([free, free, free, held, held, held]);
  }
});

describe('a soft mode beside a stiff one', () => {
  test.each([1e12, 1e15, 1e18])('keeps its digits at a ratio of %d', (k) => {
    const laws = [
      'x1.travel',
      '-2 * x1.travel + x2.travel + x0.travel - 0.1 * der(x1.travel)',
      '-2 * x2.travel + x1.travel - 0.1 * der(x2.travel)',
    ];
    const definition = sliders(laws);
    definition.forces.stiff = { type: 'force', at: 'm0.center', value: [`-${k} * x0.travel`, 0] };
    const { modes, warnings } = compile(definition).modes();
    expect(warnings).toEqual([]);
    [1, 3, k].forEach((square, i) => expect(modes[i].omega ** 2 / square).toBeCloseTo(1, 6));
    expect(modes[0].dampingRatio).toBeCloseTo(0.05, 6);
  });

  test.each([
    [1e12, /rounding may change/],
    [1e18, /counts as free/],
  ])('draws a warning where it moves the stiff spring, at a ratio of %d', (k, warning) => {
    const definition = sliders([`${k} * (x1.travel - x0.travel)`, `${k} * (x0.travel - x1.travel)`]);
    definition.forces.soft = { type: 'force', at: 'm0.center', value: ['-x0.travel', 0] };
    expect(compile(definition).modes().warnings.join()).toMatch(warning);
    delete definition.forces.soft;
    expect(compile(definition).modes()).toMatchObject({ warnings: [], modes: [{ omega: 0 }, {}] });
  });
});

test.each([
  ['-x0.travel - max(x0.travel, 0)', 1],
  ['-x0.travel - max(der(x0.travel), 0)', 1],
  ['-x0.travel - abs(der(x0.travel)) * der(x0.travel)', 0],
  ['-x0.travel - max(x0.travel - 0.01, 0)', 0],
])('the law %s draws %d warnings of a kink', (law, count) => {
  const { warnings } = compile(sliders([law])).modes();
  expect(warnings).toEqual(Array(count).fill(expect.stringMatching(/kink or a jump in "f0"/)));
});
