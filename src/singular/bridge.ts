/**
 * Beside a crossing, rounding takes over a solve. In kinematics any instant can be solved by itself, so signals there
 * come from a polynomial through evenly spaced instants on either side.
 */
import { maxNorm } from '../linalg/vectors.js';

/** The spacing is one of these shares of the time in which the branches part fully. */
const SPACINGS = [0.04, 0.028, 0.02, 0.014, 0.01, 0.007, 0.005, 0.0035];
const POINTS = 12;
/** From one side alone, as at the end of a run, more points would amplify their rounding too much. */
const ONE_SIDED_POINTS = 7;
const GOOD_ENOUGH = 1e-11;

export interface Share {
  time: number;
  weight: number;
}

/** The weights of the polynomial through these times, at t. */
function lagrange(times: readonly number[], t: number): Share[] {
  const weight = (time: number): number =>
    times.reduce(
      (product, other) => (other === time ? product : (product * (t - other)) / (time - other)),
      1,
    );
  return times.map((time) => ({ time, weight: weight(time) }));
}

export class Bridge {
  constructor(
    private readonly time: number,
    private readonly spacing: number,
    /** The times between which the motion can be solved. */
    private readonly range: readonly [number, number],
  ) {}

  /** Too wide a spacing misses the motion's shape, and too narrow a one meets rounding. Neighbours agree at the best. */
  static over(
    { time, period }: { time: number; period: number },
    range: readonly [number, number],
    accelerationsAt: (t: number) => Float64Array,
  ): Bridge {
    const bridges = SPACINGS.map((share) => new Bridge(time, share * period, range));
    // On the crossing itself, the errors of a symmetric motion would cancel.
    const trial = time - 0.9 * bridges[bridges.length - 1].spacing;
    const estimate = (bridge: Bridge): Float64Array =>
      bridge
        .shares(trial)
        .map((share) => accelerationsAt(share.time).map((value) => share.weight * value))
        .reduce((sum, part) => sum.map((value, i) => value + part[i]));
    let previous = estimate(bridges[0]);
    let best = { bridge: bridges[0], error: Infinity };
    for (let i = 1; i < bridges.length && best.error > GOOD_ENOUGH; i++) {
      const next = estimate(bridges[i]);
      const error = maxNorm(next.map((value, j) => value - previous[j])) / (maxNorm(next) + period ** -2);
      if (error < best.error) best = { bridge: bridges[i - 1], error };
      previous = next;
    }
    return best.bridge;
  }

  covers(t: number): boolean {
    return Math.abs(t - this.time) < this.spacing;
  }

  /** The instants whose signals, weighted, give those at t. */
  shares(t: number): Share[] {
    const { time, spacing, range } = this;
    const around = Array.from({ length: POINTS }, (_, i) => [
      time - (i + 1) * spacing,
      time + (i + 1) * spacing,
    ]);
    const within = around.flat().filter((point) => point >= range[0] && point <= range[1]);
    const isTwoSided = within.length > POINTS + 2;
    return lagrange(within.length > 0 ? within.slice(0, isTwoSided ? POINTS : ONE_SIDED_POINTS) : [t], t);
  }
}
