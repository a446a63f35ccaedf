/** Solves with N = A⁻¹/h ⊗ I − diag(J₁, J₂, J₃), the Jacobian of the collocation equations. */
import type { Address } from '../../kernel/heap.js';
import type { StepWorkspace } from '../step-workspace.js';
import { NODES, T, T_INVERSE, transpose } from './coefficients.js';
import { countPositions, ShiftedMatrices } from './shifted-matrices.js';

const T_TRANSPOSED = transpose(T);
const T_INVERSE_TRANSPOSED = transpose(T_INVERSE);

/** The states of three stages, as one array and as its three parts. */
export class StageVector {
  readonly all: Float64Array;
  readonly parts: Float64Array[];

  constructor(n: number) {
    this.all = new Float64Array(3 * n);
    this.parts = [0, 1, 2].map((stage) => this.all.subarray(stage * n, (stage + 1) * n));
  }

  /** Multiplies by m ⊗ I. */
  mix(m: number[]): void {
    const { all } = this;
    const n = this.parts[0].length;
    for (let i = 0; i < n; i++) {
      const a = all[i];
      const b = all[n + i];
      const c = all[2 * n + i];
      all[i] = m[0] * a + m[1] * b + m[2] * c;
      all[n + i] = m[3] * a + m[4] * b + m[5] * c;
      all[2 * n + i] = m[6] * a + m[7] * b + m[8] * c;
    }
  }
}

export interface NewtonMatrix {
  solve(x: StageVector): void;
  solveTransposed(x: StageVector): void;
}

/** N with one Jacobian for all stages. T splits it into γ/h − J and (α − iβ)/h − J. */
export class SimplifiedMatrix implements NewtonMatrix {
  readonly jacobian: Float64Array;
  shifted: ShiftedMatrices;

  constructor(private readonly workspace: StepWorkspace) {
    const { stateCount, size } = workspace.system;
    this.jacobian = new Float64Array(size * stateCount);
    this.shifted = new ShiftedMatrices(this.jacobian, stateCount, 0);
  }

  /** Factors for the workspace's step. The Jacobian at its middle stage y is nearer to all three than that at its start. */
  prepare(y: Address): boolean {
    const { workspace, jacobian } = this;
    workspace.system.jacobian(workspace.time(NODES[1]), y, jacobian);
    // An infinite slope, as of √y at 0, would stop an iteration that does well without it.
    for (let k = 0; k < jacobian.length; k++) if (!Number.isFinite(jacobian[k])) jacobian[k] = 0;
    const n = workspace.system.stateCount;
    const m = countPositions(jacobian, n);
    if (m !== this.shifted.m) this.shifted = new ShiftedMatrices(jacobian, n, m);
    return this.shifted.factor(workspace.to - workspace.from);
  }

  solve(x: StageVector): void {
    x.mix(T_INVERSE);
    this.shifted.solveReal(x.parts[0]);
    this.shifted.solveComplex(x.parts[1], x.parts[2]);
    x.mix(T);
  }

  solveTransposed(x: StageVector): void {
    x.mix(T_TRANSPOSED);
    this.shifted.solveRealTransposed(x.parts[0]);
    this.shifted.solveComplexTransposed(x.parts[1], x.parts[2]);
    x.mix(T_INVERSE_TRANSPOSED);
  }
}
