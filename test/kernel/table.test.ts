import { expect, test } from 'vitest';
import { Graph } from '../../src/expr/graph.js';
import { add, apply, mul, square } from '../../src/expr/scalar.js';
import { entry, table } from '../../src/expr/table.js';
import { CONSTANT, Constants } from '../../src/kernel/constants.js';
import { Heap } from '../../src/kernel/heap.js';
import { compileMap } from '../../src/kernel/map.js';

test.each(['unrolled', 'looped'])('an %s map looks up entries, their tangents and their adjoints', (form) => {
  const graph = new Graph();
  const [a, b] = graph.variables(2, CONSTANT);
  const inputs = graph.variables(3, 2);
  const entries = table([square(a), 7, mul(a, b)]);
  const heap = new Heap();
  const constants = new Constants(heap, [a, b]);
  const outputs = inputs.map((x) => add(mul(x, entry(entries, apply('floor', x))), b));
  const map = compileMap(constants, { inputs, outputs }, form);
  const [x, out, outBar, xBar] = [6, 6, 3, 3].map((count) => heap.allocate(count));
  constants.set([3, 5]);
  constants.clearDirections(1);
  constants.setDirection(0, 0, 1);
  // Two outputs read the same entry.
  heap.values.set([2.5, 0.5, 2.25, 1, 0, 0], x);

  map.tangent(0, x, 3, out, 3, 1);
  expect([...heap.read(out, 6)]).toEqual([42.5, 9.5, 38.75, 15 + 2.5 * 5, 0.5 * 6, 2.25 * 5]);
  constants.withFixedValues(() => map.tangent(0, x, 3, out, 3, 1));
  expect([...heap.read(out + 3, 3)]).toEqual([15, 0, 0]);

  heap.values.set([1, 2, 4], outBar);
  map.adjoint(0, x, outBar, xBar);
  expect([...heap.read(xBar, 3)]).toEqual([15, 18, 60]);
  expect([...constants.takeAdjoints()]).toEqual([(2.5 + 9) * 5 + 6, (2.5 + 9) * 3 + 7]);
});
