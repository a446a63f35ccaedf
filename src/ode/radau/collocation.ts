/**
 * Newton's iteration on A⁻¹ Z / h = F(y₀ + Z), where Zᵢ is stage i less the start. The directions of the
 * bundle obey the derivative of the same equations, so they iterate along with the same matrix.
 */
import type { Address } from '../../kernel/heap.js';
import { atLeast } from '../arrays.js';
import type { StepWorkspace } from '../step-workspace.js';
import { A, A_INVERSE, NODES } from './coefficients.js';
import { FullMatrix } from './full-matrix.js';
import { type NewtonMatrix, SimplifiedMatrix, StageVector } from './newton-matrix.js';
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
export const ROUNDING = 1e-14;
/** The integrals and the adjoint use the rates from before the last correction, so that one must be small too. */
const LAST_CORRECTION = 1e-12;
/** Shares of the allowed error: enough for a plain simulation; and for a stall, or a direction that only steers the steps. */
const CLOSE_ENOUGH = 1e-3;
const NOISE = 0.1;
/** After a correction of this relative size, the sizes of the states are measured again. */
const RESIZING = 1e-3;
/** A state is frozen if it makes less than this share of the move that its rate implies. */
const FROZEN = 1e-3;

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
  readonly polynomial = new CollocationPolynomial();
  /** Three bundles. */
  z: Float64Array = new Float64Array(0);
  iterations = 0;
  private readonly correction: StageVector;
  private fullMatrix?: FullMatrix;
  /** The last correction, as a share of the allowed error and of the size of its vector. */
  private change = NaN;
  private relativeChange = NaN;
  private hasResized = false;

  constructor(private readonly workspace: StepWorkspace) {
    this.simplified = new SimplifiedMatrix(workspace);
    this.correction = new StageVector(workspace.system.stateCount);
  }

  get full(): FullMatrix {
    return (this.fullMatrix ??= new FullMatrix(this.workspace));
  }

  /** Solves the workspace's step, and records its stages. A step that cannot be shortened is tried harder. */
  solve(canShorten: boolean): boolean {
    const { workspace } = this;
    const { from, to, length, heap, system } = workspace;
    const z = (this.z = atLeast(this.z, 3 * length));
    this.polynomial.guess(from, to, z, length);
    const hasGuess = z.some((entry) => entry !== 0);
    if (!(this.simplified.prepare(this.guessedMiddle()) && this.iterate(false))) {
      z.fill(0);
      if (canShorten || !this.iterate(true)) return false;
    }
    if (canShorten && !hasGuess && this.isFrozen()) return false;
    this.integrate();
    this.polynomial.fit(from, to, z, length);
    for (let stage = 0; stage < 3; stage++) {
      heap.copy(workspace.slot(STAGE_SLOT + stage), workspace.stage(stage + 1), system.size);
    }
    for (let i = 0; i < length; i++)
      heap.values[workspace.end + i] = heap.values[workspace.start + i] + z[2 * length + i];
    return true;
  }

  /**
   * Without a guess the Jacobian is that of the start. If it is nearly infinite there, as for √y just after y leaves 0,
   * every correction is tiny and passes for convergence. A state then stays where it is, although its rate persists.
   */
  private isFrozen(): boolean {
    const { from, to, length, rates, heap, system, scales } = this.workspace;
    const endRates = this.workspace.slot(RATE_SLOT + 2);
    for (let i = 0; i < system.stateCount; i++) {
      const move = (to - from) * heap.values[rates + i];
      const persists = Math.abs(heap.values[endRates + i] / heap.values[rates + i] - 1) < 0.5;
      if (persists && Math.abs(move) > scales.allowed[i] && this.z[2 * length + i] / move < FROZEN)
        return true;
    }
    return false;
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
    let previous = NaN;
    let beforePrevious = NaN;
    for (this.iterations = 1; this.iterations <= MAX_ITERATIONS; this.iterations++) {
      // The directions' equations depend on the values, so a correction made at the guess would only be undone.
      const directions = this.iterations === 1 ? 0 : workspace.directions;
      if (!this.evaluateStages(directions)) return false;
      if (isFull && !this.full.prepare(workspace.slot(STAGE_SLOT), workspace.width)) return false;
      this.correct(isFull ? this.full : this.simplified, directions);
      const { change } = this;
      if (!Number.isFinite(change)) return false;
      if (directions < workspace.directions) {
        previous = this.relativeChange;
        continue;
      }
      if (this.hasConverged(previous, beforePrevious)) return true;
      beforePrevious = previous;
      previous = this.relativeChange;
      stalls = change < 0.5 * smallest ? 0 : stalls + 1;
      if (stalls === 0) smallest = change;
      if (stalls >= STALLS && change <= NOISE) return true;
      if (stalls > (isFull ? FULL_STALLS : STALLS)) return false;
    }
    return false;
  }

  private hasConverged(previous: number, beforePrevious: number): boolean {
    const { exactVectors, directions } = this.workspace;
    if (exactVectors === 0) return this.change <= CLOSE_ENOUGH || this.relativeChange <= ROUNDING;
    const isProbeRough = directions > 0 && exactVectors === 1 && this.change > NOISE;
    if (isProbeRough || this.relativeChange > LAST_CORRECTION) return false;
    return isAtRounding(this.relativeChange, previous, beforePrevious);
  }

  private evaluateStages(directions: number): boolean {
    const { workspace, z } = this;
    const { start, length } = workspace;
    const count = (directions + 1) * workspace.system.size;
    for (let stage = 0; stage < 3; stage++) {
      const { values } = workspace.heap;
      const y = workspace.slot(STAGE_SLOT + stage);
      const rates = workspace.slot(RATE_SLOT + stage);
      for (let i = 0; i < count; i++) values[y + i] = values[start + i] + z[stage * length + i];
      workspace.evaluate(workspace.time(NODES[stage]), y, rates, workspace.memo(stage + 1), directions);
      if (!workspace.isFinite(rates, count)) return false;
    }
    return true;
  }

  private correct(matrix: NewtonMatrix, directions: number): void {
    const { workspace } = this;
    const { start, end, scales, system } = workspace;
    for (let k = 0; k <= directions; k++) {
      this.findResidual(k * system.size);
      matrix.solve(this.correction);
      this.applyCorrection(k * system.size);
    }
    if (this.iterations <= (directions > 0 ? 2 : 1) || this.hasResized)
      scales.measure(start, end, directions, system.supervisor?.noise() ?? 0);
    this.measureChange(directions);
  }

  /** F − A⁻¹ Z / h, for the vector of the bundle that starts at `first`. */
  private findResidual(first: number): void {
    const { workspace, z } = this;
    const { length, width } = workspace;
    const { values } = workspace.heap;
    const residual = this.correction.all;
    const n = workspace.system.stateCount;
    const rates = workspace.slot(RATE_SLOT) + first;
    const perH = 1 / (workspace.to - workspace.from);
    const m = A_INVERSE;
    for (let i = 0; i < n; i++) {
      const a = z[first + i];
      const b = z[length + first + i];
      const c = z[2 * length + first + i];
      residual[i] = values[rates + i] - perH * (m[0] * a + m[1] * b + m[2] * c);
      residual[n + i] = values[rates + width + i] - perH * (m[3] * a + m[4] * b + m[5] * c);
      residual[2 * n + i] = values[rates + 2 * width + i] - perH * (m[6] * a + m[7] * b + m[8] * c);
    }
  }

  /** The workspace's `error` is free until the step is solved, and keeps the size of each state's correction. */
  private applyCorrection(first: number): void {
    const { workspace, z } = this;
    const { length, start, end, error } = workspace;
    const { values } = workspace.heap;
    const correction = this.correction.all;
    const n = workspace.system.stateCount;
    for (let i = 0, at = first; i < n; i++, at++) {
      const a = correction[i];
      const b = correction[n + i];
      const c = correction[2 * n + i];
      z[at] += a;
      z[length + at] += b;
      values[end + at] = values[start + at] + (z[2 * length + at] += c);
      values[error + at] = Math.max(Math.abs(a), Math.abs(b), Math.abs(c));
    }
  }

  private measureChange(directions: number): void {
    const { system, error, exactVectors } = this.workspace;
    const { allowed, magnitude } = this.workspace.scales;
    const { values } = this.workspace.heap;
    this.change = this.relativeChange = 0;
    this.hasResized = false;
    for (let k = 0; k <= directions; k++) {
      let change = 0;
      let size = 0;
      for (let i = k * system.size, end = i + system.stateCount; i < end; i++) {
        const weight = 1 / allowed[i];
        change = Math.max(change, values[error + i] * weight);
        if (magnitude[i] * weight > size) size = magnitude[i] * weight;
      }
      this.change = Math.max(this.change, change);
      this.hasResized ||= change > RESIZING * size;
      if (change !== 0 && (k === 0 || k < exactVectors))
        this.relativeChange = Math.max(this.relativeChange, change / size);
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
