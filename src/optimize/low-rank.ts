/** A positive definite matrix as a multiple of the identity plus terms of rank one: B = θ I + Σₖ signₖ wₖ wₖᵀ. */
import { addScaled, dot, pick, scaled, type Vector } from './vectors.js';

export interface RankOne {
  sign: 1 | -1;
  w: Vector;
}

/** The terms are in an order in which every partial sum is positive definite. */
export interface LowRank {
  theta: number;
  terms: readonly RankOne[];
}

/** B v */
export function times({ theta, terms }: LowRank, v: Vector): Vector {
  const product = scaled(theta, v);
  for (const { sign, w } of terms) addScaled(product, sign * dot(w, v), w);
  return product;
}

/** vᵀB v */
export function quadraticForm(matrix: LowRank, v: Vector): number {
  return dot(v, times(matrix, v));
}

/** The two terms of the BFGS update for the step s and the change of gradient y, given B s. */
export function bfgsTerms(s: Vector, y: Vector, Bs: Vector): RankOne[] {
  const [sy, sBs] = [dot(s, y), dot(s, Bs)];
  if (!(sy > 0 && sBs > 0)) return [];
  return [
    { sign: 1, w: scaled(1 / Math.sqrt(sy), y) },
    { sign: -1, w: scaled(1 / Math.sqrt(sBs), Bs) },
  ];
}

/**
 * A matrix S with S Sᵀ = B⁻¹, in the rows and columns `free`. As (I + σ v vᵀ)^(−1/2) = I + γ v vᵀ, it is a
 * product with one such factor for each term, and applying it costs no more than B v does.
 */
export class InverseRoot {
  private readonly factors: { v: Vector; gamma: number }[] = [];
  private readonly scale: number;

  constructor({ theta, terms }: LowRank, free: readonly number[]) {
    this.scale = 1 / Math.sqrt(theta);
    for (const { sign, w } of terms) {
      const v = this.transposeTimes(pick(w, free));
      const root = Math.sqrt(Math.max(1 + sign * dot(v, v), Number.EPSILON));
      this.factors.push({ v, gamma: -sign / (root * (1 + root)) });
    }
  }

  times(u: Vector): Vector {
    const product = scaled(this.scale, u);
    for (let k = this.factors.length - 1; k >= 0; k--) {
      const { v, gamma } = this.factors[k];
      addScaled(product, gamma * dot(v, product), v);
    }
    return product;
  }

  transposeTimes(u: Vector): Vector {
    const product = scaled(this.scale, u);
    for (const { v, gamma } of this.factors) addScaled(product, gamma * dot(v, product), v);
    return product;
  }
}
