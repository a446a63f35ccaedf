/** The size of each state, and the error that the tolerances allow in it. */
import type { Address } from '../../kernel/heap.js';
import { atLeast } from '../arrays.js';
import type { OdeSystem, Tolerances } from '../system.js';

/** Keeps 0 / 0 out of the norms. */
export const TINY = 1e-290;

/** A member of a group may carry this share of the largest as rounding. */
const ROUNDING = 3e-14;

export class Scales {
  tolerances!: Tolerances;
  /** The tightest relative tolerance of any state. */
  relative = NaN;
  /** The results of `measure`, laid out as a bundle. The places of the integrals are not used. */
  magnitude: Float64Array = new Float64Array(0);
  allowed: Float64Array = new Float64Array(0);

  private groupCount = 0;
  /** For each vector of the bundle and each group, the largest |y| / unit: accepted, and last measured. */
  private peaks: Float64Array = new Float64Array(0);
  private trialPeaks: Float64Array = new Float64Array(0);
  /** The same for each state by itself. */
  private own: Float64Array = new Float64Array(0);
  private trialOwn: Float64Array = new Float64Array(0);

  constructor(private readonly system: OdeSystem) {}

  reset(tolerances: Tolerances, directions: number): void {
    const { stateCount, size } = this.system;
    const { groups, relative } = tolerances;
    let tightest = Infinity;
    this.groupCount = 0;
    for (let i = 0; i < stateCount; i++) {
      if (relative[i] > 0) tightest = Math.min(tightest, relative[i]);
      if (groups) this.groupCount = Math.max(this.groupCount, groups.index[i] + 1);
    }
    this.tolerances = tolerances;
    this.relative = tightest < Infinity ? tightest : tolerances.integralRelative;
    this.magnitude = atLeast(this.magnitude, size * (directions + 1));
    this.allowed = atLeast(this.allowed, size * (directions + 1));
    this.peaks = atLeast(this.peaks, this.groupCount * (directions + 1)).fill(0);
    this.trialPeaks = atLeast(this.trialPeaks, this.peaks.length);
    this.own = atLeast(this.own, stateCount).fill(0);
    this.trialOwn = atLeast(this.trialOwn, stateCount).fill(0);
  }

  /** Measures a step between two bundles. No relative tolerance counts as less than `noise`. */
  measure(start: Address, end: Address, directions: number, noise: number): void {
    const { stateCount, size } = this.system;
    const { absolute, relative, directionAbsolute, directionRelative, directionFloor = 0 } = this.tolerances;
    const { magnitude, allowed } = this;
    const { own, trialOwn } = this;
    const ownSize = this.tolerances.groups?.ownSize ?? 0;
    for (let d = 0; d <= directions; d++) this.findMagnitudes(start, end, d);
    for (let i = 0; i < stateCount; i++) {
      const largest = magnitude[i];
      if (own[i] > trialOwn[i]) trialOwn[i] = own[i];
      const byGroup = relative[i] * largest;
      const byItself = ownSize * relative[i] * trialOwn[i] + ROUNDING * largest;
      const least = ownSize > 0 && byItself < byGroup ? byItself : byGroup;
      allowed[i] = absolute[i] + (least > noise * largest ? least : noise * largest) + TINY;
    }
    const share = Math.max(directionRelative, noise);
    for (let k = 1, first = size; k <= directions; k++, first += size) {
      for (let i = 0; i < stateCount; i++) {
        allowed[first + i] =
          directionAbsolute[i] + share * (magnitude[first + i] + directionFloor * magnitude[i]) + TINY;
      }
    }
  }

  /** Counts the step last measured among those that the groups have reached. */
  accept(directions: number): void {
    const { peaks, trialPeaks } = this;
    for (let g = 0; g < this.groupCount * (directions + 1); g++) peaks[g] = trialPeaks[g];
    for (let i = 0; i < this.system.stateCount; i++) this.own[i] = this.trialOwn[i];
  }

  private findMagnitudes(start: Address, end: Address, vector: number): void {
    const { stateCount, size, heap } = this.system;
    const { magnitude, peaks, trialPeaks, groupCount } = this;
    const values = heap.values;
    const first = vector * size;
    for (let i = first; i < first + stateCount; i++) {
      const before = Math.abs(values[start + i]);
      const after = Math.abs(values[end + i]);
      magnitude[i] = before > after ? before : after;
    }
    if (!this.tolerances.groups) return;
    for (let i = 0; vector === 0 && i < stateCount; i++) this.trialOwn[i] = magnitude[i];

    const { index, units } = this.tolerances.groups;
    const row = vector * groupCount;
    for (let g = row; g < row + groupCount; g++) trialPeaks[g] = peaks[g];
    for (let i = 0; i < stateCount; i++) {
      const g = row + index[i];
      if (magnitude[first + i] > trialPeaks[g] * units[i]) trialPeaks[g] = magnitude[first + i] / units[i];
    }
    for (let i = 0; i < stateCount; i++) magnitude[first + i] = units[i] * trialPeaks[row + index[i]];
  }
}
