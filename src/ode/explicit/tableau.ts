/** An explicit Runge-Kutta method: kᵢ = f(t + cᵢ h, y + h Σ aᵢⱼ kⱼ). Trailing zeros are left out. */
export interface Tableau {
  /** The number s of stages in a step. */
  stages: number;
  /** Row s holds the weights b, so that kₛ is the rate at the end. Later rows serve the dense output. */
  a: number[][];
  c: number[];
  error?: {
    /** The estimate shrinks as this power of the step. */
    power: number;
    /** The estimate is h Σ eⱼ kⱼ. */
    weights: number[];
    /** An estimate of lower order. The ratio of the two shows by how much the first overstates. */
    coarseWeights?: number[];
  };
  /** Weights of the dense output's terms beyond the cubic Hermite polynomial. */
  dense?: number[][];
}
