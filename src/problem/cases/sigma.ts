/**
 * The standard deviation of a result f to first order, and its gradient. For independent parameters pᵢ with the
 * standard deviations σᵢ, and with gᵢ = ∂f/∂pᵢ,
 *
 *     s² = Σ σᵢ² gᵢ²,     ∇s = H v + Σ (σᵢ gᵢ² / s) ∇σᵢ,     vᵢ = σᵢ² gᵢ / s
 *
 * H is the Hessian of f. The one product H v is a difference of two gradients, at p ± h v and on the same steps.
 */
import { RunError } from '../../errors.js';
import { unlessFailed } from '../search/trial-runs.js';
import type { ParameterValues } from '../types.js';

/** A parameter with scatter. `position` is its place in a gradient. */
export interface Scattered {
  name: string;
  position: number;
  value: number;
  sigma: number;
}

/** The step is this share of the parameters, but is kept between these numbers of standard deviations. */
const STEP = { relative: 1e-5, least: 1e-3, most: 0.1 };
/** A change of the slope below this share of it is rounding. */
const ROUNDING = 1e-8;

export class Sigma {
  readonly value: number;

  constructor(
    private readonly scattered: readonly Scattered[],
    /** The gradient of f, here and with other values of the scattered parameters. */
    private readonly gradient: Float64Array,
    private readonly gradientAt: (values: ParameterValues) => Float64Array,
  ) {
    this.value = Math.hypot(...scattered.map(({ position, sigma }) => sigma * gradient[position]));
  }

  /** ∂s/∂σᵢ for each scattered parameter. */
  byWidths(): number[] {
    const { gradient, value } = this;
    return this.scattered.map(({ position, sigma }) =>
      value > 0 ? (sigma * gradient[position] ** 2) / value : 0,
    );
  }

  /** H v, which is the gradient of s at fixed widths. */
  byParameters(): Float64Array {
    const { scattered, gradient: here, value } = this;
    if (value === 0) return new Float64Array(here.length);
    const v = scattered.map(({ position, sigma }) => (sigma ** 2 * here[position]) / value);
    const reach = Math.min(...scattered.map((it, i) => (v[i] === 0 ? Infinity : Math.abs(it.value / v[i]))));
    const h = Math.min(Math.max(STEP.relative * reach, STEP.least), STEP.most);
    const at = (step: number): Float64Array =>
      this.gradientAt(Object.fromEntries(scattered.map((it, i) => [it.name, it.value + step * v[i]])));

    const [ahead, behind] = [h, -h].map((step) => unlessFailed(() => at(step)));
    // The slope of f along v is s. Where one side has a kink of f, or fails, the other side serves alone.
    const [forward, backward] = [ahead, behind].map((there) =>
      there
        ? Math.abs(scattered.reduce((slope, it, i) => slope + v[i] * there[it.position], -value))
        : Infinity,
    );
    const isSmooth = Math.max(forward, backward) <= 2 * Math.min(forward, backward) + ROUNDING * value;
    if (ahead && behind && isSmooth) return ahead.map((slope, i) => (slope - behind[i]) / (2 * h));
    const [near, step] = forward < backward ? [ahead, h] : [behind, -h];
    if (!near) {
      const cause =
        'sigma(…) has no gradient: the designs fail that lie a small part of the scatter to either side.';
      throw new RunError('singular', `${cause} Move the design away from where it fails.`);
    }
    return at(2 * step).map((far, i) => (4 * near[i] - 3 * here[i] - far) / (2 * step));
  }
}
