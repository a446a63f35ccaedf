import { expect, test } from 'vitest';
import { compileLdl } from '../../src/kernel/compiled-ldl.js';
import { Heap } from '../../src/kernel/heap.js';
import { SparseLdl } from '../../src/linalg/sparse-ldl.js';

test.each([
  ['written out over several functions', 40, 14],
  ['looped over its columns', 600, 6],
])('a factorization that is %s gives the digits that it gave before it was compiled', (_, size, band) => {
  const pattern = Array.from({ length: size * band }, (_, k) => [
    k % size,
    (k % size) - Math.floor(k / size),
  ]);
  const entries = pattern
    .filter(([, j]) => j >= 0)
    .map(([i, j]) => [i, j, i === j ? 2 * band : Math.sin(i + 3 * j)]);
  const ldl = new SparseLdl(size, entries, size);
  const heap = new Heap();
  const [matrix, x] = [heap.allocate(ldl.slotCount), heap.allocate(size)];
  const { factor, solve } = compileLdl(heap, ldl, matrix, x);
  const values = new Float64Array(ldl.slotCount);
  for (const [i, j, value] of entries) values[ldl.slot(i, j)] = value;
  const solution = () => {
    heap.values.set(values, matrix);
    heap.values.fill(1, x, x + size);
    factor();
    solve();
    return heap.read(x, size);
  };

  const first = solution();
  const product = new Float64Array(size);
  for (const [i, j, value] of entries) {
    product[i] += value * first[j];
    if (i !== j) product[j] += value * first[i];
  }
  expect(Math.max(...product.map((entry) => Math.abs(entry - 1)))).toBeLessThan(1e-14);
  for (let i = 0; i < 300; i++) solution();
  expect(solution()).toEqual(first);
});
