/**
 * Sine and cosine as plain arithmetic, which runs several times faster than a call out of WebAssembly.
 * With x = kπ + r and |r| ≤ π/2, sin x = (−1)ᵏ sin r and cos x = (−1)ᵏ cos r. Taylor series give both to 4e-16.
 */
import type { Scalar } from '../expr/graph.js';
import { add, apply, mul, square, sub } from '../expr/scalar.js';

/** π as a sum. The first part has few bits, so that k times it is exact. */
const PI_HIGH = Math.fround(Math.PI);
const PI_LOW = Math.PI - PI_HIGH + Math.sin(Math.PI);
const TERMS = 10;

/** The coefficients of x^(first), x^(first + 2), … in the series of sine (first = 3) or cosine (first = 2). */
function taylor(first: number): number[] {
  const coefficients = [first === 3 ? -1 / 6 : -1 / 2];
  for (let n = first + 2; coefficients.length < TERMS; n += 2) {
    coefficients.push(-coefficients[coefficients.length - 1] / (n * (n - 1)));
  }
  return coefficients;
}

const SINE = taylor(3);
const COSINE = taylor(2);

/** Estrin's scheme, whose terms do not wait for each other as Horner's do. */
function polynomial(coefficients: readonly Scalar[], x: Scalar): Scalar {
  if (coefficients.length === 1) return coefficients[0];
  const pairs: Scalar[] = [];
  for (let i = 0; i < coefficients.length; i += 2) {
    pairs.push(add(coefficients[i], mul(coefficients[i + 1] ?? 0, x)));
  }
  return polynomial(pairs, square(x));
}

export function expandSine(op: 'sin' | 'cos', x: Scalar): Scalar {
  const k = apply('round', mul(1 / Math.PI, x));
  const r = sub(sub(x, mul(PI_HIGH, k)), mul(PI_LOW, k));
  const odd = sub(k, mul(2, apply('round', mul(0.5, k))));
  const sign = sub(1, mul(2, square(odd)));
  const r2 = square(r);
  const lead = op === 'sin' ? mul(sign, r) : sign;
  return add(lead, mul(mul(lead, r2), polynomial(op === 'sin' ? SINE : COSINE, r2)));
}
