import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ComplexLu, RealLu } from '../../src/linalg/dense-lu.js';

const N = 5;
const entries = (count) => fc.array(fc.integer({ min: -3, max: 3 }), { minLength: count, maxLength: count });

/** A dominant entry in each row, off the diagonal, makes the matrix regular and the pivoting necessary. */
const regular = entries(N * N).map((a) =>
  a.map((value, k) => (k % N === (Math.floor(k / N) + 2) % N ? 40 : value)),
);

function times(a, x, transposed) {
  return x.map((_, i) => x.reduce((sum, value, j) => sum + a[transposed ? j * N + i : i * N + j] * value, 0));
}

function expectClose(actual, expected) {
  expected.forEach((value, i) => expect(actual[i]).toBeCloseTo(value, 12));
}

it('solves real systems and their transposes', () => {
  const property = fc.property(regular, entries(N), fc.boolean(), (a, x, transposed) => {
    const lu = new RealLu(N);
    lu.matrix.set(a);
    expect(lu.factor()).toBe(true);
    const b = Float64Array.from(times(a, x, transposed));
    lu[transposed ? 'solveTransposed' : 'solve'](b);
    expectClose(b, x);
  });
  fc.assert(property, { seed: 1 });
});

it('solves complex systems and their transposes', () => {
  const property = fc.property(
    regular,
    entries(N * N),
    entries(N),
    entries(N),
    fc.boolean(),
    (a, b, x, y, flip) => {
      const lu = new ComplexLu(N);
      lu.real.set(a);
      lu.imaginary.set(b);
      expect(lu.factor()).toBe(true);
      const real = Float64Array.from(times(a, x, flip), (value, i) => value - times(b, y, flip)[i]);
      const imaginary = Float64Array.from(times(a, y, flip), (value, i) => value + times(b, x, flip)[i]);
      lu[flip ? 'solveTransposed' : 'solve'](real, imaginary);
      expectClose([...real, ...imaginary], [...x, ...y]);
    },
  );
  fc.assert(property, { seed: 1 });
});

it('reports singular matrices', () => {
  const [real, complex] = [new RealLu(2), new ComplexLu(2)];
  real.matrix.set([1, 2, 2, 4]);
  complex.imaginary.set([1, 2, 2, 4]);
  expect([real.factor(), complex.factor()]).toEqual([false, false]);
});
