/**
 * The Hessian of the Lagrangian, by limited-memory BFGS with Powell's damping (1978), which keeps it positive
 * definite.
 *
 * For a sum of squares the updates are structured (Al-Baali and Fletcher 1985): they start from the Gauss-Newton
 * matrix JᵀJ of the present point, and each pair keeps only the part of its change of gradient that JᵀJ did not explain.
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
  private jacobian?: readonly Vector[];
  private gaussNewton: RankOne[] = [];

  /** Forgets the steps so far. */
  reset(theta: number): void {
    this.theta = theta;
    this.pairs = [];
    this.rebuild();
  }

  /** Takes the Gauss-Newton matrix of the point that the next step starts from. */
  useJacobian(jacobian: readonly Vector[]): void {
    if (jacobian === this.jacobian) return;
    this.jacobian = jacobian;
    this.gaussNewton = triangular(jacobian).map((w) => ({ sign: 1, w }));
    this.theta = RIDGE * this.gaussNewton.reduce((trace, { w }) => trace + dot(w, w), 0) || this.theta;
    this.rebuild();
  }

  /** Takes in the change y of the Lagrangian's gradient over the step s, and the Jacobian at its end. */
  update(s: Vector, y: Vector, jacobianThere?: readonly Vector[]): void {
    if (this.gaussNewton.length === 0) this.theta = this.thetaAfter(s, y);
    this.jacobian?.forEach((row, i) => {
      const mean = row.map((entry, k) => (entry + (jacobianThere?.[i] ?? row)[k]) / 2);
      addScaled(y, -dot(mean, s), mean);
    });
    this.pairs = [...this.pairs, { s, y }].slice(-MEMORY);
    this.rebuild();
  }

  private rebuild(): void {
    this.terms = [...this.gaussNewton];
    for (const { s, y } of this.pairs) {
      const whole = times({ theta: 0, terms: this.gaussNewton }, s);
      addScaled(whole, 1, y);
      this.addTerms(s, whole);
    }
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
