import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { Schur } from '../../src/linalg/schur.js';

// Small whole numbers give repeated, defective and symmetrically placed eigenvalues, on which QR iterations stall.
const matrices = fc.integer({ min: 1, max: 6 }).chain((n) =>
  fc.array(fc.array(fc.constantFrom(-2, -1, 0, 0, 0, 1, 2), { minLength: n, maxLength: n }), {
    minLength: n,
    maxLength: n,
  }),
);

test('each eigenvector has its eigenvalue, and the eigenvalues add up to the trace', () => {
  const property = fc.property(matrices, (rows) => {
    const [matrix, schur] = [new Matrix(rows), new Schur(rows)];
    expect(schur.eigenvalues.reduce((total, { re }) => total + re, 0)).toBeCloseTo(matrix.trace(), 12);
    schur.eigenvalues.forEach(({ re, im }, i) => {
      const vector = schur.eigenvector(i);
      const parts = new Matrix([vector.re, vector.im]).transpose();
      const expected = parts.mmul(
        new Matrix([
          [re, im],
          [-im, re],
        ]),
      );
      expect(matrix.mmul(parts).sub(expected).norm() / parts.norm()).toBeLessThan(1e-12);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a cyclic shift, on which the usual shifts make no progress, has the roots of unity', () => {
  const rows = Array.from({ length: 5 }, (_, i) =>
    Array.from({ length: 5 }, (_, j) => Number(j === (i + 1) % 5)),
  );
  const fifths = new Schur(rows).eigenvalues.map(({ re, im }) => (5 * Math.atan2(im, re)) / (2 * Math.PI));
  expect(fifths.sort((a, b) => a - b)).toEqual([-2, -1, 0, 1, 2].map((k) => expect.closeTo(k, 12)));
});

test('a defective pair of eigenvalues has invariant subspaces on both sides', () => {
  const matrix = new Matrix([
    [2, 1, 3],
    [-1, 0, 1],
    [0, 0, 5],
  ]);
  const schur = new Schur(matrix.to2DArray());
  const { right, left } = schur.subspaces([0, 1, 2].filter((i) => schur.eigenvalues[i].re < 2));
  const [x, y] = [new Matrix(right).transpose(), new Matrix(left)];
  expect(matrix.mmul(x).sub(x.mmul(x.transpose()).mmul(matrix).mmul(x)).norm()).toBeLessThan(1e-14);
  expect(y.mmul(matrix).sub(y.mmul(matrix).mmul(y.transpose()).mmul(y)).norm()).toBeLessThan(1e-14);
  expect(y.mmul(matrix).mmul(y.transpose()).trace()).toBeCloseTo(2, 13);
});
