/**
 * How each step evaluates the motion: with which rows, and whether with care.
 *
 * Beside a singular position two branches of the motion run close together, and a stage that strays from the
 * constraints turns onto the wrong one. The pivots show this coming, since one falls as the square of the distance.
 * A *careful* step then projects each stage first.
 */
import type { Address } from '../../kernel/heap.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import type { Regimes } from '../../ode/system.js';
import type { Engine } from '../engine.js';
import type { Projector } from '../projector.js';

/** Health is the least ratio of a pivot to the largest that it has been. */
const CAREFUL_BELOW = 0.02;
const RECHOOSE_BELOW = 0.2;
/** Any nearer, rounding would decide which rows look best. */
const RECHOOSE_ABOVE = 1e-8;

export class StepRegimes implements Regimes {
  mask: Mask;
  isCareful = false;
  isRedundant = false;
  /** The least health at an accepted point of the run. */
  leastHealth = 1;
  /** A regime is twice the position of its mask here, plus 1 if it is careful. */
  private readonly masks: Mask[] = [];
  private readonly positions = new Map<string, number>();
  private current = 0;
  /** For each row, the least size that its inverse pivot has had. */
  private readonly best: Float64Array;
  /** The health that `best` stands for, and the best that the rows' own geometry has been. */
  private baseHealth = 1;
  private bestGeometry = 0;
  private projectedAt = NaN;
  private worstStage = 1;
  private readonly scratch: Address;

  constructor(
    private readonly engine: Engine,
    private readonly projector: Projector,
  ) {
    this.mask = engine.rows.candidates.motion;
    this.best = new Float64Array(engine.rows.motionCount);
    this.scratch = engine.vector();
  }

  begin(mask: Mask, y: Address): void {
    this.current = this.positionOf(mask);
    this.isRedundant = countKept(mask) < this.engine.rows.motionCount;
    this.best.fill(Infinity);
    this.baseHealth = this.leastHealth = this.worstStage = 1;
    this.bestGeometry = this.isRedundant ? this.geometry(0, y, mask) : 0;
    this.projectedAt = NaN;
    this.use(2 * this.current);
  }

  /** Call after each projection, whose pivots then serve `choose` or `takeNoise`. */
  noteProjection(t: number): void {
    this.projectedAt = t;
  }

  noteStage(): void {
    this.projectedAt = NaN;
    this.worstStage = Math.min(this.worstStage, this.health());
  }

  choose(t: number, y: Address): number {
    let health = this.measure(t, y);
    if (this.isRedundant && health < RECHOOSE_BELOW && health > RECHOOSE_ABOVE) health = this.rechoose(t, y);
    this.leastHealth = Math.min(this.leastHealth, health);
    return 2 * this.current + (health < CAREFUL_BELOW ? 1 : 0);
  }

  use(regime: number): void {
    const mask = this.masks[regime >> 1];
    if (mask !== this.mask) this.projectedAt = NaN;
    this.mask = mask;
    this.isCareful = (regime & 1) === 1;
    this.projector.lastStep = this.isCareful ? 1e-9 : 1e-6;
    this.engine.rows.use(mask);
  }

  /** At a distance σ = √health, rounding grows as 1/σ³ in an acceleration, and as 1/σ⁴ in its derivative. */
  takeNoise(directions: number): number {
    const health = this.worstStage;
    this.worstStage = 1;
    if (health > CAREFUL_BELOW) return 0;
    return Math.min(1e-4, (0.1 * Number.EPSILON) / health ** (directions > 0 ? 2 : 1.5));
  }

  /** The health at an accepted point, where a pivot may also set its record. */
  private measure(t: number, y: Address): number {
    const { heap, n } = this.engine;
    this.use(2 * this.current);
    if (this.projectedAt !== t) {
      heap.copy(y, this.scratch, 2 * n);
      this.projector.apply(t, this.scratch, 0);
    }
    const { inversePivots } = this.projector;
    for (let row = 0; row < this.best.length; row++) {
      const size = Math.abs(heap.values[inversePivots[row]]);
      if (size < this.best[row]) this.best[row] = size;
    }
    return this.health();
  }

  private health(): number {
    const { values } = this.engine.heap;
    const { inversePivots } = this.projector;
    let least = 1;
    for (let row = 0; row < this.best.length; row++) {
      const ratio = this.best[row] / Math.abs(values[inversePivots[row]]);
      if (ratio < least && this.mask[row]) least = ratio;
    }
    return least * this.baseHealth;
  }

  /** The kept rows may be failing while the mechanism is not. New rows have no record, so geometry stands in. */
  private rechoose(t: number, y: Address): number {
    const { jacobian, candidates } = this.engine.rows;
    const mask = jacobian.at(t, y).improved(this.mask, candidates.motion);
    const geometry = this.geometry(t, y, mask);
    this.bestGeometry = Math.max(this.bestGeometry, geometry);
    this.baseHealth = geometry / this.bestGeometry;
    this.current = this.positionOf(mask);
    this.best.fill(Infinity);
    return this.measure(t, y);
  }

  private geometry(t: number, y: Address, mask: Mask): number {
    const pivots = this.engine.rows.jacobian.at(t, y).pivots(mask);
    return pivots.reduce((least, pivot) => Math.min(least, pivot), 1);
  }

  private positionOf(mask: Mask): number {
    if (mask === this.masks[this.current]) return this.current;
    const key = mask.join('');
    if (!this.positions.has(key)) this.positions.set(key, this.masks.push(mask) - 1);
    return this.positions.get(key) as number;
  }
}
