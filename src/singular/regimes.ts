/**
 * How each step evaluates the motion: with which rows, and whether with care.
 *
 * Beside a singular position two branches of the motion run close together, and a stage that strays from the
 * constraints turns onto the wrong one. The pivots show this, since one falls as the square of the distance.
 * A *careful* step then projects each stage first, and measures the distance properly, by the least singular value.
 */
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import { countKept, type Mask } from '../linalg/row-space.js';
import type { ActiveSet } from '../mechanics/active-set.js';
import type { Regimes } from '../ode/system.js';
import type { Engine } from '../mechanics/engine.js';
import type { Projector } from '../mechanics/projector.js';
import { CrossingFinder } from './crossing.js';

/** Health is a pivot, or the least singular value squared, as a share of its usual size. */
const CAREFUL_BELOW = 0.04;
const RECHOOSE_BELOW = 0.2;
/** Any nearer, rounding would decide which rows look best. */
const RECHOOSE_ABOVE = 1e-8;
/** An upper bound on the rounding error of a constraint, measured in ulps of the coordinates. */
const ULPS = 10;
const MAX_NOISE = 1e-4;

export class StepRegimes implements Regimes {
  /** Twice the position of the mask in `masks`, plus 1 if steps are careful. */
  current = 0;
  mask: Mask;
  isCareful = false;
  isRedundant = false;
  /** The least health at an accepted point of the run. */
  leastHealth = 1;
  /** The least health of any evaluation since `clearNoise`. */
  worstStage = 1;
  readonly crossing = new CrossingFinder();
  private readonly masks: Mask[] = [];
  private readonly positions = new Map<string, number>();
  /** The largest that each pivot has been at an accepted point. */
  private readonly records: Float64Array;
  /** The health that the records stand for. */
  private baseHealth = 1;
  /** The usual square of the least singular value, once it is needed, and the start that it comes from. */
  private usual = NaN;
  private start = { y: 0, mask: new Uint8Array(0) as Mask };
  private projectedAt = NaN;
  private rounding = 0;
  private readonly scratch: Address;

  constructor(
    private readonly engine: Engine,
    private readonly active: ActiveSet,
    private readonly projector: Projector,
  ) {
    this.mask = engine.rows.candidates.motion;
    // Where the other branch would move only bodies without mass, it is a coordinate's pivot that falls.
    this.records = new Float64Array(
      engine.rows.motionCount + (engine.equations.masses.light.size > 0 ? engine.n : 0),
    );
    this.scratch = engine.vector();
  }

  begin(mask: Mask, y: Address): void {
    this.use(2 * this.positionOf(mask));
    this.isRedundant = countKept(mask) < this.engine.rows.motionCount;
    this.records.fill(0);
    this.baseHealth = this.leastHealth = this.worstStage = 1;
    this.start = { y, mask };
    this.projectedAt = this.usual = NaN;
    this.crossing.begin(Infinity);
  }

  /** Call after each projection, whose pivots then serve `choose`. */
  noteProjection(t: number): void {
    this.projectedAt = t;
  }

  /** Call after each evaluation of the rates in a step that is not careful. */
  noteStage(map: DifferentiableMap, memo: Address): void {
    const health = this.health(map, memo);
    if (health < this.worstStage) this.worstStage = health;
  }

  /** Call after each projection in a careful step. */
  noteCarefulStage(t: number, y: Address): void {
    const health = this.geometry(t, y, this.mask);
    if (health < this.worstStage) this.worstStage = health;
    this.projectedAt = NaN;
    this.crossing.note(t, health);
  }

  choose(t: number, y: Address): number {
    let health = this.measure(t, y);
    if (this.isRedundant && health < RECHOOSE_BELOW && health > RECHOOSE_ABOVE) health = this.rechoose(t, y);
    this.rounding = 0;
    if (health < CAREFUL_BELOW) this.leastHealth = Math.min(this.leastHealth, this.geometry(t, y, this.mask));
    const needsCare = health < CAREFUL_BELOW || this.crossing.time > t;
    this.crossing.begin(t);
    this.engine.heap.copy(y, this.scratch, this.engine.n);
    return (this.current & ~1) + Number(needsCare);
  }

