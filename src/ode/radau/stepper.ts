/** Radau IIA of order 5, for stiff systems. */
import { inputError } from '../../errors.js';
import { formatCount, LIMITS } from '../../limits.js';
import type { Address } from '../../kernel/heap.js';
import type { StepWorkspace } from '../step-workspace.js';
import type { Stepper } from '../stepper.js';
import { RadauAdjoint } from './adjoint.js';
import { ERROR_WEIGHTS, GAMMA } from './coefficients.js';
import { Collocation } from './collocation.js';

/** After more iterations than this, a longer step would hardly converge. */
const SLOW_ITERATIONS = 14;
/**
 * The estimate is of order 3 and the step of order 5, so the estimate counts times DISCOUNT · ∛tolerance.
 * RADAU5 takes 10, which leaves the error of a whole run at several times that of dop853.
 */
const DISCOUNT = 30;

export class RadauStepper implements Stepper {
  readonly errorPower = 4;
  readonly hasCoarseError = false;
  private readonly collocation: Collocation;
  private readonly backward: RadauAdjoint;
  private readonly stateError: Float64Array;

  constructor(private readonly workspace: StepWorkspace) {
    if (workspace.system.stateCount > LIMITS.denseStates) {
      const cause = `The integrator radau takes at most ${formatCount(LIMITS.denseStates)} states.`;
      throw inputError(['integrator'], cause, 'Use "auto", which stays explicit on a system this large.');
    }
    this.collocation = new Collocation(workspace);
    this.backward = new RadauAdjoint(workspace, this.collocation);
    this.stateError = new Float64Array(workspace.system.stateCount);
  }

  reset(): void {
    this.collocation.polynomial.reset();
  }

  advance(estimate: boolean): boolean {
    const { workspace, collocation } = this;
    if (estimate) workspace.findSlope();
    if (!collocation.solve(estimate)) return false;
    if (!estimate) return true;
    if (collocation.iterations > SLOW_ITERATIONS) workspace.maxGrowth = 1;
    const discount = Math.min(1, DISCOUNT * Math.cbrt(workspace.scales.relative));
    for (let first = 0; first < workspace.length; first += workspace.system.size)
      this.estimateError(first, discount);
    return true;
  }

  /** For the vector of the bundle that starts at `first`. The integrals' rows of γ/h − J are triangular. */
  private estimateError(first: number, discount: number): void {
    const { workspace, stateError } = this;
    const { shifted, jacobian } = this.collocation.simplified;
    const { stateCount: n, size } = workspace.system;
    const { values } = workspace.heap;
    const error = workspace.error + first;
    for (let i = 0; i < n; i++) stateError[i] = discount * this.defect(first + i);
    shifted.solveReal(stateError);
    for (let i = 0; i < n; i++) values[error + i] = stateError[i];
    for (let i = n; i < size; i++) {
      let sum = discount * this.defect(first + i);
      for (let j = 0; j < n; j++) sum += jacobian[i * n + j] * stateError[j];
      values[error + i] = (sum * (workspace.to - workspace.from)) / GAMMA;
    }
  }

  /** By how much the polynomial's slope misses f at the start. */
  private defect(i: number): number {
    const { heap, rates, length, from, to } = this.workspace;
    const { z } = this.collocation;
    const sum =
      ERROR_WEIGHTS[0] * z[i] + ERROR_WEIGHTS[1] * z[length + i] + ERROR_WEIGHTS[2] * z[2 * length + i];
    return heap.values[rates + i] + sum / (to - from);
  }

  denseTerms(out: Address): number {
    const { heap, system, vectorWidth } = this.workspace;
    const { terms } = this.collocation.polynomial;
    for (let i = 0; i < system.size; i++) {
      heap.values[out + i] = terms[3 * i + 1];
      heap.values[out + vectorWidth + i] = terms[3 * i + 2];
    }
    return 2;
  }

  adjoint(yBar: Address): void {
    this.backward.sweep(yBar);
  }
}
