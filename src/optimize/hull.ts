/**
 * The shortest vector Σ wᵢ pointᵢ + Σ vₖ rayₖ with w, v ≥ 0 and Σ w = 1.
 *
 * With the columns (point, 1) and (ray, 0), the non-negative least-squares fit of (0, 1) has weights in
 * proportion to these. The fit is Lawson and Hanson's active-set method, carried on as columns are added.
 */
import { addScaled, dot, norm, scaled, type Vector } from './vectors.js';

interface Column {
  vector: Vector;
  /** The position among the points; undefined for a ray. */
  point?: number;
  weight: number;
}

/** A column in use, with its part of a QR factorization. */
interface Member {
  column: Column;
  q: Vector;
  r: number[];
}

const DEPENDENT = 1e-13;

export class Hull {
  private readonly columns: Column[] = [];
  private members: Member[] = [];
  private readonly target: Vector;
  private points = 0;

  /** `unit` is about the length of the points. */
  constructor(
    private readonly dimension: number,
    private readonly unit: number,
  ) {
    this.target = new Float64Array(dimension + 1);
    this.target[dimension] = 1;
  }

  addPoint(point: Vector): void {
    const vector = Float64Array.of(...scaled(1 / this.unit, point), 1);
    this.columns.push({ vector, point: this.points++, weight: 0 });
  }

  addRay(ray: Vector): void {
    this.columns.push({ vector: Float64Array.of(...ray, 0), weight: 0 });
  }

  /** The shortest vector, and the weight of each point in it. */
  shortest(): { vector: Vector; weights: Vector } {
    for (let round = 0; round < 3 * this.columns.length; round++) {
      const entering = this.mostUseful();
      if (!entering || !this.enter(entering)) break;
      this.refit();
      if (entering.weight === 0) break;
    }
    const weights = new Float64Array(this.points);
    for (const { point, weight } of this.columns) if (point !== undefined) weights[point] = weight;
    const total = weights.reduce((sum, weight) => sum + weight);
    const residual = this.orthogonalize(this.target).rest.subarray(0, this.dimension);
    return { vector: scaled(-this.unit / total, residual), weights: scaled(1 / total, weights) };
  }

  private mostUseful(): Column | undefined {
    const residual = this.orthogonalize(this.target).rest;
    let [best, most]: [Column | undefined, number] = [undefined, DEPENDENT * norm(residual)];
    for (const column of this.columns) {
      const use = column.weight > 0 ? 0 : dot(column.vector, residual) / norm(column.vector);
      if (use > most) [best, most] = [column, use];
    }
    return best;
  }

  /** Gram-Schmidt, done twice so that a small remainder keeps its direction. */
  private orthogonalize(vector: Vector): { rest: Vector; parts: number[] } {
    const rest = vector.slice();
    const parts = this.members.map(() => 0);
    for (let pass = 0; pass < 2; pass++) {
      this.members.forEach(({ q }, k) => {
        const part = dot(q, rest);
        addScaled(rest, -part, q);
        parts[k] += part;
      });
    }
    return { rest, parts };
  }

  private enter(column: Column): boolean {
    const { rest, parts } = this.orthogonalize(column.vector);
    const length = norm(rest);
    if (!(length > DEPENDENT * norm(column.vector))) return false;
    this.members.push({ column, q: scaled(1 / length, rest), r: [...parts, length] });
    return true;
  }

  /** Moves the weights toward the free fit on the members, and drops each member that reaches zero. */
  private refit(): void {
    for (;;) {
      const fit = this.freeFit();
      const columns = this.members.map(({ column }) => column);
      const shares = columns.map(({ weight }, k) =>
        fit[k] > 0 ? Infinity : weight / (weight - fit[k]) || 0,
      );
      const share = Math.min(1, ...shares);
      columns.forEach((column, k) => (column.weight += share * (fit[k] - column.weight)));
      const leaving = shares.indexOf(share);
      if (leaving < 0) return;
      columns[leaving].weight = 0;
      this.members.length = leaving;
      for (const column of columns.slice(leaving + 1)) if (!this.enter(column)) column.weight = 0;
    }
  }

  private freeFit(): number[] {
    const fit = this.orthogonalize(this.target).parts;
    for (let k = fit.length - 1; k >= 0; k--) {
      const { r } = this.members[k];
      fit[k] /= r[k];
      for (let i = 0; i < k; i++) fit[i] -= r[i] * fit[k];
    }
    return fit;
  }
}
