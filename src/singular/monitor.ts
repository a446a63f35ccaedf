/**
 * Decides how each step of a dynamic run evaluates the motion: with which rows, and whether its stages are projected.
 *
 * Beside a singular position two branches of the motion run close together, and a stage that strays from the
 * constraints turns onto the wrong one. The pivots give warning of this at no cost, since one falls as σ². Each stage is
 * then projected first, and the detector measures σ itself. Both kinds of measure are a *conditioning*: a pivot, or σ²,
 * as a share of its usual size.
 */
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { Mask } from '../linalg/row-space.js';
import type { Engine } from '../mechanics/engine.js';
import type { Projector } from '../mechanics/projector.js';
import { CrossingEstimate, SingularityDetector } from './detector.js';

const NEAR_SINGULAR = 0.04;
/** Rows are chosen afresh within this range of the conditioning. Below it, rounding would decide which look best. */
const RECHOOSE = { below: 0.2, above: 1e-8 };
/** An upper bound on the rounding error of a constraint, measured in units in the last place of the coordinates. */
const ULPS = 100;
const MAX_NOISE = 1e-4;

/** The part of a regime that the monitor chooses. */
export interface RowChoice {
  /** The rows that hold, and an independent set of them. */
  readonly holding: Mask;
  readonly mask: Mask;
  readonly isRedundant: boolean;
  readonly projectsStages: boolean;
}

export class SingularityMonitor {
  /** The least conditioning at an accepted point of the run. */
  leastAccepted = 1;
  /** The least conditioning of any evaluation since the present trial began. */
  worstStage = 1;
  readonly crossing = new CrossingEstimate();
  /** The largest that each pivot has been at an accepted point, with the rows of `recordsFor`. */
  private readonly records: Float64Array;
  private recordsFor?: Mask;
  /** The conditioning that the records stand for, and that at the latest accepted point. */
  private recordLevel = 1;
  private latest = 1;
  private detector?: SingularityDetector;
  private start = { t: 0, y: 0, mask: new Uint8Array(0) as Mask };
  private projectedAt = NaN;
  /** The positions at the start of the step, and the largest of them over its scale once that is needed. */
  private readonly positions: Address;
  private largestPosition = 0;

  constructor(
    private readonly engine: Engine,
    private readonly projector: Projector,
    private readonly use: (change: Partial<RowChoice>) => void,
  ) {
    // Where the other branch would move only bodies without mass, it is a coordinate's pivot that falls.
    const count = engine.rows.motionCount + (engine.equations.masses.light.size > 0 ? engine.n : 0);
    this.records = new Float64Array(count);
    this.positions = engine.vector();
  }

  begin(t: number, y: Address, mask: Mask): void {
    this.recordsFor = this.detector = undefined;
    this.recordLevel = this.latest = this.leastAccepted = this.worstStage = 1;
    this.start = { t, y, mask };
    this.projectedAt = NaN;
    this.crossing.begin(Infinity);
  }

  /** Call after each projection, whose pivots then serve `choose`. NaN says that there are none. */
  noteProjection(t: number): void {
    this.projectedAt = t;
  }

  /** Call after each evaluation of the rates at a stage that was not projected. */
  noteStage(map: DifferentiableMap, memo: Address, { mask }: RowChoice): void {
    if (mask !== this.recordsFor) return;
    const { records, recordLevel } = this;
    for (let row = 0; row < records.length; row++) {
      const ratio = records[row] * Math.abs(map.inversePivot(row, memo));
      if (recordLevel < this.worstStage * ratio) this.worstStage = recordLevel / ratio;
    }
    if (recordLevel < this.worstStage) this.worstStage = recordLevel;
  }

  noteProjectedStage(t: number, y: Address, { mask }: RowChoice): void {
    const conditioning = this.byDetector(t, y, mask);
    if (conditioning < this.worstStage) this.worstStage = conditioning;
    this.projectedAt = NaN;
    this.crossing.note(t, Math.sqrt(conditioning));
  }

  /** Chooses for the step that starts here. */
  choose(t: number, y: Address, current: RowChoice): void {
    let { mask } = current;
    if (mask !== this.recordsFor)
      this.restartRecords(mask, this.latest < RECHOOSE.below ? Math.min(1, this.byDetector(t, y, mask)) : 1);
    let conditioning = this.measure(t, y, mask);
    if (current.isRedundant && conditioning < RECHOOSE.below && conditioning > RECHOOSE.above) {
      // The kept rows may be failing while the mechanism is not. New rows have no records, so σ stands in for them.
      mask = this.engine.rows.improved(t, y, mask, current.holding);
      this.use({ mask });
      this.restartRecords(mask, Math.min(1, this.byDetector(t, y, mask)));
      conditioning = this.measure(t, y, mask);
    }
    this.latest = conditioning;
    const isNear = conditioning < NEAR_SINGULAR;
    if (isNear) this.leastAccepted = Math.min(this.leastAccepted, this.byDetector(t, y, mask));
    const projectsStages = isNear || this.crossing.time > t;
    if (projectsStages !== current.projectsStages) this.use({ projectsStages });
    this.crossing.begin(t);
    this.engine.heap.copy(y, this.positions, this.engine.n);
    this.largestPosition = 0;
    this.worstStage = 1;
  }

  /** Whether a trial came so near that it must be made again with projected stages, which are then in use. */
  reconsider(current: RowChoice): boolean {
    if (current.projectsStages || this.worstStage >= NEAR_SINGULAR) return false;
    this.use({ projectsStages: true });
    this.worstStage = 1;
    return true;
  }

  /** A bound on the relative rounding error of projected stages. It grows as 1/σ³, and in a derivative as 1/σ⁴. */
  noise(directions: number): number {
    if (this.worstStage > NEAR_SINGULAR) return 0;
    const { heap, n, scales } = this.engine;
    this.largestPosition ||= heap
      .view(this.positions, n)
      .reduce((most, q, i) => Math.max(most, Math.abs(q) / scales[i]), 1);
    const noise =
      (ULPS * Number.EPSILON * this.largestPosition) / this.worstStage ** (directions > 0 ? 2 : 1.5);
    return Math.min(MAX_NOISE, noise);
  }

  private restartRecords(mask: Mask, level: number): void {
    if (mask !== this.recordsFor) this.projectedAt = NaN;
    [this.recordsFor, this.recordLevel] = [mask, level];
    this.records.fill(0);
  }

  /** The conditioning at an accepted point, where a pivot may also set its record. */
  private measure(t: number, y: Address, mask: Mask): number {
    const { heap, n, rows } = this.engine;
    const { velocities } = this.projector;
    if (this.projectedAt !== t) {
      if (!mask.includes(1)) return 1;
      heap.copy(y, this.positions, 2 * n);
      this.projector.apply(t, this.positions, 0);
    }
    const { records } = this;
    let worst = 1;
    for (let row = 0; row < records.length; row++) {
      const inverse = Math.abs(velocities.inversePivot(row));
      const ratio = records[row] * inverse;
      if (ratio > worst) worst = ratio;
      else if (ratio < 1 && (row >= rows.motionCount || mask[row])) records[row] = 1 / inverse;
    }
    return this.recordLevel / worst;
  }

  private byDetector(t: number, y: Address, mask: Mask): number {
    if (!this.detector) {
      this.detector = new SingularityDetector(this.engine.rows);
      if (this.start.mask.includes(1))
        this.detector.note(this.detector.measure(this.start.t, this.start.y, this.start.mask));
    }
    return this.detector.distance(this.detector.measure(t, y, mask)) ** 2;
  }
}
