/** The variables of a search: z = (x − origin) / scale, in which a change of 1 is a large one, whatever the units. */
import { clamp, type Box, type Vector } from './vectors.js';

const MAX_UNBOUNDED_SCALE = 1e3;

export class Scales {
  /** The bounds on z. */
  readonly box: Box;

  constructor(
    private readonly origin: Vector,
    readonly sizes: Vector,
    private readonly bounds: Box,
  ) {
    this.box = { lower: this.toScaled(bounds.lower), upper: this.toScaled(bounds.upper) };
  }

  toScaled(x: Vector): Vector {
    return x.map((value, i) => (value - this.origin[i]) / this.sizes[i]);
  }

  /** A variable on its bound in z is exactly on it in x. */
  toNatural(z: Vector): Vector {
    const { lower, upper } = this.bounds;
    return z.map((value, i) => {
      if (value <= this.box.lower[i]) return lower[i];
      if (value >= this.box.upper[i]) return upper[i];
      return clamp(this.origin[i] + value * this.sizes[i], lower[i], upper[i]);
    });
  }

  scaleGradient(gradient: Vector): Vector {
    return gradient.map((g, i) => g * this.sizes[i]);
  }
}

/**
 * A variable's scale is its own size, up to its range. A value near zero says little, and neither does a very
 * wide range; between the two, the scale is the change that would move the objective by its own size.
 */
export function chooseScales(x: Vector, objective: number, gradient: Vector, bounds: Box): Scales {
  const sizes = x.map((value, i) => {
    const [size, range] = [Math.abs(value), bounds.upper[i] - bounds.lower[i]];
    const telling = Math.abs(objective / gradient[i]);
    if (range === 0) return 1;
    if (range === Infinity) return size || (telling > 0 && telling < MAX_UNBOUNDED_SCALE ? telling : 1);
    if (size >= range / 4) return Math.min(size, range);
    const least = size > 0 ? Math.max(size, 1e-9 * range) : 1e-3 * range;
    return clamp(telling >= 0 ? telling : range, least, range / 4);
  });
  return new Scales(x, sizes, bounds);
}
