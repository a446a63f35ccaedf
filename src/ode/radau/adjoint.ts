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
import { A, A_INVERSE, NODES } from './coefficients.js';
import { type Collocation, isAtRounding, ROUNDING } from './collocation.js';
import { type NewtonMatrix, StageVector } from './newton-matrix.js';

const MAX_ITERATIONS = 30;
/** A stall at this relative size is put down to rounding. */
const NOISE = 1e-11;
/** Up to this many states, the full matrix costs less than the five or so iterations that it saves. */
const FULL_STATES = 12;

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
    const n = workspace.system.stateCount;
    this.mu.fill(0);
    w.fill(0);
    this.correction.all.fill(0);
    if (workspace.system.size > n) this.pullBack(yBar, workspace.to - workspace.from);

    if (!this.solve(yBar)) w.fill(NaN);
    const { values } = workspace.heap;
    for (let i = 0; i < n; i++) values[yBar + i] += w[i] + w[n + i] + w[2 * n + i];
  }

  private solve(yBar: Address): boolean {
    const { workspace, collocation } = this;
    const { simplified } = collocation;
    const isLarge = workspace.system.stateCount > FULL_STATES;
    if (isLarge && simplified.prepare(workspace.stage(2)) && this.iterate(simplified, yBar)) return true;
    if (!collocation.full.prepare(workspace.stage(1), workspace.stageStride)) return false;
    this.iterate(collocation.full, yBar);
    return true;
  }

  /** Corrects μ for as long as the corrections shrink. True if they reach rounding level. */
  private iterate(matrix: NewtonMatrix, yBar: Address): boolean {
    const { mu, correction } = this;
    let size = NaN;
    let previous = NaN;
    let beforePrevious = NaN;
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      this.findResidual(yBar);
      matrix.solveTransposed(correction);
      const change = maxNorm(correction.all);
      if (change <= ROUNDING * size) return true;
      if (change > 0.25 * beforePrevious) return change <= NOISE * size;
      this.pullBack(yBar, 0);
      // Later corrections are too small to change the size.
      if (iteration === 0) size = maxNorm(mu);
      if (!(change > 0) || isAtRounding(change / size, previous / size, beforePrevious / size)) return true;
      beforePrevious = previous;
      previous = change;
    }
    return false;
  }

  private findResidual(yBar: Address): void {
    const { workspace, mu, w } = this;
    const { values } = workspace.heap;
    const residual = this.correction.all;
    const n = workspace.system.stateCount;
    const perH = 1 / (workspace.to - workspace.from);
    const m = A_INVERSE;
    for (let i = 0; i < n; i++) {
      const a = mu[i];
      const b = mu[n + i];
      const c = mu[2 * n + i];
      residual[i] = w[i] - perH * (m[0] * a + m[3] * b + m[6] * c);
      residual[n + i] = w[n + i] - perH * (m[1] * a + m[4] * b + m[7] * c);
      residual[2 * n + i] = w[2 * n + i] - perH * (m[2] * a + m[5] * b + m[8] * c) + values[yBar + i];
    }
  }

  /** Adds the correction to μ, and (∂f/∂y)ᵀ (correctionᵢ, span · bᵢ q̄) to each wᵢ. */
  private pullBack(yBar: Address, span: number): void {
    const { workspace, rateBar, stageBar, mu, w } = this;
    const { heap, system } = workspace;
    const correction = this.correction.all;
    const n = system.stateCount;
    for (let stage = 0; stage < 3; stage++) {
      let { values } = heap;
      for (let i = 0; i < n; i++) mu[stage * n + i] += values[rateBar + i] = correction[stage * n + i];
      for (let i = n; i < system.size; i++) values[rateBar + i] = span * A[6 + stage] * values[yBar + i];
      system.ratesAdjoint(
        workspace.time(NODES[stage]),
        workspace.stage(stage + 1),
        rateBar,
        stageBar,
        workspace.memo(stage + 1),
      );
      ({ values } = heap);
      for (let i = 0; i < n; i++) w[stage * n + i] += values[stageBar + i];
    }
  }
}
