import type { Scalar } from '../../expr/graph.js';

/** The signals that devices watch or read, gathered for one probe. */
export class GuardList {
  readonly signals: Scalar[] = [];
  /** The guards that matter only in some regimes, and are left out in the others since they need a solve. */
  readonly occasional = new Map<number, (branches: Float64Array) => boolean>();
  /** The guards that are the speed of a row, each with that row. */
  readonly speeds = new Map<number, number>();

  addSpeed(signal: Scalar, row: number): number {
    this.speeds.set(this.signals.length, row);
    return this.add(signal);
  }

  add(signal: Scalar, isNeeded?: (branches: Float64Array) => boolean): number {
    const index = this.signals.push(signal) - 1;
    if (isNeeded) this.occasional.set(index, isNeeded);
    return index;
  }
}
