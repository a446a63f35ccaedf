/**
 * The Schur form A = Q T Qᴴ of a real matrix, with T upper triangular and complex: the QR algorithm with Wilkinson's
 * shift (Golub and Van Loan, Matrix Computations, chapter 7). It is written here because ml-matrix gives no invariant
 * subspaces, and its QR iteration has no limit: it never ends on some undamped gyroscopic systems.
 */
import { conjugate, magnitude, minus, over, plus, scaled, squareRoot, times } from './complex.js';
import type { Complex, ComplexVector } from './complex.js';
import { orthonormalBasis } from './span.js';
import { dot } from './vectors.js';

/** The plane rotation [c, s; −s̄, c]. */
interface Rotation {
  c: number;
  s: Complex;
}

/** Two or three iterations find an eigenvalue. */
const MAX_ITERATIONS = 300;
/** A cycle of the iteration is broken by an arbitrary shift this often. */
const EXCEPTIONAL_SHIFT_EVERY = 10;

/** The rotation that takes (f, g) to (r, 0). */
function rotationOf(f: Complex, g: Complex): Rotation {
  const [size, total] = [magnitude(f), Math.hypot(f.re, f.im, g.re, g.im)];
  if (total === 0) return { c: 1, s: g };
  const phase = size === 0 ? { re: 1, im: 0 } : scaled(f, 1 / size);
  return { c: size / total, s: scaled(times(phase, conjugate(g)), 1 / total) };
}

/** Rotates the pairs of entries at i and i + gap, for i from `from` in steps of `stride` to before `to`. */
function rotatePairs(
  { re, im }: ComplexVector,
  { c, s }: Rotation,
  [from, to, stride, gap]: readonly number[],
): void {
  const [sr, si] = [s.re, s.im];
  for (let i = from; i < to; i += stride) {
    const xr = re[i];
    const xi = im[i];
    const yr = re[i + gap];
    const yi = im[i + gap];
    re[i] = c * xr + sr * yr - si * yi;
    im[i] = c * xi + sr * yi + si * yr;
    re[i + gap] = c * yr - sr * xr - si * xi;
    im[i + gap] = c * yi - sr * xi + si * xr;
  }
}

export class Schur {
  readonly eigenvalues: Complex[];
  /** The error of a well-conditioned eigenvalue is below this. */
  readonly rounding: number;
  private readonly size: number;
  /** T by rows. */
  private readonly t: ComplexVector;
  /** Q by columns. */
  private readonly q: ComplexVector;
  /** Which of the eigenvalues stands at each place of the diagonal. */
  private readonly order: number[];

  /** The entries must be finite. */
  constructor(rows: readonly ArrayLike<number>[]) {
    const n = (this.size = rows.length);
    [this.t, this.q] = [0, 1].map(() => ({ re: new Float64Array(n * n), im: new Float64Array(n * n) }));
    rows.forEach((row, i) => {
      this.t.re.set(row, i * n);
      this.q.re[i * n + i] = 1;
    });
    this.rounding = 8 * Number.EPSILON * Math.sqrt(dot(this.t.re, this.t.re));
    this.reduceToHessenberg();
    for (let last = n - 1; last > 0; last--) this.isolate(last);
    this.order = rows.map((_, i) => i);
    this.eigenvalues = this.order.map((i) => this.at(i, i));
  }

  /** By back substitution in T. A repeated eigenvalue gets independent vectors, as far as it has them. */
  eigenvector(index: number): ComplexVector {
    const { size: n, t, q, rounding } = this;
    const place = this.order.indexOf(index);
    const [left, vector] = [0, 1].map(() => ({ re: new Float64Array(n), im: new Float64Array(n) }));
    const subtract = (from: ComplexVector, x: Complex, of: ComplexVector, range: number[]): void => {
      const [first, stride, count] = range;
      for (let i = 0, at = first; i < count; i++, at += stride) {
        from.re[i] -= x.re * of.re[at] - x.im * of.im[at];
        from.im[i] -= x.re * of.im[at] + x.im * of.re[at];
      }
    };
    for (let j = place; j >= 0; j--) {
      const residual = { re: left.re[j], im: left.im[j] };
      if (j < place && magnitude(residual) <= rounding / 8) continue;
      const gap = minus(this.at(j, j), this.eigenvalues[index]);
      const pivot = magnitude(gap) > rounding ? gap : { re: rounding, im: 0 };
      const x = j === place ? { re: 1, im: 0 } : over(residual, pivot);
      subtract(left, x, t, [j, n, j]);
      subtract(vector, scaled(x, -1), q, [j * n, 1, n]);
    }
    return vector;
  }

