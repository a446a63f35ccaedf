/** A thin factorization N = Q R that follows the columns of N as they come and go. */
import { addScaled, dot, norm, rotate, scaled, type Vector } from '../vectors.js';

/** A column with no more than this share outside the span of the others depends on them. */
const DEPENDENT = 1e-11;

export class ColumnQr {
  private readonly q: Vector[] = [];
  /** By columns, each down to the diagonal. */
  private readonly r: number[][] = [];

  /** Appends the column, unless it depends on the others. */
  add(column: Vector): boolean {
    const { rest, parts } = this.split(column);
    const length = norm(rest);
    if (!(length > DEPENDENT * norm(column))) return false;
    this.q.push(scaled(1 / length, rest));
    this.r.push([...parts, length]);
    return true;
  }

  /** Givens rotations clear the entries that the removal leaves below the diagonal. */
  remove(index: number): void {
    const { q, r } = this;
    r.splice(index, 1);
    for (let k = index; k < r.length; k++) {
      const length = Math.hypot(r[k][k], r[k][k + 1]);
      const [cos, sin] = [r[k][k] / length, r[k][k + 1] / length];
      for (let j = k; j < r.length; j++) {
        const [upper, lower] = [r[j][k], r[j][k + 1]];
        r[j][k] = cos * upper + sin * lower;
        r[j][k + 1] = cos * lower - sin * upper;
      }
      r[k].pop();
      rotate(q[k], q[k + 1], cos, sin);
    }
    q.pop();
  }

  /** The u for which N u is nearest to `vector`. */
  coefficients(vector: Vector): number[] {
    return this.backSubstitute(this.split(vector).parts);
  }

  /** The w that minimizes ½ wᵀw + gᵀw subject to Nᵀw + c = 0, and the multipliers u in w + g + N u = 0. */
  minimize(g: Vector, c: readonly number[]): { w: Vector; multipliers: number[] } {
    const { rest, parts } = this.split(g);
    const w = scaled(-1, rest);
    const along: number[] = [];
    this.r.forEach((column, k) => {
      along.push(along.reduce((rest, value, i) => rest - value * column[i], c[k]) / column[k]);
      addScaled(w, -along[k], this.q[k]);
    });
    return { w, multipliers: this.backSubstitute(along.map((value, k) => value - parts[k])) };
  }

  /** Gram-Schmidt, done twice so that a small remainder keeps its direction. */
  private split(vector: Vector): { rest: Vector; parts: number[] } {
    const rest = vector.slice();
    const parts = this.q.map(() => 0);
    for (let pass = 0; pass < 2; pass++) {
      this.q.forEach((q, k) => {
        const part = dot(q, rest);
        addScaled(rest, -part, q);
        parts[k] += part;
      });
    }
    return { rest, parts };
  }

  private backSubstitute(b: number[]): number[] {
    for (let k = b.length - 1; k >= 0; k--) {
      b[k] /= this.r[k][k];
      for (let i = 0; i < k; i++) b[i] -= this.r[k][i] * b[k];
    }
    return b;
  }
}
