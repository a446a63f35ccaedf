/**
 * The adjoint of the converged collocation equations. With μᵢ the adjoint of stage i's rates, and
 * wᵢ = (∂f/∂y)ᵀ (μᵢ, h bᵢ q̄) for the adjoint q̄ of the integrals,
 *
 *   A⁻ᵀ μ / h = w + (0, 0, ȳ₁),   ȳ₀ = ȳ₁ + Σ wᵢ.
 *
 * It is solved by defect correction. Only each correction of μ goes through `ratesAdjoint`; that is linear,
 * so the parameter adjoints add up to those of the solution.
 */
import type { Address } from '../../kernel/heap.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { StepWorkspace } from '../step-workspace.js';
import { A, A_INVERSE, NODES, transpose } from './coefficients.js';
import { type Collocation, isAtRounding } from './collocation.js';
import { type NewtonMatrix, StageVector } from './newton-matrix.js';

const A_INVERSE_TRANSPOSED = transpose(A_INVERSE);
const MAX_ITERATIONS = 30;
/** A stall at this relative size is put down to rounding. */
const NOISE = 1e-11;

export class RadauAdjoint {
  private readonly mu: Float64Array;
  private readonly w: Float64Array;
  private readonly correction: StageVector;
  private readonly rateBar: Address;
  private readonly stageBar: Address;

  constructor(
    private readonly workspace: StepWorkspace,
    private readonly collocation: Collocation,
  ) {
    const { stateCount, size } = workspace.system;
    this.mu = new Float64Array(3 * stateCount);
    this.w = new Float64Array(3 * stateCount);
    this.correction = new StageVector(stateCount);
    this.rateBar = workspace.heap.allocate(size);
    this.stageBar = workspace.heap.allocate(size);
  }

  sweep(yBar: Address): void {
    const { workspace, w } = this;
    const { simplified, full } = this.collocation;
    const n = workspace.system.stateCount;
    this.mu.fill(0);
    w.fill(0);
    this.correction.all.fill(0);
    if (workspace.system.size > n) this.pullBack(yBar, workspace.to - workspace.from);

    if (!(simplified.prepare(workspace.stage(2)) && this.iterate(simplified, yBar))) {
      if (full.prepare(workspace.stage(1), workspace.stage(2) - workspace.stage(1))) this.iterate(full, yBar);
      else w.fill(NaN);
    }
    const { values } = workspace.heap;
    for (let i = 0; i < n; i++) values[yBar + i] += w[i] + w[n + i] + w[2 * n + i];
  }

  /** Corrects μ for as long as the corrections shrink. True if they reach rounding level. */
  private iterate(matrix: NewtonMatrix, yBar: Address): boolean {
    const { mu, correction } = this;
    let previous = NaN;
    let beforePrevious = NaN;
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      this.findResidual(yBar);
      matrix.solveTransposed(correction);
      const change = maxNorm(correction.all);
      if (change > 0.25 * beforePrevious) return change <= NOISE * maxNorm(mu);
      for (let k = 0; k < mu.length; k++) mu[k] += correction.all[k];
      this.pullBack(yBar, 0);
      const size = maxNorm(mu);
      if (!(change > 0) || isAtRounding(change / size, previous / size, beforePrevious / size)) return true;
      beforePrevious = previous;
      previous = change;
    }
    return false;
  }

  private findResidual(yBar: Address): void {
    const { workspace, correction, w } = this;
    const n = workspace.system.stateCount;
    const h = workspace.to - workspace.from;
    const residual = correction.all;
    residual.set(this.mu);
    correction.mix(A_INVERSE_TRANSPOSED);
    for (let k = 0; k < 3 * n; k++) residual[k] = w[k] - residual[k] / h;
    for (let i = 0; i < n; i++) residual[2 * n + i] += workspace.heap.values[yBar + i];
  }

  /** Adds (∂f/∂y)ᵀ (correctionᵢ, span · bᵢ q̄) to each wᵢ. */
  private pullBack(yBar: Address, span: number): void {
    const { workspace, rateBar, stageBar, w } = this;
    const { heap, system } = workspace;
    const n = system.stateCount;
    for (let stage = 0; stage < 3; stage++) {
      heap.values.set(this.correction.parts[stage], rateBar);
      for (let i = n; i < system.size; i++)
        heap.values[rateBar + i] = span * A[6 + stage] * heap.values[yBar + i];
      system.ratesAdjoint(
        workspace.time(NODES[stage]),
        workspace.stage(stage + 1),
        rateBar,
        stageBar,
        workspace.memo(stage + 1),
      );
      for (let i = 0; i < n; i++) w[stage * n + i] += heap.values[stageBar + i];
    }
  }
}
