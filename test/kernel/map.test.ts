import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { Graph } from '../../src/expr/graph.js';
import { add, cos, mul, sin, square, sub, sum } from '../../src/expr/scalar.js';
import { CONSTANT, Constants } from '../../src/kernel/constants.js';
import { Heap } from '../../src/kernel/heap.js';
import { compileMap } from '../../src/kernel/map.js';
import { randomExpression, randomPoint, slope } from '../expr/random-expression.js';

/** Checks a compiled map's value, tangent and adjoint against `reference(t, x, p)` on numbers. */
function checkMap(form, define, reference, x, p) {
  const [graph, heap, t] = [new Graph(), new Heap(), 0.7];
  const constants = new Constants(heap, graph.variables(p.length, CONSTANT));
  const [time, inputs] = [graph.variable(2), graph.variables(x.length, 4)];
  const map = compileMap(constants, { time, inputs, ...define(time, inputs, constants.variables) }, form);
  const [n, m] = [map.inputCount, map.outputCount];
  const [input, output, outBar, xBar] = [2 * n, 2 * m, m, n].map((size) => heap.allocate(size));

  const [dx, dp] = [x.map((_, i) => Math.cos(i)), p.map((_, i) => Math.sin(i + 1))];
  const moved = (values, rates, h) => values.map((value, i) => value + h * rates[i]);
  constants.set(p);
  constants.clearDirections(1);
  dp.forEach((rate, i) => constants.setDirection(0, i, rate));
  heap.values.set([...x, ...dx], input);
  const memo = heap.allocate(map.memoSize);
  map.tangent(t, input, n, output, m, 1, memo);
  const tangent = heap.read(output + m, m);
  reference(t, x, p).forEach((value, i) => {
    expect(heap.values[output + i]).toBeCloseTo(value, 10);
    expect(tangent[i]).toBeCloseTo(
      slope((h) => reference(t, moved(x, dx, h), moved(p, dp, h))[i]),
      5,
    );
  });

  const jacobian = heap.allocate(m * n);
  map.routines?.jacobianRoutine()(t, input, jacobian);
  for (let k = 0; map.routines && k < m * n; k++) {
    const unit = x.map((_, j) => Number(j === k % n));
    expect(heap.values[jacobian + k]).toBeCloseTo(
      slope((h) => reference(t, moved(x, unit, h), p)[Math.floor(k / n)]),
      5,
    );
  }

  const weights = Array.from({ length: m }, (_, i) => 1 / (i + 1));
  heap.values.set(weights, outBar);
  const inner = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
  for (const kept of [memo, undefined]) {
    map.value(t + 1, xBar, output);
    map.adjoint(t, input, outBar, xBar, kept);
    const backward = inner(heap.read(xBar, n), dx) + inner(constants.takeAdjoints(), dp);
    expect(backward).toBeCloseTo(inner(tangent, weights), 10);
  }
  return () => {
    map.value(t, input, output);
    return heap.read(output, m);
  };
}

describe.each(['unrolled', 'looped'])('%s maps', (form) => {
  test('agree with plain arithmetic on random expressions', () => {
    const property = fc.property(randomExpression, randomPoint(4), (build, point) => {
      const outputs = (t, [a, b], [p, q]) => [
        build([t, a, p, q]),
        build([t, b, q, p]),
        build([2, p, q, 1]),
        3,
      ];
      checkMap(
        form,
        (...args) => ({ outputs: outputs(...args) }),
        outputs,
        point.slice(0, 2),
        point.slice(2),
      );
    });
    fc.assert(property, { seed: 2, numRuns: 60 });
  });

  test.each(['derived', 'given', 'by columns'])(
    'solve a saddle-point system whose matrix is %s',
    (matrix) => {
      // Masses 2 + sin xᵢ under loads i·p₀·t; row i ties uᵢ · cos xᵢ − p₁ · uᵢ₊₁ to xᵢ².
      const x = [0.3, -0.5, 0.9, 1.2, -0.1];
      const define = (t, inputs, [load, gain]) => {
        const [u, lambda] = [5, 4].map((count) => t.graph.variables(count, 8));
        const masses = u.map(
          (ui, i) => new Map([[ui, sub(mul(add(2, sin(inputs[i])), ui), mul(i, mul(load, t)))]]),
        );
        const ties = lambda.map(
          (li, i) =>
            new Map([
              [u[i], mul(cos(inputs[i]), li)],
              [u[i + 1], mul(-1, mul(gain, li))],
              [li, sub(sub(mul(cos(inputs[i]), u[i]), mul(gain, u[i + 1])), square(inputs[i]))],
            ]),
        );
        if (matrix === 'by columns') for (const term of ties) term.byColumns = true;
        if (matrix === 'given') {
          masses.forEach(
            (term, i) => (term.matrix = [{ row: u[i], column: u[i], value: add(2, sin(inputs[i])) }]),
          );
        }
        return {
          system: { coordinates: u, multipliers: lambda, terms: [...masses, ...ties] },
          outputs: [u, ...lambda],
        };
      };
      const reference = (t, inputs, [load, gain]) => {
        const K = Matrix.zeros(9, 9);
        inputs.forEach((xi, i) => K.set(i, i, 2 + Math.sin(xi)));
        for (let i = 0; i < 4; i++) {
          K.set(5 + i, i, Math.cos(inputs[i])).set(i, 5 + i, Math.cos(inputs[i]));
          K.set(5 + i, i + 1, -gain).set(i + 1, 5 + i, -gain);
        }
        const right = [...inputs.map((_, i) => i * load * t), ...inputs.slice(0, 4).map((xi) => xi * xi)];
        return solve(K, Matrix.columnVector(right)).to1DArray();
      };
      const evaluate = checkMap(form, define, reference, x, [1.3, 0.8]);
      // A factorization is compiled once it has run often, which must not change a digit.
      const first = evaluate();
      for (let i = 0; i < 300; i++) evaluate();
      expect(evaluate()).toEqual(first);
    },
  );

  test('split an expression that is too long for one function', () => {
    const outputs = (t, [x], [p]) => [
      sum(Array.from({ length: 900 }, (_, i) => mul(1e-3, sin(add(mul(p, x), i * 0.01))))),
    ];
    checkMap(form, (...args) => ({ outputs: outputs(...args) }), outputs, [0.4], [1.1]);
  });
});

test('compiled sine and cosine are as accurate as their argument', () => {
  const [x, heap] = [new Graph().variable(2), new Heap()];
  const map = compileMap(new Constants(heap, []), { time: x, inputs: [], outputs: [sin(x), cos(x)] });
  const out = heap.allocate(2);
  let worst = 0;
  for (let angle = -1e5; angle < 1e5; angle += 0.777) {
    map.value(angle, 0, out);
    worst = Math.max(
      worst,
      Math.abs(heap.values[out] - Math.sin(angle)),
      Math.abs(heap.values[out + 1] - Math.cos(angle)),
    );
  }
  expect(worst).toBeLessThan(6e-16);
});
