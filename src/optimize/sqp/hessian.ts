/**
 * The Hessian of the Lagrangian, by limited-memory BFGS with Powell's damping (1978), which keeps it positive
 * definite. For a sum of squares the updates start from the Gauss-Newton matrix JᵀJ.
 */
import { bfgsTerms, times, type LowRank, type RankOne } from '../low-rank.js';
import { addScaled, clamp, dot, norm, rotate, scaled, type Vector } from '../vectors.js';

const MEMORY = 40;
/** The least share of the model's curvature along a step that an update leaves. */
const DAMPING = 0.2;
/** θ beside a Gauss-Newton matrix, relative to its trace. It only settles the directions that have no effect. */
const RIDGE = 1e-12;

export class Hessian implements LowRank {
  theta = 0;
  terms: RankOne[] = [];
  private pairs: { s: Vector; y: Vector }[] = [];
  private gaussNewton: RankOne[] = [];

  /** Forgets the steps so far. Without a Jacobian, the matrix becomes θ I. */
  reset(theta: number, jacobian: readonly Vector[] = []): void {
    this.gaussNewton = triangular(jacobian).map((w) => ({ sign: 1, w }));
    this.theta = RIDGE * this.gaussNewton.reduce((trace, { w }) => trace + dot(w, w), 0) || theta;
    this.pairs = [];
    this.terms = [...this.gaussNewton];
  }

  /** Takes in the change y of the Lagrangian's gradient over the step s. */
  update(s: Vector, y: Vector): void {
    if (this.gaussNewton.length === 0) this.theta = this.thetaAfter(s, y);
    this.pairs = [...this.pairs.slice(1 - MEMORY), { s, y }];
    this.terms = [...this.gaussNewton];
    for (const pair of this.pairs) this.addTerms(pair.s, pair.y);
  }

  /** The first step replaces the guess. Later ones only lower θ, so that a stiff direction does not slow the others. */
  private thetaAfter(s: Vector, y: Vector): number {
    const isFirst = this.pairs.length === 0;
    if (!(dot(s, y) > 0)) return isFirst ? DAMPING * this.theta : this.theta;
    const seen = norm(y) / norm(s);
    return isFirst ? Math.max(seen, this.theta / 100) : clamp(seen, DAMPING * this.theta, this.theta);
  }

  private addTerms(s: Vector, y: Vector): void {
    const Bs = times(this, s);
    const [sy, sBs] = [dot(s, y), dot(s, Bs)];
    const share = sy >= DAMPING * sBs ? 1 : ((1 - DAMPING) * sBs) / (sBs - sy);
    const damped = scaled(share, y);
    addScaled(damped, 1 - share, Bs);
    this.terms.push(...bfgsTerms(s, damped, Bs));
  }
}

/** The rows of R in J = Q R, by Givens rotations. They give the same JᵀJ with no more rows than columns. */
function triangular(jacobian: readonly Vector[]): Vector[] {
  const rows: Vector[] = [];
  for (const given of jacobian) {
    const row = given.slice();
    rows.forEach((upper, k) => {
      const length = Math.hypot(upper[k], row[k]);
      if (length > 0) rotate(upper, row, upper[k] / length, row[k] / length);
    });
    if (rows.length < row.length) rows.push(row);
  }
  return rows;
}
