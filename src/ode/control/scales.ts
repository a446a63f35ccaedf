/** The size of each state, and the error that the tolerances allow in it. */
import type { Address } from '../../kernel/heap.js';
import { atLeast } from '../arrays.js';
import type { OdeSystem, Tolerances } from '../system.js';

/** Keeps 0 / 0 out of the norms. */
export const TINY = 1e-290;

/** A member of a group may carry this share of the largest as rounding. */
const ROUNDING = 3e-14;

type Groups = NonNullable<Tolerances['groups']>;

export class Scales {
  tolerances!: Tolerances;
  /** The tightest relative tolerance of any state. */
  relative = NaN;
  /** The results of `measure`, laid out as a bundle. The places of the integrals are not used. */
  magnitude: Float64Array = new Float64Array(0);
  allowed: Float64Array = new Float64Array(0);

  private groups!: Groups;
  private groupCount = 0;
  /**
   * The largest sizes, accepted and last measured: of each state's value by itself, and then for each vector of the
   * bundle, of each group as |y| / unit.
   */
  private peaks: Float64Array = new Float64Array(0);
  private trialPeaks: Float64Array = new Float64Array(0);

  constructor(private readonly system: OdeSystem) {}

  reset(tolerances: Tolerances, directions: number): void {
    const { stateCount, size } = this.system;
    if (tolerances !== this.tolerances) this.adopt(tolerances);
    this.magnitude = atLeast(this.magnitude, size * (directions + 1));
    this.allowed = atLeast(this.allowed, size * (directions + 1));
    this.peaks = atLeast(this.peaks, stateCount + this.groupCount * (directions + 1)).fill(0);
    this.trialPeaks = atLeast(this.trialPeaks, this.peaks.length).fill(0);
  }

  /** Measures a step between two bundles. No relative tolerance counts as less than `noise`. */
  measure(start: Address, end: Address, directions: number, noise: number): void {
    this.measureValues(start, end, noise);
    for (let k = 1; k <= directions; k++) this.measureDirection(start, end, k, noise);
  }

  /** Counts the step last measured among those that the groups have reached. */
  accept(): void {
    if (!this.tolerances.groups) return;
    const { peaks, trialPeaks } = this;
    for (let i = 0; i < peaks.length; i++) peaks[i] = trialPeaks[i];
  }

  private adopt(tolerances: Tolerances): void {
    const { relative, integralRelative, groups } = tolerances;
    const { stateCount } = this.system;
    const tightest = relative.reduce((least, own) => (own > 0 ? Math.min(least, own) : least), Infinity);
    this.tolerances = tolerances;
    this.relative = tightest < Infinity ? tightest : integralRelative;
    this.groups = groups ?? {
      index: new Int32Array(stateCount).map((_, i) => i),
      units: new Float64Array(stateCount).fill(1),
    };
    this.groupCount = this.groups.index.reduce((count, group) => Math.max(count, group + 1), 0);
  }

  private measureValues(start: Address, end: Address, noise: number): void {
    const { magnitude, allowed, peaks, trialPeaks } = this;
    const { absolute, relative } = this.tolerances;
    const { index, units, ownSize = 0 } = this.groups;
    const row = this.findPeaks(start, end, 0);
    for (let i = 0; i < index.length; i++) {
      const own = (trialPeaks[i] = peaks[i] > magnitude[i] ? peaks[i] : magnitude[i]);
      const largest = (magnitude[i] = units[i] * trialPeaks[row + index[i]]);
      const byGroup = relative[i] * largest;
      const byItself = ownSize * relative[i] * own + ROUNDING * largest;
      const least = ownSize > 0 && byItself < byGroup ? byItself : byGroup;
      allowed[i] = absolute[i] + (least > noise * largest ? least : noise * largest) + TINY;
    }
  }

  private measureDirection(start: Address, end: Address, vector: number, noise: number): void {
    const { magnitude, allowed, trialPeaks } = this;
    const { directionAbsolute, directionRelative, directionFloor = 0 } = this.tolerances;
    const { index, units } = this.groups;
    const share = Math.max(directionRelative, noise);
    const first = vector * this.system.size;
    const row = this.findPeaks(start, end, vector);
    for (let i = 0; i < index.length; i++) {
      const largest = (magnitude[first + i] = units[i] * trialPeaks[row + index[i]]);
      allowed[first + i] = directionAbsolute[i] + share * (largest + directionFloor * magnitude[i]) + TINY;
    }
  }

  /** Leaves each state's own size in `magnitude`, and returns where the peaks of this vector's groups begin. */
  private findPeaks(start: Address, end: Address, vector: number): number {
    const { magnitude, peaks, trialPeaks, groupCount } = this;
    const { index, units } = this.groups;
    const { values } = this.system.heap;
    const first = vector * this.system.size;
    const row = index.length + vector * groupCount;
    for (let g = row; g < row + groupCount; g++) trialPeaks[g] = peaks[g];
    for (let i = 0; i < index.length; i++) {
      const before = Math.abs(values[start + first + i]);
      const after = Math.abs(values[end + first + i]);
      const size = (magnitude[first + i] = before > after ? before : after);
      if (size > trialPeaks[row + index[i]] * units[i]) trialPeaks[row + index[i]] = size / units[i];
    }
    return row;
  }
}
