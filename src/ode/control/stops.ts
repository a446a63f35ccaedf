import type { RunRequest } from '../system.js';

/** Steps shorter than this share of |t| are lost in the rounding of the time. */
const RESOLUTION = 128 * Number.EPSILON;

/** The shortest step that can be taken from t. */
export function shortestStep({ from, to }: RunRequest, t: number): number {
  return RESOLUTION * Math.max(Math.abs(t), 1e-12 * (to - from));
}

/** The times on which steps must end: the breakpoints, then the end of the run. */
export class Stops {
  private next = 0;

  constructor(private readonly request: RunRequest) {}

  /** The first stop after t. The times asked for must not fall. */
  after(t: number): number {
    const { breakpoints, to } = this.request;
    if (!breakpoints) return to;
    const earliest = t + shortestStep(this.request, t);
    while (this.next < breakpoints.length && breakpoints[this.next] <= earliest) this.next++;
    if (this.next === breakpoints.length) return to;
    return breakpoints[this.next] < to - shortestStep(this.request, to) ? breakpoints[this.next] : to;
  }
}
