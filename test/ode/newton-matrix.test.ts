import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { A_INVERSE } from '../../src/ode/radau/coefficients.js';
import { FullMatrix } from '../../src/ode/radau/full-matrix.js';
import { SimplifiedMatrix, StageVector } from '../../src/ode/radau/newton-matrix.js';
import { countPositions } from '../../src/ode/radau/shifted-matrices.js';
import { relativeError } from './harness.js';

const H = 0.1;

/** A Jacobian that changes with `stage`, and whose first m rows are those of q′ = v. */
function jacobianOf(n, m, stage) {
  const entry = (i, j) => (i < m ? Number(j === m + i) : 20 * Math.sin(1 + 7 * i + 3 * j * j + stage));
  return Float64Array.from({ length: n * n }, (_, k) => entry(Math.floor(k / n), k % n));
}

function newtonMatrix(n, jacobians) {
  const matrix = Matrix.from1DArray(3, 3, A_INVERSE).div(H).kroneckerProduct(Matrix.eye(n));
  const blocks = Matrix.zeros(3 * n, 3 * n);
  jacobians.forEach((jacobian, i) => blocks.setSubMatrix(Matrix.from1DArray(n, n, jacobian), i * n, i * n));
  return matrix.sub(blocks);
}

it('solves as the dense Newton matrix does, with any number of positions', () => {
  const property = fc.property(fc.nat(3), fc.integer({ min: 0, max: 2 }), fc.boolean(), (m, more, isFull) => {
    const n = Math.max(1, 2 * m + more);
    const jacobian = (_, stage, out) => out.set(jacobianOf(n, m, stage));
    const workspace = { from: 0, to: H, time: (c) => c * H, system: { stateCount: n, size: n, jacobian } };
    const matrix = isFull ? new FullMatrix(workspace) : new SimplifiedMatrix(workspace);
    expect(matrix.prepare(0, 1)).toBe(true);
    expect(countPositions(jacobianOf(n, m, 0), n)).toBe(m);

    const dense = newtonMatrix(
      n,
      [0, 1, 2].map((stage) => jacobianOf(n, m, isFull ? stage : 0)),
    );
    const right = Array.from({ length: 3 * n }, (_, i) => Math.cos(i));
    for (const [method, reference] of [
      ['solve', dense],
      ['solveTransposed', dense.transpose()],
    ]) {
      const x = new StageVector(n);
      x.all.set(right);
      matrix[method](x);
      expect(relativeError(x.all, solve(reference, Matrix.columnVector(right)).to1DArray())).toBeLessThan(
        1e-12,
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
