/** The workspace of one step. A solver has one for the run itself and one for side steps. */
import type { Address, Heap } from '../kernel/heap.js';
import { Bundle } from '../kernel/bundle.js';
import type { MapRoutines } from '../kernel/map-definition.js';
import { even } from './arrays.js';
import type { Scales } from './control/scales.js';
import type { Regime } from './events/types.js';
import type { Stepper } from './stepper.js';
import { IntegrationError, type Method, type OdeSystem } from './system.js';

/** Bundles that a method may use: dop853 with dense output needs the most. */
const SLOTS = 16;

export interface WorkspaceSettings {
  directions: number;
  /** How many stages a record keeps. With 0, all stages share one place. */
  stages: number;
  /** Whether f may jump between steps. Each step then evaluates it just inside its own ends. */
  jumps: boolean;
}

/**
 * A step leaves a *record* for its adjoint: the end vector before projection, each stage's memo, and each
 * stage's vector. A stage is written there as a whole bundle. Its directions spill over the stages to come,
 * so a record needs `width` free numbers after it while it is written.
 */
export class StepWorkspace {
  readonly heap: Heap;
  readonly vectorWidth: number;
  from = NaN;
  to = NaN;
  directions = 0;
  /** The length of a bundle, and that length rounded up to even. */
  length = 0;
  width = 0;
  /** Bundles. `rates` is the first slot, and holds f at the start. */
  start: Address = 0;
  end: Address = 0;
  error: Address = 0;
  coarseError: Address = 0;
  rates: Address = 0;
  record: Address = 0;
  recordSize = 0;
  /** Both are 0 where no record is kept. */
  memoStride = 0;
  stageStride = 0;
  /** The slot that holds f at the end before projection, or 0 if none does. */
  endSlope = 0;
  /** A method's own limit on the ratio of the next step to this one. */
  maxGrowth = Infinity;
  /** For how many vectors of the bundle implicit equations are solved to rounding level, as derivatives need. */
  exactVectors = 0;
  evaluations = 0;

  private readonly block: Bundle;
  private readonly steppers = new Map<Method, Stepper>();
  private spareMemo: Address = 0;
  private ownRecord: Address = 0;
  private stageOffset = 0;
  private inset = 0;
  private hasSlope = false;
  private watching = false;
  private failedAt: IntegrationError['failedAt'];

  constructor(
    readonly system: OdeSystem,
    readonly scales: Scales,
    private readonly createStepper: (method: Method, workspace: StepWorkspace) => Stepper,
  ) {
    this.heap = system.heap;
    this.vectorWidth = even(system.size);
    this.block = new Bundle(system.heap);
  }

  /** Lays out the workspace, and forgets all earlier steps. */
  configure({ directions, stages, jumps }: WorkspaceSettings): void {
    const memoWidth = even(this.system.memoSize);
    this.directions = directions;
    this.length = this.system.size * (directions + 1);
    const width = (this.width = even(this.length));
    this.memoStride = stages > 0 ? memoWidth : 0;
    this.stageStride = stages > 0 ? this.vectorWidth : 0;
    this.stageOffset = this.vectorWidth + Math.max(1, stages) * memoWidth;
    this.recordSize = this.stageOffset + Math.max(1, stages) * this.vectorWidth;

    this.start = this.block.reserve((SLOTS + 5) * width + memoWidth + this.recordSize);
    this.end = this.start + width;
    this.error = this.end + width;
    this.coarseError = this.error + width;
    this.rates = this.coarseError + width;
    this.spareMemo = this.slot(SLOTS);
    this.ownRecord = this.spareMemo + memoWidth;

    this.inset = jumps ? 2 * Number.EPSILON : 0;
    this.endSlope = this.evaluations = 0;
    this.exactVectors = directions + 1;
    this.watching = false;
    for (const stepper of this.steppers.values()) stepper.reset?.();
  }

  stepper(method: Method): Stepper {
    let stepper = this.steppers.get(method);
    if (!stepper) this.steppers.set(method, (stepper = this.createStepper(method, this)));
    return stepper;
  }

  use(regime: Regime | undefined): void {
    if (regime !== undefined) this.system.regimes?.use(regime);
  }

  slot(index: number): Address {
    return this.rates + index * this.width;
  }

  memo(index: number): Address {
    return this.record + this.vectorWidth + index * this.memoStride;
  }

  /** Stage 0 is the start. */
  stage(index: number): Address {
    return this.record + this.stageOffset + index * this.stageStride;
  }

