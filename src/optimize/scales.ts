/** The variables of a search: z = x / size, in which a change of 1 is a large one, whatever the units. */
import { clamp, type Box, type Vector } from './vectors.js';

/** A bound this large stands for none, as in most optimization codes. */
const NO_BOUND = 1e20;
/** The gradient at the start can enlarge a size by this factor at most. */
const MOST_ENLARGEMENT = 1e3;
/**
 * A variable that tends to zero cannot be resolved against its own value for ever. That ends at this share of its
 * start, or of 1 if that is less: a start far too large must not blur an optimum that is not zero.
 */
const LEAST_SHARE = 1e-6;
/** A start below this share of every other measure of the variable is the rounding of a zero, such as sin π. */
const ROUNDED_ZERO = 1e-12;
/** A variable has outgrown its size at this multiple. */
export const OUTGROWN = 30;
/** A variable that has grown this much, from its start and from 1, is running away. */
const RUNAWAY = 1e15;

export class Scales {
  /** The bounds on z. */
  readonly box: Box;

  constructor(
    readonly sizes: Vector,
    private readonly start: Vector,
    private readonly bounds: Box,
  ) {
    this.box = { lower: this.toScaled(bounds.lower), upper: this.toScaled(bounds.upper) };
  }

  toScaled(x: Vector): Vector {
    return x.map((value, i) => value / this.sizes[i]);
  }

  /** A variable on its bound in z is exactly on it in x. */
  toNatural(z: Vector): Vector {
    const { lower, upper } = this.bounds;
    return z.map((value, i) => {
      if (value <= this.box.lower[i]) return lower[i];
      if (value >= this.box.upper[i]) return upper[i];
      return clamp(value * this.sizes[i], lower[i], upper[i]);
    });
  }

  scaleGradient(gradient: Vector): Vector {
    return gradient.map((g, i) => g * this.sizes[i]);
  }

  /**
   * The sizes that suit the point z, as shares of `sizes`. A size that came from a start far away would make
   * every test of nearness too lax.
   */
  localSizes(z: Vector): Vector {
    return z.map((value, i) => {
      const least = (LEAST_SHARE * Math.min(Math.abs(this.start[i]), 1)) / this.sizes[i];
      return least === 0 ? 1 : Math.min(1, Math.max(Math.abs(value), least));
    });
  }

  /** If a variable has outgrown its size, the factors that give each one that has grown its value as its size. */
  growthAt(z: Vector): Vector | undefined {
    const { lower, upper } = this.box;
    const factors = z.map((value, i) => Math.max(1, Math.min(Math.abs(value), upper[i] - lower[i])));
    return factors.some((factor) => factor > OUTGROWN) ? factors : undefined;
  }

  /**
   * If a size is far too large, the factors that bring it down. A value near zero is no reason by itself: over its
   * new size, a parabola with the variable's steepest slope must still change the objective by `reference`.
   */
  shrinkageAt(z: Vector, steepest: Vector, reference: number): Vector | undefined {
    const factors = this.localSizes(z).map((share, i) =>
      clamp(Math.sqrt(reference / steepest[i]) || 1, share, 1),
    );
    return factors.some((factor) => factor < 1 / OUTGROWN) ? factors : undefined;
  }

  /** A variable that has grown beyond all measure where no bound holds it, or −1. */
  runawayAt(x: Vector): number {
    const { lower, upper } = this.bounds;
    const isUnbounded = (i: number): boolean =>
      !Number.isFinite(effectiveBound(x[i] > 0 ? upper[i] : lower[i]));
    return x.findIndex(
      (value, i) => isUnbounded(i) && Math.abs(value) > RUNAWAY * Math.max(1, Math.abs(this.start[i])),
    );
  }

  times(factors: Vector): Scales {
    return new Scales(
      this.sizes.map((size, i) => size * factors[i]),
      this.start,
      this.bounds,
    );
  }
}

/** The bound, or an infinity if it stands for none. */
export function effectiveBound(bound: number): number {
  return Math.abs(bound) >= NO_BOUND ? bound * Infinity : bound;
}

/**
 * A variable's size is its own value, up to its range. A value near zero says little, and neither does a very
 * wide range; between the two, the size is the change that would move the objective by its own value.
 */
export function chooseScales(x: Vector, objective: number, gradient: Vector, bounds: Box): Scales {
  const ranges = x.map((_, i) => effectiveBound(bounds.upper[i]) - effectiveBound(bounds.lower[i]));
  const tellingChanges = gradient.map((slope) => Math.abs(objective / slope));
  const start = x.map((value, i) => {
    const span = Math.min(ranges[i], tellingChanges[i] || Infinity);
    return span < Infinity && Math.abs(value) < ROUNDED_ZERO * Math.min(span, 1) ? 0 : value;
  });
  const sizes = start.map((value, i) => sizeOf(Math.abs(value), ranges[i], tellingChanges[i]));
  return new Scales(sizes, start, bounds);
}

function sizeOf(size: number, range: number, telling: number): number {
  if (range === 0) return 1;
  if (!(range < 1e9 * (size || 1))) return size || (telling > 0 && telling < MOST_ENLARGEMENT ? telling : 1);
  if (size >= range / 4) return Math.min(size, range);
  return clamp(telling >= 0 ? telling : range, size || 1e-3 * range, range / 4);
}
