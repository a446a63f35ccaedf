/** Adaptive Gauss-Legendre quadrature of a bundle of functions: some values, then their derivatives. */

const POINTS = 8;
/** No panel is held to less than this share of the whole error, so that a jump costs only a few halvings. */
const LEAST_SHARE = 1 / 64;
/** A derivative below this share of its integral is not resolved further. */
const LEAST_EFFECT = 1e-4;
const NOISY_DEPTH = 3;
const MAX_DEPTH = 40;

/** The Legendre polynomial of degree POINTS, and its slope. */
function legendre(x: number): [number, number] {
  let [previous, value] = [1, x];
  for (let k = 2; k <= POINTS; k++)
    [previous, value] = [value, ((2 * k - 1) * x * value - (k - 1) * previous) / k];
  return [value, (POINTS * (x * value - previous)) / (x * x - 1)];
}

/** The rule on 0 to 1: its nodes are the polynomial's roots, by Newton's method. */
const RULE = Array.from({ length: POINTS }, (_, i) => {
  let x = -Math.cos((Math.PI * (i + 0.75)) / (POINTS + 0.5));
  for (let pass = 0; pass < 6; pass++) x -= legendre(x)[0] / legendre(x)[1];
  return { node: (x + 1) / 2, weight: 1 / ((1 - x * x) * legendre(x)[1] ** 2) };
});

export function forEachNode(from: number, to: number, visit: (t: number, weight: number) => void): void {
  for (const { node, weight } of RULE) visit(from + node * (to - from), weight * (to - from));
}

export interface Integrand {
  /** The number of values, and of entries in the whole bundle. */
  count: number;
  size: number;
  /** Valid until the next call. */
  at(t: number): ArrayLike<number>;
}

/** The integral does not settle near `time`, or needs more panels than allowed. */
export class QuadratureError extends Error {
  constructor(
    readonly kind: 'divergent' | 'too-many',
    readonly time: number,
    readonly index = 0,
  ) {
    super(kind);
  }
}

export class Quadrature {
  readonly total: Float64Array;
  /** The edges of the panels that make up the total. */
  readonly edges: number[] = [];
  /** The integrals of the absolute values. */
  private readonly scales: Float64Array;

  constructor(private readonly integrand: Integrand) {
    this.total = new Float64Array(integrand.size);
    this.scales = new Float64Array(integrand.size);
  }

  /** On these very panels. */
  fixed(edges: readonly number[]): this {
    this.edges.push(edges[0]);
    for (let i = 1; i < edges.length; i++) this.keep(edges[i], this.panel(edges[i - 1], edges[i]));
    return this;
  }

  /** Halves each panel until its two halves agree with the whole. */
  adaptive(edges: readonly number[], tolerance: number, maxPanels: number): this {
    const duration = edges[edges.length - 1] - edges[0];
    const refine = (from: number, to: number, whole: Float64Array, depth: number): void => {
      if (this.edges.length > maxPanels) throw new QuadratureError('too-many', from);
      const middle = (from + to) / 2;
      const [left, right] = [this.panel(from, middle), this.panel(middle, to)];
      const errors = whole.map((value, i) => Math.abs(value - left[i] - right[i]));
      const allowed = depth < MAX_DEPTH ? tolerance * Math.max((to - from) / duration, LEAST_SHARE) : 1e-7;
      let failing = this.firstAbove(errors, allowed);
      if (failing >= 0 && depth >= NOISY_DEPTH && depth < MAX_DEPTH - 8) {
        const noise = this.noiseAt(from + 0.37 * (to - from), duration);
        failing = this.firstAbove(
          errors.map((error, i) => error - 4 * (to - from) * noise[i]),
          allowed,
        );
      }
      if (failing < 0) {
        this.keep(middle, left);
        this.keep(to, right);
      } else if (depth < MAX_DEPTH) {
        refine(from, middle, left, depth + 1);
        refine(middle, to, right, depth + 1);
      } else {
        throw new QuadratureError('divergent', middle, failing % this.integrand.count);
      }
    };
    const wholes = edges.slice(1).map((to, i) => this.panel(edges[i], to, this.scales));
    this.edges.push(edges[0]);
    wholes.forEach((whole, i) => refine(edges[i], edges[i + 1], whole, 0));
    return this;
  }

  private firstAbove(errors: Float64Array, allowed: number): number {
    const { scales, total } = this;
    const scale = (i: number): number => Math.max(scales[i], Math.abs(total[i]));
    return errors.findIndex(
      (error, i) => error > allowed * Math.max(scale(i), LEAST_EFFECT * scale(i % this.integrand.count)),
    );
  }

  /** How much each function changes over a time too short for anything but rounding. */
  private noiseAt(t: number, duration: number): Float64Array {
    const base = Float64Array.from(this.integrand.at(t));
    const noise = new Float64Array(base.length);
    for (const k of [1, 2, 3, 4]) {
      const other = this.integrand.at(t + k * 1e-14 * duration);
      base.forEach((value, i) => (noise[i] = Math.max(noise[i], Math.abs(other[i] - value))));
    }
    return noise;
  }

  private panel(from: number, to: number, sizes?: Float64Array): Float64Array {
    const sums = new Float64Array(this.integrand.size);
    forEachNode(from, to, (t, weight) => {
      const values = this.integrand.at(t);
      for (let i = 0; i < sums.length; i++) {
        sums[i] += weight * values[i];
        if (sizes) sizes[i] += weight * Math.abs(values[i]);
      }
    });
    return sums;
  }

  private keep(to: number, sums: Float64Array): void {
    this.edges.push(to);
    sums.forEach((sum, i) => (this.total[i] += sum));
  }
}
