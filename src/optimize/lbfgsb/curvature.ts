/**
 * The limited-memory BFGS matrix, as a multiple of the identity plus terms of rank one:
 *
 *     B = θ I + Σₖ signₖ wₖ wₖᵀ
 *
 * Each pair of a step s and its change of gradient y adds two terms, y / √(sᵀy) with sign +1 and
 * B s / √(sᵀB s) with sign −1. This is the compact form θ I − W M Wᵀ of Byrd, Lu, Nocedal and Zhu with M made
 * diagonal. Building it costs m²n operations, and it stays accurate when there are more pairs than variables.
 */
import { bfgsTerms, times, type LowRank, type RankOne } from '../low-rank.js';
import type { Point } from '../task.js';
import { addScaled, dot, pick, scaled, subtract, type Vector } from '../vectors.js';

/**
 * How θ follows the pairs. `latest` is yᵀy / sᵀy of the newest pair, as published. `least` is the least such
 * value in memory, which a stiff direction or a kink cannot inflate. That seldom changes, so old pairs are then
 * forgotten several at a time, and most updates only add their own two terms.
 */
export type Scaling = 'latest' | 'least';

export class Curvature implements LowRank {
  theta = 1;
  terms: RankOne[] = [];
  private pairs: { s: Vector; y: Vector; theta: number }[] = [];

  constructor(
    private readonly memory: number,
    private readonly scaling: Scaling,
  ) {}

  get isEmpty(): boolean {
    return this.pairs.length === 0;
  }

  reset(theta = 1): void {
    this.theta = theta;
    this.terms = [];
    this.pairs = [];
  }

  /** Takes in the pair of a step, unless the function does not curve upward along it. */
  learn(from: Point, to: Point): void {
    const [s, y] = [subtract(to.x, from.x), subtract(to.gradient, from.gradient)];
    if (!(dot(s, y) > Number.EPSILON * Math.abs(dot(s, from.gradient)))) return;
    const theta = dot(y, y) / dot(s, y);
    const isLeast = this.scaling === 'least';
    const keepsTerms = isLeast && !this.isEmpty && theta >= this.theta && this.pairs.length < this.memory;
    this.pairs.push({ s, y, theta });
    if (keepsTerms) return this.addTerms(s, y);

    if (this.pairs.length > this.memory) this.pairs.splice(0, isLeast ? Math.ceil(this.memory / 8) : 1);
    // The rounding of a far stiffer pair would swamp this one.
    if (isLeast) this.pairs = this.pairs.filter((pair) => pair.theta < 1e12 * theta);
    this.theta = isLeast ? Math.min(...this.pairs.map((pair) => pair.theta)) : theta;
    this.terms = [];
    for (const pair of this.pairs) this.addTerms(pair.s, pair.y);
  }

  /** Solves B d = r in the rows and columns `free`. The result is not finite if B is singular there. */
  solve(free: readonly number[], r: Vector): Vector {
    const terms = this.terms.map(({ sign, w }) => ({ sign, w: pick(w, free) }));
    return free.length <= terms.length
      ? solveDirectly(this.theta, terms, r)
      : solveByWoodbury(this.theta, terms, r);
  }

  private addTerms(s: Vector, y: Vector): void {
    this.terms.push(...bfgsTerms(s, y, times(this, s)));
  }
}

function solveDirectly(theta: number, terms: readonly RankOne[], r: Vector): Vector {
  const rows = Array.from(r, (_, i) => {
    const row = new Float64Array(r.length);
    row[i] = theta;
    for (const { sign, w } of terms) addScaled(row, sign * w[i], w);
    return row;
  });
  return eliminate(rows, r.slice());
}

/** (θ I + W Σ Wᵀ)⁻¹ r = (r − W (θ Σ + WᵀW)⁻¹ Wᵀ r) / θ, where Σ holds the signs. */
function solveByWoodbury(theta: number, terms: readonly RankOne[], r: Vector): Vector {
  const rows = terms.map(() => new Float64Array(terms.length));
  terms.forEach(({ sign, w }, i) => {
    for (let j = 0; j <= i; j++) rows[i][j] = rows[j][i] = dot(w, terms[j].w);
    rows[i][i] += theta * sign;
  });
  const weights = eliminate(
    rows,
    Float64Array.from(terms, ({ w }) => dot(w, r)),
  );
  const d = r.slice();
  terms.forEach(({ w }, k) => addScaled(d, -weights[k], w));
  return scaled(1 / theta, d);
}

/** Gaussian elimination with row pivoting. It overwrites both arguments, and returns `b` as the solution. */
function eliminate(rows: Vector[], b: Vector): Vector {
  const n = b.length;
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[pivot][k])) pivot = i;
    [rows[k], rows[pivot], b[k], b[pivot]] = [rows[pivot], rows[k], b[pivot], b[k]];
    for (let i = k + 1; i < n; i++) {
      const factor = rows[i][k] / rows[k][k];
      addScaled(rows[i], -factor, rows[k]);
      b[i] -= factor * b[k];
    }
  }
  for (let k = n - 1; k >= 0; k--) {
    for (let j = k + 1; j < n; j++) b[k] -= rows[k][j] * b[j];
    b[k] /= rows[k][k];
  }
  return b;
}
