/**
 * Solves with s − J for one real and one complex shift s. Where the first m states are positions whose rates are the
 * next m, those are eliminated (Hairer and Wanner, Solving ODEs II, IV.8). That halves the order for a mechanism. With
 * the other states w, whose rows of J are (P, W), and E the rows of the identity that pick the velocities,
 *
 *     (s − W − P E / s) w = r_w + P r_q / s,     q = (r_q + E w) / s.
 */
import { ComplexLu, RealLu } from '../../linalg/dense-lu.js';
import { ALPHA, BETA, GAMMA } from './coefficients.js';

/** The number m of leading rows of the n × n matrix that are those of q′ = v, or 0. */
export function countPositions(jacobian: Float64Array, n: number): number {
  let m = 0;
  while (m < n && jacobian[m] === 0) m++;
  if (2 * m > n) return 0;
  for (let i = 0; i < m; i++) {
    for (let j = 0; j < n; j++) if (jacobian[i * n + j] !== (j === m + i ? 1 : 0)) return 0;
  }
  return m;
}

/** The shifts are γ / h and (α − iβ) / h. A vector is solved in place, and a complex one has its two parts in x and y. */
export class ShiftedMatrices {
  private readonly real: RealLu;
  private readonly complex: ComplexLu;
  /** The two parts of w. */
  private readonly wx: Float64Array;
  private readonly wy: Float64Array;
  /** 1 / s: the real one, and then the two parts of the complex one. */
  private readonly inverses = new Float64Array(3);

  constructor(
    private readonly jacobian: Float64Array,
    private readonly n: number,
    readonly m: number,
  ) {
    [this.real, this.complex] = [new RealLu(n - m), new ComplexLu(n - m)];
    [this.wx, this.wy] = [new Float64Array(n - m), new Float64Array(n - m)];
  }

  factor(h: number): boolean {
    const { real, complex, jacobian, inverses, n, m } = this;
    const order = n - m;
    inverses[0] = h / GAMMA;
    inverses[1] = (h * ALPHA) / (ALPHA * ALPHA + BETA * BETA);
    inverses[2] = (h * BETA) / (ALPHA * ALPHA + BETA * BETA);
    for (let i = 0; i < order; i++) {
      for (let j = 0; j < order; j++) {
        const direct = jacobian[(m + i) * n + m + j];
        const byPosition = j < m ? jacobian[(m + i) * n + j] : 0;
        real.matrix[i * order + j] = -direct - inverses[0] * byPosition;
        complex.real[i * order + j] = -direct - inverses[1] * byPosition;
        complex.imaginary[i * order + j] = -inverses[2] * byPosition;
      }
      real.matrix[i * order + i] += GAMMA / h;
      complex.real[i * order + i] += ALPHA / h;
      complex.imaginary[i * order + i] -= BETA / h;
    }
    return real.factor() && complex.factor();
  }

  solveReal(x: Float64Array): void {
    const { jacobian, wx, n, m } = this;
    const inverse = this.inverses[0];
    for (let i = m; i < n; i++) {
      let sum = 0;
      for (let j = 0; j < m; j++) sum += jacobian[i * n + j] * x[j];
      wx[i - m] = x[i] + inverse * sum;
    }
    this.real.solve(wx);
    for (let i = m; i < n; i++) x[i] = wx[i - m];
    for (let j = 0; j < m; j++) x[j] = inverse * (x[j] + wx[j]);
  }

  solveComplex(x: Float64Array, y: Float64Array): void {
    const { jacobian, wx, wy, n, m } = this;
    const a = this.inverses[1];
    const b = this.inverses[2];
    for (let i = m; i < n; i++) {
      let sumX = 0;
      let sumY = 0;
      for (let j = 0; j < m; j++) {
        const entry = jacobian[i * n + j];
        sumX += entry * x[j];
        sumY += entry * y[j];
      }
      wx[i - m] = x[i] + a * sumX - b * sumY;
      wy[i - m] = y[i] + a * sumY + b * sumX;
    }
    this.complex.solve(wx, wy);
    for (let i = m; i < n; i++) {
      x[i] = wx[i - m];
      y[i] = wy[i - m];
    }
    for (let j = 0; j < m; j++) {
      const sumX = x[j] + wx[j];
      const sumY = y[j] + wy[j];
      x[j] = a * sumX - b * sumY;
      y[j] = a * sumY + b * sumX;
    }
  }

  /** Here w has the right side r_w + Eᵀ r_q / s, and q = (r_q + Pᵀ w) / s. */
  solveRealTransposed(x: Float64Array): void {
    const { jacobian, wx, n, m } = this;
    const inverse = this.inverses[0];
    for (let i = m; i < n; i++) wx[i - m] = i < 2 * m ? x[i] + inverse * x[i - m] : x[i];
    this.real.solveTransposed(wx);
    for (let i = m; i < n; i++) x[i] = wx[i - m];
    for (let j = 0; j < m; j++) {
      let sum = x[j];
      for (let i = m; i < n; i++) sum += jacobian[i * n + j] * x[i];
      x[j] = inverse * sum;
    }
  }

  /** With the conjugate transpose, which is the transpose of the real 2 × 2 block. */
  solveComplexTransposed(x: Float64Array, y: Float64Array): void {
    const { jacobian, wx, wy, n, m } = this;
    const a = this.inverses[1];
    const b = -this.inverses[2];
    for (let i = m; i < n; i++) {
      const j = i - m;
      wx[j] = j < m ? x[i] + a * x[j] - b * y[j] : x[i];
      wy[j] = -(j < m ? y[i] + a * y[j] + b * x[j] : y[i]);
    }
    this.complex.solveTransposed(wx, wy);
    for (let i = m; i < n; i++) {
      x[i] = wx[i - m];
      y[i] = -wy[i - m];
    }
    for (let j = 0; j < m; j++) {
      let sumX = x[j];
      let sumY = y[j];
      for (let i = m; i < n; i++) {
        const entry = jacobian[i * n + j];
        sumX += entry * x[i];
        sumY += entry * y[i];
      }
      x[j] = a * sumX - b * sumY;
      y[j] = a * sumY + b * sumX;
    }
  }
}
