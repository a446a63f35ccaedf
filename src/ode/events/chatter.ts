/** Notices events that come ever faster, long before the run would reach its limit on steps. */
import type { RunRequest } from '../system.js';

/** Events are timed in batches of this many. */
const BATCH = 1000;
/** A batch within this share of the run is endless chatter, whatever came before. */
const INSTANT = 1e-7;
/** So are this many batches in a row that each took less time than the one before, if the steps would not last. */
const SHRINKING = 20;
/** A run also chatters if this many changes of regime in a row each came too soon to be located. */
const OVERSHOTS = 3;

export class ChatterWatch {
  private count = 0;
  private shrinking = 0;
  private overshots = 0;
  private lastLength = Infinity;
  private batchStart: number;

  constructor(private readonly request: RunRequest) {
    this.batchStart = request.from;
  }

  /** Counts an event, and tells whether the run is chattering. */
  note(t: number, isOvershot = false): boolean {
    this.overshots = isOvershot ? this.overshots + 1 : 0;
    if (this.overshots >= OVERSHOTS) return true;
    if (++this.count % BATCH !== 0) return false;
    const { from, to, maxSteps } = this.request;
    const length = t - this.batchStart;
    this.shrinking = length < this.lastLength ? this.shrinking + 1 : 0;
    [this.batchStart, this.lastLength] = [t, length];
    const remaining = (BATCH * (to - t)) / length;
    return length < INSTANT * (to - from) || (this.shrinking >= SHRINKING && remaining > maxSteps);
  }
}
