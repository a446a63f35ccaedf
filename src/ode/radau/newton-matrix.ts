/** Solves with N = A⁻¹/h ⊗ I − diag(J₁, J₂, J₃), the Jacobian of the collocation equations. */
import type { Address } from '../../kernel/heap.js';
import { ComplexLu, RealLu } from '../../linalg/dense-lu.js';
import type { StepWorkspace } from '../step-workspace.js';
import { A_INVERSE, ALPHA, BETA, GAMMA, NODES, T, T_INVERSE, transpose } from './coefficients.js';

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
    const [first, second, third] = this.parts;
    for (let i = 0; i < first.length; i++) {
      const a = first[i];
      const b = second[i];
      const c = third[i];
      first[i] = m[0] * a + m[1] * b + m[2] * c;
      second[i] = m[3] * a + m[4] * b + m[5] * c;
      third[i] = m[6] * a + m[7] * b + m[8] * c;
    }
  }
}

export interface NewtonMatrix {
  solve(x: StageVector): void;
  solveTransposed(x: StageVector): void;
}

function negate(x: Float64Array): void {
  for (let i = 0; i < x.length; i++) x[i] = -x[i];
}

/** N with one Jacobian for all stages. T splits it into γ/h − J and (α − iβ)/h − J. */
export class SimplifiedMatrix implements NewtonMatrix {
  readonly jacobian: Float64Array;
  readonly real: RealLu;
  private readonly complex: ComplexLu;

  constructor(private readonly workspace: StepWorkspace) {
    const { stateCount, size } = workspace.system;
    this.jacobian = new Float64Array(size * stateCount);
    this.real = new RealLu(stateCount);
    this.complex = new ComplexLu(stateCount);
  }

  /** Factors for the workspace's step. The Jacobian at its middle stage y is nearer to all three than that at its start. */
  prepare(y: Address): boolean {
    const { workspace, jacobian } = this;
    workspace.system.jacobian(workspace.time(NODES[1]), y, jacobian);
    // An infinite slope, as of √y at 0, would stop an iteration that does well without it.
    for (let k = 0; k < jacobian.length; k++) if (!Number.isFinite(jacobian[k])) jacobian[k] = 0;
    return this.factor(workspace.to - workspace.from);
  }

  private factor(h: number): boolean {
    const { real, complex, jacobian } = this;
    const n = real.size;
    for (let k = 0; k < n * n; k++) real.matrix[k] = complex.real[k] = -jacobian[k];
    complex.imaginary.fill(0);
    for (let k = 0; k < n * n; k += n + 1) {
      real.matrix[k] += GAMMA / h;
      complex.real[k] += ALPHA / h;
      complex.imaginary[k] = -BETA / h;
    }
    return real.factor() && complex.factor();
  }

  solve(x: StageVector): void {
    x.mix(T_INVERSE);
    this.real.solve(x.parts[0]);
    this.complex.solve(x.parts[1], x.parts[2]);
    x.mix(T);
  }

  /** The transpose of the real 2 × 2 block is the conjugate transpose of the complex matrix. */
  solveTransposed(x: StageVector): void {
    x.mix(T_TRANSPOSED);
    this.real.solveTransposed(x.parts[0]);
    negate(x.parts[2]);
    this.complex.solveTransposed(x.parts[1], x.parts[2]);
    negate(x.parts[2]);
    x.mix(T_INVERSE_TRANSPOSED);
  }
}

/** N itself, at five times the cost. It serves where the simplified iteration fails and the step is given. */
export class FullMatrix implements NewtonMatrix {
  private work?: { lu: RealLu; jacobian: Float64Array };

  constructor(private readonly workspace: StepWorkspace) {}

  /** Factors at the three stages `first`, `first + stride` and `first + 2 · stride`. */
  prepare(first: Address, stride: number): boolean {
    const { system, from, to } = this.workspace;
    const n = system.stateCount;
    const { lu, jacobian } = (this.work ??= {
      lu: new RealLu(3 * n),
      jacobian: new Float64Array(system.size * n),
    });
    lu.matrix.fill(0);
    for (let stage = 0; stage < 3; stage++) {
      system.jacobian(this.workspace.time(NODES[stage]), first + stage * stride, jacobian);
      for (let i = 0; i < n; i++) {
        const row = (stage * n + i) * 3 * n;
        for (let j = 0; j < n; j++) lu.matrix[row + stage * n + j] = -jacobian[i * n + j];
        for (let k = 0; k < 3; k++) lu.matrix[row + k * n + i] += A_INVERSE[3 * stage + k] / (to - from);
      }
    }
    return lu.factor();
  }

  solve(x: StageVector): void {
    this.work?.lu.solve(x.all);
  }

  solveTransposed(x: StageVector): void {
    this.work?.lu.solveTransposed(x.all);
  }
}