  reconsider(): boolean {
    if (this.isCareful || this.worstStage >= CAREFUL_BELOW) return false;
    this.use(this.current + 1);
    return true;
  }

  use(regime: number): void {
    const mask = this.masks[regime >> 1];
    if (mask !== this.mask) this.projectedAt = NaN;
    this.current = regime;
    this.mask = mask;
    this.isCareful = (regime & 1) === 1;
    this.projector.lastStep = this.isCareful ? 1e-9 : 1e-6;
    this.active.set(mask);
    this.active.load();
  }

  singularTime(): number {
    return this.isCareful ? this.crossing.estimate() : NaN;
  }

  /** At a distance σ = √health, rounding grows as 1/σ³ in an acceleration, and as 1/σ⁴ in its derivative. */
  noise(directions: number): number {
    const health = this.worstStage;
    if (!this.isCareful || health > CAREFUL_BELOW) return 0;
    const { heap, n, scales } = this.engine;
    this.rounding ||= heap
      .view(this.scratch, n)
      .reduce((most, q, i) => Math.max(most, Math.abs(q) / scales[i]), 1);
    const noise = (ULPS * Number.EPSILON * this.rounding) / health ** (directions > 0 ? 2 : 1.5);
    return Math.min(MAX_NOISE, noise);
  }

  clearNoise(): void {
    this.worstStage = 1;
  }

  /** The health at an accepted point, where a pivot may also set its record. */
  private measure(t: number, y: Address): number {
    const { heap, n } = this.engine;
    const { motionCount } = this.engine.rows;
    const { velocities } = this.projector;
    if (this.projectedAt !== t) {
      heap.copy(y, this.scratch, 2 * n);
      this.projector.apply(t, this.scratch, 0);
    }
    for (let row = 0; row < this.records.length; row++) {
      const pivot = (row < motionCount ? this.mask[row] : 1) / Math.abs(velocities.inversePivot(row));
      if (pivot > this.records[row]) this.records[row] = pivot;
    }
    return this.health(velocities);
  }

  private health(map: DifferentiableMap, memo?: Address): number {
    const { records } = this;
    let worst = 1;
    for (let row = 0; row < records.length; row++) {
      const ratio = records[row] * Math.abs(map.inversePivot(row, memo));
      if (ratio > worst) worst = ratio;
    }
    return this.baseHealth / worst;
  }

  /** The kept rows may be failing while the mechanism is not. New rows have no record, so geometry stands in. */
  private rechoose(t: number, y: Address): number {
    const { jacobian, candidates } = this.engine.rows;
    const mask = jacobian.at(t, y).improved(this.mask, candidates.motion);
    this.baseHealth = Math.min(1, this.geometry(t, y, mask));
    this.use(2 * this.positionOf(mask) + Number(this.isCareful));
    this.records.fill(0);
    return this.measure(t, y);
  }

  /** The start may itself be near a singular position, but a sound mechanism of m rows has at least about 1 / m. */
  private geometry(t: number, y: Address, mask: Mask): number {
    const { jacobian, motionCount } = this.engine.rows;
    if (Number.isNaN(this.usual)) {
      this.usual = Math.max(jacobian.at(0, this.start.y).leastSquared(this.start.mask), motionCount ** -2);
    }
    return jacobian.at(t, y).leastSquared(mask) / this.usual;
  }

  private positionOf(mask: Mask): number {
    if (mask === this.masks[this.current >> 1]) return this.current >> 1;
    const key = mask.join('');
    if (!this.positions.has(key)) this.positions.set(key, this.masks.push(mask) - 1);
    return this.positions.get(key) as number;
  }
}
