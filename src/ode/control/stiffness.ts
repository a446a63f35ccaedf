/** The `auto` integrator: dop853, and radau while the fastest mode, not the accuracy, limits dop853's steps. */
import { Bundle } from '../../kernel/bundle.js';
import { irregular } from '../../linalg/row-space.js';
import type { StepWorkspace } from '../step-workspace.js';
import type { Method, RunRequest } from '../system.js';

/** Larger systems stay explicit: radau factors dense matrices. */
const MAX_IMPLICIT_STATES = 600;
/** Steps between two reviews of the method. */
const REVIEW = 12;
/**
 * With ρ the spectral radius, dop853 resolves a mode at h ρ ≈ 7 ⁸√tolerance and is stable up to h ρ ≈ 6.
 * Steps of twice the first are held back by a mode that they do not resolve.
 */
const STIFF_REACH = { perRoot: 14, most: 4 };
/** A sharp swing can look stiff for a moment, so this many reviews in a row must agree. */
const AGREEING_REVIEWS = 2;
/** Radau is tried only if at least this many explicit steps remain for each one that a radau step costs. */
const WORTH_TRYING = 200;
/** Radau is kept until it seems this many times slower, since the costs are rough and its steps are fewer. */
const BENEFIT_OF_DOUBT = 8;
const POWER_ITERATIONS = 6;
const PERTURBATION = 1e-7;

/** The cost of a radau step in dop853 steps, taking an evaluation as 100 operations per state. */
function costRatio(n: number, directions: number): number {
  const evaluation = 100 * n;
  const matrices = n * evaluation + (10 / 3) * n ** 3;
  const iterations = 6 * (3 * evaluation + 10 * n * n);
  return (matrices / (directions + 1) + iterations) / (12 * evaluation);
}

/**
 * The growth per iteration, given the logarithms of ‖Jᵏ v‖. An oscillation passes its size to and fro between position
 * and velocity, whose scales may be far apart. So single sizes dip, but never two in a row, and the growth is taken
 * between the higher of two early sizes and the higher of the last two.
 */
function envelopeGrowth(logSizes: number[]): number {
  const slope = (early: number, late: number): number => (logSizes[late] - logSizes[early]) / (late - early);
  const upTo = (late: number): number => Math.min(slope(2, late), slope(3, late));
  return Math.exp(Math.max(upTo(POWER_ITERATIONS - 1), upTo(POWER_ITERATIONS)));
}

export class StiffnessSwitch {
  private readonly block: Bundle;
  private method: Method = 'dop853';
  private end = NaN;
  private cost = NaN;
  /** The step and time of the last review, the step of the next, and the mean step size before the last. */
  private lastIndex = 0;
  private lastTime = NaN;
  private nextIndex = 0;
  private lastSize = NaN;
  /** Explicit steps to take before radau gets another try. It grows with each try that did not pay. */
  private pause = 0;
  private hasPaid = false;
  private stiffReviews = 0;
  /** h ρ of the explicit steps when they were given up. */
  private reach = NaN;

  constructor(private readonly workspace: StepWorkspace) {
    this.block = new Bundle(workspace.heap);
  }

  reset({ from, to, directions }: RunRequest): void {
    const n = this.workspace.system.stateCount;
    this.method = 'dop853';
    this.end = to;
    this.cost = costRatio(n, directions);
    this.lastIndex = this.stiffReviews = 0;
    this.lastTime = from;
    this.pause = Math.max(REVIEW, this.cost);
    this.nextIndex = n > MAX_IMPLICIT_STATES ? Infinity : this.pause;
  }

  /** The method for the step that the workspace has begun, whose size is `planned`. */
  choose(index: number, planned: number): Method {
    if (index < this.nextIndex) return this.method;
    const size = (this.workspace.from - this.lastTime) / (index - this.lastIndex);
    this.nextIndex = index + REVIEW;
    if (this.method === 'radau') this.reviewImplicit(size);
    else this.reviewExplicit(Math.min(size, planned));
    this.lastIndex = index;
    this.lastTime = this.workspace.from;
    this.lastSize = size;
    return this.method;
  }

  private reviewExplicit(size: number): void {
    if (this.end - this.workspace.from < WORTH_TRYING * this.cost * size) return;
    this.reach = size * this.spectralRadius();
    const stiffReach = Math.min(
      STIFF_REACH.most,
      STIFF_REACH.perRoot * this.workspace.scales.relative ** (1 / 8),
    );
    this.stiffReviews = this.reach > stiffReach ? this.stiffReviews + 1 : 0;
    if (this.stiffReviews < AGREEING_REVIEWS) return;
    this.stiffReviews = 0;
    this.method = 'radau';
    this.hasPaid = false;
  }

  private reviewImplicit(size: number): void {
    const gain = (size * this.spectralRadius()) / Math.min(this.reach, 6);
    if (gain > Math.max(1, this.cost / BENEFIT_OF_DOUBT)) this.hasPaid ||= gain > this.cost;
    else if (size < 1.5 * this.lastSize) {
      this.method = 'dop853';
      this.pause = this.hasPaid ? Math.max(REVIEW, this.cost) : 3 * this.pause;
      this.nextIndex += this.pause;
    }
  }

  /** By power iteration on differences of f. Each point is projected, as modes off the manifold limit no step. */
  private spectralRadius(): number {
    const { workspace } = this;
    const { heap, start, rates, scales, vectorWidth } = workspace;
    const n = workspace.system.stateCount;
    const moved = this.block.reserve(2 * vectorWidth);
    const change = moved + vectorWidth;
    const unit = (i: number): number => (PERTURBATION * scales.allowed[i]) / scales.relative;
    workspace.findSlope();
    scales.measure(start, start, 0, 0);
    for (let i = 0; i < n; i++) heap.values[change + i] = irregular(i) * unit(i);

    heap.copy(start, moved, workspace.system.size);
    let growth = 1;
    const logSizes = [0];
    for (let iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
      for (let i = 0; i < n; i++)
        heap.values[moved + i] = heap.values[start + i] + heap.values[change + i] / growth;
      if (workspace.system.projection?.apply(workspace.from, moved, 0) === false) return 0;
      workspace.probe(workspace.time(0), moved, change, 0);
      growth = 0;
      for (let i = 0; i < n; i++) {
        heap.values[change + i] -= heap.values[rates + i];
        growth = Math.max(growth, Math.abs(heap.values[change + i]) / unit(i));
      }
      if (!(growth > 0)) return 0;
      logSizes.push(logSizes[iteration] + Math.log(growth));
    }
    return envelopeGrowth(logSizes);
  }
}
