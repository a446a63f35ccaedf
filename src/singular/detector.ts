/**
 * A position is singular where the Jacobian of the active rows loses rank. Its least singular value σ measures the
 * distance to one, and where two branches of the motion cross, σ over time is a V with its foot at the crossing.
 */
import type { Address } from '../kernel/heap.js';
import type { Mask } from '../linalg/row-space.js';
import type { Rows } from '../mechanics/rows.js';

export class SingularityDetector {
  /** The largest σ so far. The start may itself be nearly singular, but a sound mechanism of m rows has about 1 / m. */
  private usual: number;

  constructor(private readonly rows: Rows) {
    this.usual = 1 / (rows.motionCount || 1);
  }

  /** σ at this pose. */
  measure(t: number, y: Address, mask: Mask): number {
    return mask.includes(1) ? Math.sqrt(this.rows.jacobian.at(t, y).leastSquared(mask)) : 1;
  }

  /** Counts a σ on the motion toward its usual size. */
  note(sigma: number): void {
    if (sigma > this.usual) this.usual = sigma;
  }

  /** σ as a share of its usual size. */
  distance(sigma: number): number {
    return sigma / this.usual;
  }
}

export interface Measurement {
  t: number;
  /** σ, or any multiple of it. */
  sigma: number;
}

/** The foot of the V through two measurements, which lie on both sides of it or on one. */
export function footOf(a: Measurement, b: Measurement, isBetween: boolean): number {
  const side = isBetween ? 1 : -1;
  return b.t + ((a.t - b.t) * b.sigma) / (b.sigma + side * a.sigma);
}

/** The three measurements that fix the V lie at least this share of the step apart. */
const APART = 0.1;
/** The third must fit to this factor, and the foot must lie within this many steps. */
const FIT = 1.5;
const CLOSE_FIT = 1.1;
const REACH = 10;
/** Replays and backward sweeps note their stages too and never ask for an estimate, so the list is bounded. */
const MOST_MEASUREMENTS = 200;

/** The V through the first two measurements that fits the third better. */
function fitThrough([a, b, c]: Measurement[]): { time: number; isBetween: boolean; misfit: number } {
  const fits = [false, true].map((isBetween) => {
    const time = footOf(a, b, isBetween);
    const expected = b.sigma * Math.abs((c.t - time) / (b.t - time));
    return { time, isBetween, misfit: Math.abs(Math.log(expected / c.sigma)) };
  });
  return fits[fits[0].misfit < fits[1].misfit ? 0 : 1];
}

/** Estimates the time of a crossing from measurements at the stages of steps. */
export class CrossingEstimate {
  /** The best estimate so far, or NaN. */
  time = NaN;
  /** Whether measurements on both sides of it bear it out. */
  isConfirmed = false;
  /** The sum of the two σ that it rests on. Nearer measurements give a better estimate. */
  private uncertainty = Infinity;
  private readonly measurements: Measurement[] = [];

  /** Starts a step at t, and drops an estimate that lies behind it. */
  begin(t: number): void {
    if (this.measurements.length > 0) this.measurements.length = 0;
    if (this.time > t) return;
    this.time = NaN;
    this.uncertainty = Infinity;
  }

  note(t: number, sigma: number): void {
    if (this.measurements.length < MOST_MEASUREMENTS) this.measurements.push({ t, sigma });
  }

  /** Takes in the measurements noted since the last call. */
  update(): number {
    const measurements = this.measurements.splice(0).sort((a, b) => a.sigma - b.sigma);
    const times = measurements.map(({ t }) => t);
    const span = Math.max(...times) - Math.min(...times);
    const chosen: Measurement[] = [];
    for (const measurement of measurements) {
      if (chosen.every(({ t }) => Math.abs(t - measurement.t) > APART * span)) chosen.push(measurement);
    }
    if (chosen.length < 3 || chosen[0].sigma + chosen[1].sigma >= this.uncertainty) return this.time;
    const { time, isBetween, misfit } = fitThrough(chosen);
    if (!(misfit < Math.log(FIT) && Math.abs(time - chosen[0].t) < REACH * span)) return this.time;
    this.isConfirmed = isBetween && misfit < Math.log(CLOSE_FIT);
    this.uncertainty = chosen[0].sigma + chosen[1].sigma;
    return (this.time = time);
  }
}
