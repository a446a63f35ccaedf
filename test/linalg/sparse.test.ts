import fc from 'fast-check';
import { determinant, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { expect, test } from 'vitest';
import { determinant as eliminated, diagonalBlocks } from '../../src/linalg/blocks.js';
import { countKept, RowSpace } from '../../src/linalg/row-space.js';
import { SparseLdl } from '../../src/linalg/sparse-ldl.js';

const entry = fc.constantFrom(0, 0, 0, 1, -1, 2);
const matrices = (rows, columns) =>
  fc.array(fc.array(entry, { minLength: columns, maxLength: columns }), { minLength: rows, maxLength: rows });
const columnsOf = (row) => [...row.keys()].filter((j) => row[j] !== 0);
const rank = (rows) =>
  rows.length === 0
    ? 0
    : new SingularValueDecomposition(rows, { autoTranspose: true }).diagonal.filter((x) => x > 1e-9).length;

test('the independent rows span all rows, and the null space is orthogonal to them', () => {
  const property = fc.property(matrices(7, 5), (rows) => {
    const space = new RowSpace(rows.map(columnsOf), 5);
    space.entries.set(rows.flat().filter((x) => x !== 0));
    const mask = space.independent(new Uint8Array(7).fill(1));
    expect(countKept(mask)).toBe(rank(rows));
    expect(rank(rows.filter((_, i) => mask[i]))).toBe(rank(rows));
    for (const x of space.nullSpace(mask, 5 - rank(rows))) {
      expect(new Matrix(rows).mmul(Matrix.columnVector([...x])).norm()).toBeLessThan(1e-10);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 300 });
});

test('the blocks of a matrix have its determinant', () => {
  const property = fc.property(matrices(5, 5), (rows) => {
    const whole = determinant(new Matrix(rows));
    fc.pre(Math.abs(whole) > 0.5);
    expect(Math.sign(eliminated(rows.map((row) => [...row])))).toBe(Math.sign(whole));
    const blocks = diagonalBlocks((i) => columnsOf(rows[i]), [...rows.keys()]);
    const parts = blocks.map((block) => determinant(new Matrix(rows).selection(block.rows, block.columns)));
    expect(Math.abs(parts.reduce((a, b) => a * b))).toBeCloseTo(Math.abs(whole), 9);
  });
  fc.assert(property, { seed: 5, numRuns: 100 });
});

test('the work of factoring a chain grows linearly, however it is numbered', () => {
  const updates = (n) => {
    const shuffled = (i) => (i * 37) % n;
    const ties = Array.from({ length: n - 1 }, (_, i) => [
      [n + i, shuffled(i)],
      [n + i, shuffled(i + 1)],
    ]);
    return new SparseLdl(2 * n - 1, ties.flat(), n).targets.length;
  };
  expect(updates(1000) / updates(100)).toBeLessThan(10.5);
});

test('rows that are exactly dependent have a least singular value of zero', () => {
  const space = new RowSpace([[0], [1], [0, 1]], 2);
  space.entries.fill(1);
  expect(space.leastSquared(Uint8Array.of(1, 1, 1))).toBe(0);
});
