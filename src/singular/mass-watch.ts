/**
 * Notices a mass matrix that is nearly singular, as in gimbal lock. Like a constraint's pivot, one of its pivots falls
 * as the square of the distance, so the same estimate finds a lock that a step has passed over.
 */
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { Engine } from '../mechanics/engine.js';
import { atTime } from '../mechanics/messages.js';
import type { Step } from '../ode/system.js';
import { CrossingEstimate } from './detector.js';

/** A pivot below this share of its largest is singular. Stages above `FAR` tell nothing of a lock. */
const SINGULAR = 1e-6;
const FAR = 0.3;

export class MassWatch {
  private lockedAt?: number;
  private readonly pivots: number[];
  /** The least inverse of each pivot at an accepted point, and its inverse at the latest stage. */
  private readonly records: Float64Array;
  private readonly latest: Float64Array;
  private readonly crossing = new CrossingEstimate();
  private stages: { t: number; ratio: number }[] = [];

  constructor({ coordinates, rows }: Engine) {
    // The pivots of Euler parameters rise and fall as a slender body turns, which is no lock.
    this.pivots = coordinates.flatMap(({ kind }, i) => (kind === 'euler' ? [] : [rows.motionCount + i]));
    const count = this.pivots.length;
    [this.records, this.latest] = [new Float64Array(count), new Float64Array(count)];
  }

  reset(): void {
    this.lockedAt = undefined;
    this.records.fill(Infinity);
    this.stages = [];
  }

  noteStage(t: number, map: DifferentiableMap, memo: Address): void {
    const { records, latest } = this;
    let ratio = 1;
    for (let i = 0; i < records.length; i++) {
      latest[i] = Math.abs(map.inversePivot(this.pivots[i], memo));
      if (records[i] < ratio * latest[i]) ratio = records[i] / latest[i];
    }
    if (ratio < FAR && this.lockedAt === undefined) this.stages.push({ t, ratio });
  }

  note({ from, to }: Step): void {
    const { crossing, records, latest } = this;
    for (let i = 0; i < records.length; i++) if (latest[i] < records[i]) records[i] = latest[i];
    if (this.stages.length === 0) return;
    crossing.begin(Infinity);
    for (const { t, ratio } of this.stages.splice(0)) {
      if (t < from || t > to) continue;
      if (ratio < SINGULAR) this.lockedAt ??= t;
      crossing.note(t, Math.sqrt(ratio));
    }
    if (crossing.update() > from && crossing.isConfirmed) this.lockedAt ??= crossing.time;
  }

  warnings(): string[] {
    if (this.lockedAt === undefined) return [];
    const cause = `At ${atTime(this.lockedAt)} the mass matrix is nearly singular, as in gimbal lock: some motion of the joints moves almost no mass.`;
    return [
      `${cause} What follows may be inaccurate. Give the light bodies some inertia, or use a spherical joint.`,
    ];
  }
}
