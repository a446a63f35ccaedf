/**
 * Newton's iteration on A⁻¹ Z / h = F(y₀ + Z), where Zᵢ is stage i less the start. The directions of the
 * bundle obey the derivative of the same equations, so they iterate along with the same matrix.
 */
import type { Address } from '../../kernel/heap.js';
import { atLeast } from '../arrays.js';
import type { StepWorkspace } from '../step-workspace.js';
import { A, A_INVERSE, NODES } from './coefficients.js';
import { FullMatrix, type NewtonMatrix, SimplifiedMatrix, StageVector } from './newton-matrix.js';
import { CollocationPolynomial } from './polynomial.js';

/** The workspace's slots for the rates at the three stages, and for the stages themselves. */
const RATE_SLOT = 1;
const STAGE_SLOT = 4;

const MAX_ITERATIONS = 30;
/** The iteration has stalled when this many corrections in a row fail to halve the smallest so far. */
const STALLS = 2;
/** The full iteration may wander at first. */
const FULL_STALLS = 8;
/** A correction of this relative size is at rounding level. */
const ROUNDING = 1e-14;
/** Shares of the allowed error: enough for a plain simulation, and what a stall must reach to count as noise. */
const CLOSE_ENOUGH = 1e-3;
const NOISE = 0.1;

/**
 * Whether an iteration has reached rounding level, given its corrections as shares of the solution. If they shrink by θ,
 * the next is θ times the last (Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.8). One ratio
 * may be small by luck, so θ is the larger of two.
 */
export function isAtRounding(change: number, previous: number, beforePrevious: number): boolean {
  return change <= ROUNDING || change * Math.max(change / previous, previous / beforePrevious) <= ROUNDING;
}

export class Collocation {
  readonly simplified: SimplifiedMatrix;
  readonly full: FullMatrix;
  readonly polynomial = new CollocationPolynomial();
  /** Three bundles. */
  z: Float64Array = new Float64Array(0);
  iterations = 0;
  private readonly correction: StageVector;
  /** The last correction, as a share of the allowed error and of the size of its vector. */
  private change = NaN;
  private relativeChange = NaN;

  constructor(private readonly workspace: StepWorkspace) {
    this.simplified = new SimplifiedMatrix(workspace);
    this.full = new FullMatrix(workspace);
    this.correction = new StageVector(workspace.system.stateCount);
  }

  /** Solves the workspace's step, and records its stages. A step that cannot be shortened is tried harder. */
  solve(canShorten: boolean): boolean {
    const { workspace } = this;
    const { from, to, length, heap, system } = workspace;
    const z = (this.z = atLeast(this.z, 3 * length));
    this.polynomial.guess(from, to, z, length);
    if (!(this.simplified.prepare(this.guessedMiddle()) && this.iterate(false))) {
      z.fill(0);
      if (canShorten || !this.iterate(true)) return false;
    }
    this.integrate();
    this.polynomial.fit(from, to, z, length);
    for (let stage = 0; stage < 3; stage++) {
      heap.copy(workspace.slot(STAGE_SLOT + stage), workspace.stage(stage + 1), system.size);
    }
    for (let i = 0; i < length; i++)
      heap.values[workspace.end + i] = heap.values[workspace.start + i] + z[2 * length + i];
    return true;
  }

  private guessedMiddle(): Address {
    const { workspace, z } = this;
    const { start, length, heap, system } = workspace;
    const y = workspace.slot(STAGE_SLOT + 1);
    for (let i = 0; i < system.size; i++) heap.values[y + i] = heap.values[start + i] + z[length + i];
    return y;
  }

  private iterate(isFull: boolean): boolean {
    const { workspace } = this;
    let smallest = Infinity;
    let stalls = 0;
    let [previous, beforePrevious] = [NaN, NaN];
    for (this.iterations = 1; this.iterations <= MAX_ITERATIONS; this.iterations++) {
      if (!this.evaluateStages()) return false;
      if (isFull && !this.full.prepare(workspace.slot(STAGE_SLOT), workspace.width)) return false;
      this.correct(isFull ? this.full : this.simplified);
      const { change } = this;
      if (!Number.isFinite(change)) return false;
      if (
        isAtRounding(this.relativeChange, previous, beforePrevious) ||
        (!workspace.exact && change <= CLOSE_ENOUGH)
      )
        return true;
      beforePrevious = previous;
      previous = this.relativeChange;
      stalls = change < 0.5 * smallest ? 0 : stalls + 1;
      if (stalls === 0) smallest = change;
      if (stalls >= STALLS && change <= NOISE) return true;
      if (stalls > (isFull ? FULL_STALLS : STALLS)) return false;
    }
    return false;
  }

