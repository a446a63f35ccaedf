/**
 * Solves with the Newton matrix N itself, which has a Jacobian for each stage and costs five times as much to factor.
 * Positions are eliminated as in shifted-matrices.ts, with h A in the place of 1 / s.
 */
import type { Address } from '../../kernel/heap.js';
import { RealLu } from '../../linalg/dense-lu.js';
import type { StepWorkspace } from '../step-workspace.js';
import { A, A_INVERSE, NODES, transpose } from './coefficients.js';
import type { NewtonMatrix, StageVector } from './newton-matrix.js';
import { countPositions } from './shifted-matrices.js';

const A_TRANSPOSED = transpose(A);

export class FullMatrix implements NewtonMatrix {
  private readonly n: number;
  private readonly jacobians: Float64Array[];
  private m = 0;
  private h = NaN;
  private lu = new RealLu(0);
  /** The states other than positions, stage by stage. */
  private w = new Float64Array(0);

  constructor(private readonly workspace: StepWorkspace) {
    const { stateCount, size } = workspace.system;
    this.n = stateCount;
    this.jacobians = NODES.map(() => new Float64Array(size * stateCount));
  }

  /** Factors at the three stages `first`, `first + stride` and `first + 2 · stride`. */
  prepare(first: Address, stride: number): boolean {
    const { workspace } = this;
    this.jacobians.forEach((jacobian, stage) =>
      workspace.system.jacobian(workspace.time(NODES[stage]), first + stage * stride, jacobian),
    );
    return this.factor();
  }

  solve(x: StageVector): void {
    const { jacobians, w, n, m } = this;
    const { all } = x;
    this.mixPositions(all, A);
    for (let stage = 0, k = 0; stage < 3; stage++) {
      for (let i = m; i < n; i++, k++) {
        w[k] = all[stage * n + i];
        for (let j = 0; j < m; j++) w[k] += jacobians[stage][i * n + j] * all[stage * n + j];
      }
    }
    this.lu.solve(w);
    for (let stage = 0, k = 0; stage < 3; stage++) {
      for (let i = m; i < n; i++) all[stage * n + i] = w[k++];
      for (let j = 0; j < m; j++) {
        for (let other = 0; other < 3; other++)
          all[stage * n + j] += this.h * A[3 * stage + other] * w[other * (n - m) + j];
      }
    }
  }

  solveTransposed(x: StageVector): void {
    const { jacobians, w, n, m, h } = this;
    const { all } = x;
    for (let stage = 0, k = 0; stage < 3; stage++) {
      for (let j = 0; j < n - m; j++, k++) {
        w[k] = all[stage * n + m + j];
        if (j < m)
          w[k] += h * (A[stage] * all[j] + A[3 + stage] * all[n + j] + A[6 + stage] * all[2 * n + j]);
      }
    }
    this.lu.solveTransposed(w);
    for (let stage = 0, k = 0; stage < 3; stage++) {
      const jacobian = jacobians[stage];
      for (let i = m; i < n; i++) {
        const value = (all[stage * n + i] = w[k++]);
        for (let j = 0; j < m; j++) all[stage * n + j] += jacobian[i * n + j] * value;
      }
    }
    this.mixPositions(all, A_TRANSPOSED);
  }

  /** Multiplies the positions by h times the 3 × 3 matrix. */
  private mixPositions(all: Float64Array, matrix: number[]): void {
    const { n, m, h } = this;
    for (let j = 0; j < m; j++) {
      const a = h * all[j];
      const b = h * all[n + j];
      const c = h * all[2 * n + j];
      for (let stage = 0; stage < 3; stage++)
        all[stage * n + j] = matrix[3 * stage] * a + matrix[3 * stage + 1] * b + matrix[3 * stage + 2] * c;
    }
  }

  private factor(): boolean {
    const { workspace, jacobians, n } = this;
    const m = countPositions(jacobians[0], n);
    this.m = jacobians.every((jacobian) => countPositions(jacobian, n) === m) ? m : 0;
    this.h = workspace.to - workspace.from;
    const size = 3 * (n - this.m);
    if (this.lu.size !== size) [this.lu, this.w] = [new RealLu(size), new Float64Array(size)];
    for (let stage = 0; stage < 3; stage++) this.fillRows(stage);
    return this.lu.factor();
  }

  /** The block of stages i and j is A⁻¹ᵢⱼ / h − h Aᵢⱼ Pᵢ E, less Wᵢ on the diagonal. */
  private fillRows(stage: number): void {
    const { n, m, h } = this;
    const { matrix } = this.lu;
    const jacobian = this.jacobians[stage];
    const order = n - m;
    const first = -h * A[3 * stage];
    const second = -h * A[3 * stage + 1];
    const third = -h * A[3 * stage + 2];
    for (let i = 0; i < order; i++) {
      const row = (stage * order + i) * 3 * order;
      const source = (m + i) * n;
      for (let j = 0; j < order; j++) {
        const byPosition = j < m ? jacobian[source + j] : 0;
        matrix[row + j] = first * byPosition;
        matrix[row + order + j] = second * byPosition;
        matrix[row + 2 * order + j] = third * byPosition;
        matrix[row + stage * order + j] -= jacobian[source + m + j];
      }
      for (let other = 0; other < 3; other++)
        matrix[row + other * order + i] += A_INVERSE[3 * stage + other] / h;
    }
  }
}
