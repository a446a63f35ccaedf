/**
 * The response of one signal to one input, H = d − c D⁻¹ b at s = iω, solved along the freedoms (see small-motions.ts).
 * With the right solution x = (−D⁻¹ b, 1) and the left one y = (−D⁻ᵀ cᵀ, 1), any change of H is yᵀ dS x.
 */
import { Matrix } from 'ml-matrix';
import {
  conjugate,
  magnitude,
  scaled,
  times,
  type Complex,
  type ComplexVector,
} from '../../linalg/complex.js';
import { ComplexLu } from '../../linalg/dense-lu.js';
import { ORDERS } from '../../linalg/pencil.js';
import { combine, type Vectors } from '../../linalg/span.js';
import type { SmallMotions } from './small-motions.js';

/** H and dH/dω at one ω, in radians per unit of time. */
export interface Response {
  omega: number;
  value: Complex;
  slope: Complex;
  left: ComplexVector;
  right: ComplexVector;
}

/** The derivative of |H| by ω. */
export function amplitudeSlope({ value, slope }: Response): number {
  return times(conjugate(value), slope).re / (magnitude(value) || 1);
}

export class Transfer {
  private readonly count: number;
  /** S₀, S₁ and S₂ by rows, along the freedoms and then the border. */
  private readonly matrices: Float64Array[];
  private readonly lu: ComplexLu;
  private readonly rows: Vectors;
  private readonly columns: Vectors;

  /** `signal` and `input` are from `SmallMotions.throughPort`. */
  constructor(
    private readonly motions: SmallMotions,
    signal: Float64Array,
    input: Float64Array,
  ) {
    const { freedoms, pencil } = motions;
    [this.rows, this.columns] = [signal, input].map((port) => [...freedoms, port]);
    this.count = freedoms.length;
    this.matrices = ORDERS.map((k) =>
      Float64Array.from(pencil.between(k, this.rows, this.columns).to1DArray()),
    );
    this.lu = new ComplexLu(this.count);
  }

  /** The value is NaN at a resonance without damping. */
  at(omega: number): Response {
    const { count, lu } = this;
    const [stiffness, damping, mass] = this.matrices;
    const re = stiffness.map((k, i) => k - omega * omega * mass[i]);
    const im = damping.map((c) => omega * c);
    for (let i = 0; i < count; i++) {
      lu.real.set(re.subarray(i * (count + 1), i * (count + 1) + count), i * count);
      lu.imaginary.set(im.subarray(i * (count + 1), i * (count + 1) + count), i * count);
    }
    const last = lu.factor() ? 1 : NaN;
    const border = (place: (i: number) => number): ComplexVector => ({
      re: Float64Array.from(this.rows, (_, i) => (i < count ? -re[place(i)] : last)),
      im: Float64Array.from(this.rows, (_, i) => (i < count ? -im[place(i)] : 0)),
    });
    const [right, left] = [border((i) => i * (count + 1) + count), border((i) => count * (count + 1) + i)];
    lu.solve(right.re, right.im);
    lu.solveTransposed(left.re, left.im);
    const rates = { re: mass.map((m) => -2 * omega * m), im: damping };
    const value = this.form(left, { re, im }, right, count);
    return { omega, value, slope: this.form(left, rates, right, 0), left, right };
  }

  /** The derivative of |H| by each entry of the equations. Where H vanishes it is 0, as that of abs is. */
  sensitivity(response: Response): Float64Array {
    const { omega, value, left, right } = response;
    const vanishes = magnitude(value) <= 100 * this.rounding(response);
    const phase = scaled(conjugate(value), vanishes ? 0 : 1 / magnitude(value));
    const [yRe, yIm] = [left.re, left.im].map((part) => combine(this.rows, part));
    // Multiplying x by iω turns its real and imaginary parts by this matrix, and the real part of y x is a trace.
    const rates = new Matrix([
      [0, omega],
      [-omega, 0],
    ]);
    const lefts = [combine([yRe, yIm], [phase.re, -phase.im]), combine([yRe, yIm], [-phase.im, -phase.re])];
    const rights = [right.re, right.im].map((part) => combine(this.columns, part));
    return this.motions.sensitivity(this.motions.completed(lefts, rights, rates));
  }

  /** How far the rounding of the equations can move H. */
  rounding({ omega, left, right }: Response): number {
    const { count, matrices } = this;
    const size = (i: number, j: number): number =>
      matrices.reduce((total, matrix, k) => total + omega ** k * Math.abs(matrix[i * (count + 1) + j]), 0);
    const sum = (term: (i: number) => number): number =>
      this.rows.reduce((total, _, i) => total + (i < count ? term(i) : 0), 0);
    const [x, y] = [right, left].map((z) => (i: number) => Math.hypot(z.re[i], z.im[i]));
    const within = sum((i) => x(i) * Math.sqrt(size(i, i))) * sum((i) => y(i) * Math.sqrt(size(i, i)));
    return (
      Number.EPSILON * (within + sum((i) => size(count, i)) * sum(x) + sum((i) => size(i, count)) * sum(y))
    );
  }

  /** yᵀ A x, over the rows from `first` on. */
  private form(y: ComplexVector, matrix: ComplexVector, x: ComplexVector, first: number): Complex {
    const width = this.count + 1;
    const total = { re: 0, im: 0 };
    for (let i = first; i < width; i++) {
      let [re, im] = [0, 0];
      for (let j = 0, at = i * width; j < width; j++, at++) {
        re += matrix.re[at] * x.re[j] - matrix.im[at] * x.im[j];
        im += matrix.re[at] * x.im[j] + matrix.im[at] * x.re[j];
      }
      total.re += y.re[i] * re - y.im[i] * im;
      total.im += y.re[i] * im + y.im[i] * re;
    }
    return total;
  }
}