  private evaluateStages(): boolean {
    const { workspace, z } = this;
    const { start, length } = workspace;
    for (let stage = 0; stage < 3; stage++) {
      const { values } = workspace.heap;
      const y = workspace.slot(STAGE_SLOT + stage);
      const rates = workspace.slot(RATE_SLOT + stage);
      for (let i = 0; i < length; i++) values[y + i] = values[start + i] + z[stage * length + i];
      workspace.evaluate(workspace.time(NODES[stage]), y, rates, workspace.memo(stage + 1));
      if (!workspace.isFinite(rates)) return false;
    }
    return true;
  }

  private correct(matrix: NewtonMatrix): void {
    const { workspace, z, correction } = this;
    const { length, start, end, scales, system } = workspace;
    const { values } = workspace.heap;
    const n = system.stateCount;
    // The workspace's error slots are free until the step is solved: one keeps each state's largest correction.
    const largest = workspace.error;
    for (let first = 0; first < length; first += system.size) {
      this.findResidual(first);
      matrix.solve(correction);
      for (let i = 0; i < n; i++) {
        let size = 0;
        for (let stage = 0; stage < 3; stage++) {
          z[stage * length + first + i] += correction.all[stage * n + i];
          size = Math.max(size, Math.abs(correction.all[stage * n + i]));
        }
        values[largest + first + i] = size;
        values[end + first + i] = values[start + first + i] + z[2 * length + first + i];
      }
    }
    // A correction within the tolerance leaves the sizes of the states as they were.
    if (this.iterations === 1 || this.change > 1) {
      scales.measure(start, end, workspace.directions, system.supervisor?.noise() ?? 0);
    }
    this.measureChange(largest);
  }

  /** F − A⁻¹ Z / h, for the vector of the bundle that starts at `first`. */
  private findResidual(first: number): void {
    const { workspace, z, correction } = this;
    const { values } = workspace.heap;
    const n = workspace.system.stateCount;
    const h = workspace.to - workspace.from;
    for (let stage = 0; stage < 3; stage++) {
      for (let i = 0; i < n; i++) correction.all[stage * n + i] = z[stage * workspace.length + first + i];
    }
    correction.mix(A_INVERSE);
    for (let stage = 0; stage < 3; stage++) {
      const rates = workspace.slot(RATE_SLOT + stage) + first;
      const part = correction.parts[stage];
      for (let i = 0; i < n; i++) part[i] = values[rates + i] - part[i] / h;
    }
  }

  private measureChange(corrections: number): void {
    const { length, system, scales, heap } = this.workspace;
    this.change = this.relativeChange = 0;
    for (let first = 0; first < length; first += system.size) {
      let change = 0;
      let size = 0;
      for (let i = first; i < first + system.stateCount; i++) {
        change = Math.max(change, heap.values[corrections + i] / scales.allowed[i]);
        size = Math.max(size, scales.magnitude[i] / scales.allowed[i]);
      }
      this.change = Math.max(this.change, change);
      if (change !== 0) this.relativeChange = Math.max(this.relativeChange, change / size);
    }
  }

  /** The integrals need no iteration: Z = h A F. */
  private integrate(): void {
    const { workspace, z } = this;
    const { length, width, system } = workspace;
    const { values } = workspace.heap;
    const rates = workspace.slot(RATE_SLOT);
    const h = workspace.to - workspace.from;
    for (let first = 0; first < length; first += system.size) {
      for (let i = first + system.stateCount; i < first + system.size; i++) {
        for (let stage = 0; stage < 3; stage++) {
          let sum = 0;
          for (let k = 0; k < 3; k++) sum += A[3 * stage + k] * values[rates + k * width + i];
          z[stage * length + i] = h * sum;
        }
      }
    }
  }
}