  /** The time at which f is evaluated, at the fraction c of the step. */
  time(c: number): number {
    if (c === 0) return this.from + this.inset * Math.abs(this.from);
    if (c === 1) return this.to - this.inset * Math.abs(this.to);
    return this.from + c * (this.to - this.from);
  }

  /** Begins a step at the bundle in `start`. */
  begin(from: number, record: Address = this.ownRecord): void {
    const { system, heap, endSlope } = this;
    const endMemo = this.memo(endSlope);
    this.from = from;
    this.record = record;
    this.hasSlope = endSlope > 0 && this.inset === 0 && !system.projection && !system.regimes;
    if (this.hasSlope) heap.copy(this.slot(endSlope), this.rates, this.length);
    if (this.stageStride === 0) return;
    if (this.hasSlope) heap.copy(endMemo, this.memo(0), system.memoSize);
    heap.copy(this.start, this.stage(0), system.size);
  }

  /** Makes sure that `rates` holds f at the start. */
  findSlope(): void {
    if (!this.hasSlope) this.evaluate(this.time(0), this.start, this.rates, this.memo(0));
    this.hasSlope = true;
  }

  evaluate(t: number, y: Address, out: Address, memo: Address, directions = this.directions): void {
    this.evaluations++;
    this.system.rates(t, y, out, directions, memo);
    if (this.watching && !this.failedAt && !this.isFinite(out, (directions + 1) * this.system.size)) {
      this.failedAt = { time: t, state: this.heap.read(y, this.system.size) };
    }
  }

  /** The system's routines, unless each evaluation must be looked at. */
  routines(): MapRoutines | undefined {
    return this.watching ? undefined : this.system.routines?.();
  }

  /** An evaluation that is no part of the step. */
  probe(t: number, y: Address, out: Address, directions: number): void {
    this.evaluations++;
    this.system.rates(t, y, out, directions, this.spareMemo);
  }

  attempt(stepper: Stepper, to: number, estimate: boolean): boolean {
    this.to = to;
    this.endSlope = 0;
    this.maxGrowth = Infinity;
    return stepper.advance(estimate);
  }

  /** Whether the last trial has changed the regime, so that the step must start again. */
  changesRegime(): boolean {
    if (!this.system.regimes?.reconsider()) return false;
    this.hasSlope = false;
    return true;
  }

  /** Records the end and projects it. False if that fails. */
  project(): boolean {
    const { projection, size } = this.system;
    this.heap.copy(this.end, this.record, size);
    if (!projection) return true;
    return projection.apply(this.to, this.end, this.directions) && this.isFinite(this.end);
  }

  /** Takes a step of given length, with no error control. */
  stepTo(stepper: Stepper, to: number, estimate = false): void {
    this.finish(stepper, this.attempt(stepper, to, estimate));
  }

  /** Ends a step without error control, whose attempt gave `finished`. */
  finish(stepper: Stepper, finished: boolean): void {
    if (finished && this.isFinite(this.end) && this.project()) return;
    throw this.failure(stepper, false, `The step from t = ${this.from} to ${this.to} is too long.`);
  }

  /** Makes the end of this step the start of the next. */
  moveOn(): void {
    const { start, end } = this;
    this.start = end;
    this.end = start;
  }

  /** Turns `yBar` from the adjoint after the recorded step and its projection into the one before. */
  sweepBack(stepper: Stepper, yBar: Address): void {
    this.system.projection?.adjoint(this.to, this.record, yBar);
    stepper.adjoint?.(yBar);
  }

  /** Repeats the failed attempt, to see whether an evaluation is at fault or else the step size. */
  failure(stepper: Stepper, estimate: boolean, stepSizeMessage: string): IntegrationError {
    this.failedAt = undefined as IntegrationError['failedAt'];
    this.watching = true;
    this.hasSlope = false;
    this.attempt(stepper, this.to, estimate);
    this.watching = false;
    const { from, failedAt } = this;
    const state = this.heap.read(this.start, this.system.size);
    if (!failedAt) return new IntegrationError('step-size', stepSizeMessage, from, state);
    const message = `A rate or its derivative is not finite at t = ${failedAt.time}.`;
    return new IntegrationError('not-finite', message, from, state, failedAt);
  }

  isFinite(bundle: Address, count = this.length): boolean {
    const values = this.heap.values;
    for (let i = bundle, end = bundle + count; i < end; i++) if (0 * values[i] !== 0) return false;
    return true;
  }
}
