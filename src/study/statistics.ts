/** Statistics of values that pass one at a time. */
import type { SampledSpread } from './types.js';

/** The sums of powers of the deviations from the mean, updated without cancellation (Welford, Pébay). */
export class Moments {
  private count = 0;
  private mean = 0;
  private squares = 0;
  private cubes = 0;
  private fourths = 0;
  private min = Infinity;
  private max = -Infinity;

  add(value: number): void {
    const n = ++this.count;
    const shift = (value - this.mean) / n;
    const gain = shift * shift * n * (n - 1);
    this.fourths += shift * shift * (gain * (n * n - 3 * n + 3) + 6 * this.squares) - 4 * shift * this.cubes;
    this.cubes += shift * (gain * (n - 2) - 3 * this.squares);
    this.squares += gain;
    this.mean += shift;
    this.min = Math.min(this.min, value);
    this.max = Math.max(this.max, value);
  }

  /** For any distribution, Var(s²) = (μ₄ − σ⁴ (n − 3) / (n − 1)) / n, and s is off by half as much in ratio. */
  spread(): SampledSpread | undefined {
    const { count: n, mean, min, max } = this;
    if (n < 2) return undefined;
    const variance = this.squares / (n - 1);
    const sigma = Math.sqrt(variance);
    const ofVariance = Math.max(0, this.fourths / n - (variance ** 2 * (n - 3)) / (n - 1)) / n;
    return { mean, sigma, sigmaError: sigma > 0 ? Math.sqrt(ofVariance) / (2 * sigma) : 0, min, max };
  }
}

/** The normal quantile that leaves 2.5% in each tail. */
const Z = 1.959964;

/** A fraction with Wilson's 95% interval, which stays meaningful where there are no hits at all. */
export function proportion(hits: number, total: number): { fraction: number; low: number; high: number } {
  const center = (hits + Z ** 2 / 2) / (total + Z ** 2);
  const reach = (Z * Math.sqrt((hits * (total - hits)) / total + Z ** 2 / 4)) / (total + Z ** 2);
  return {
    fraction: hits / total,
    low: hits === 0 ? 0 : center - reach,
    high: hits === total ? 1 : center + reach,
  };
}