  /**
   * Real orthonormal bases of the right and left invariant subspaces of some eigenvalues, among which each has its
   * conjugate. Unlike eigenvectors, they stay well defined where those eigenvalues meet one another.
   */
  subspaces(indices: readonly number[]): { right: Float64Array[]; left: Float64Array[] } {
    const { size: n, q } = this;
    const count = indices.length;
    const span = (first: number): Float64Array[] =>
      orthonormalBasis(
        indices.flatMap((_, k) =>
          [q.re, q.im].map((part) => part.slice((first + k) * n, (first + k + 1) * n)),
        ),
        count,
      );
    this.moveToTop((index) => indices.includes(index));
    const right = span(0);
    this.moveToTop((index) => !indices.includes(index));
    return { right, left: span(n - count) };
  }

  private at(row: number, column: number): Complex {
    return { re: this.t.re[row * this.size + column], im: this.t.im[row * this.size + column] };
  }

  private clear(row: number, column: number): void {
    this.t.re[row * this.size + column] = this.t.im[row * this.size + column] = 0;
  }

  /** A similarity in the plane of k and k + 1. Their rows are zero before `firstColumn`, and columns past `lastRow`. */
  private rotate(k: number, rotation: Rotation, firstColumn: number, lastRow: number): void {
    const n = this.size;
    const adjoint = { c: rotation.c, s: conjugate(rotation.s) };
    rotatePairs(this.t, rotation, [k * n + firstColumn, (k + 1) * n, 1, n]);
    rotatePairs(this.t, adjoint, [k, (lastRow + 1) * n, n, 1]);
    rotatePairs(this.q, adjoint, [k * n, (k + 1) * n, 1, n]);
  }

  /** Zeroes an entry against the one above it. */
  private eliminate(row: number, column: number, lastRow: number): void {
    this.rotate(row - 1, rotationOf(this.at(row - 1, column), this.at(row, column)), column, lastRow);
    this.clear(row, column);
  }

  private reduceToHessenberg(): void {
    const n = this.size;
    for (let column = 0; column < n - 2; column++) {
      for (let row = n - 1; row > column + 1; row--)
        if (this.t.re[row * n + column] !== 0) this.eliminate(row, column, n - 1);
    }
  }

  /** Iterates on the block that ends in this row, until the row's diagonal entry is an eigenvalue. */
  private isolate(last: number): void {
    for (let iteration = 1; iteration <= MAX_ITERATIONS; iteration++) {
      let first = last;
      while (first > 0 && !(magnitude(this.at(first, first - 1)) <= this.rounding / 8)) first--;
      if (first > 0) this.clear(first, first - 1);
      if (first === last) return;
      const top = minus(this.at(first, first), this.shift(last, iteration));
      this.rotate(first, rotationOf(top, this.at(first + 1, first)), first, Math.min(first + 2, last));
      for (let row = first + 2; row <= last; row++) this.eliminate(row, row - 2, Math.min(row + 1, last));
    }
    throw new Error('The QR iteration for eigenvalues does not converge.');
  }

  /** The eigenvalue of the last 2 × 2 block that is nearer to its last entry. */
  private shift(last: number, iteration: number): Complex {
    const [corner, below] = [this.at(last, last), this.at(last, last - 1)];
    if (iteration % EXCEPTIONAL_SHIFT_EVERY === 0)
      return minus(corner, scaled({ re: Math.cos(iteration), im: Math.sin(iteration) }, magnitude(below)));
    const half = scaled(minus(this.at(last - 1, last - 1), corner), 0.5);
    const product = times(below, this.at(last - 1, last));
    const root = squareRoot(plus(times(half, half), product));
    const divisor = (times(half, conjugate(root)).re > 0 ? plus : minus)(half, root);
    return magnitude(divisor) === 0 ? corner : minus(corner, over(product, divisor));
  }

  /** Reorders the diagonal by swaps of neighbours. The first columns of Q then span the chosen eigenvalues' subspace. */
  private moveToTop(isChosen: (index: number) => boolean): void {
    const { order } = this;
    for (let place = 0, top = 0; place < this.size; place++) {
      if (!isChosen(order[place])) continue;
      for (let k = place - 1; k >= top; k--) {
        this.rotate(k, rotationOf(this.at(k, k + 1), minus(this.at(k + 1, k + 1), this.at(k, k))), k, k + 1);
        this.clear(k + 1, k);
        [order[k], order[k + 1]] = [order[k + 1], order[k]];
      }
      top++;
    }
  }
}
