/** A data column as a function of time: the cubic spline with not-a-knot ends, which is exact for cubics. */
import type { External } from '../../expr/operations.js';

export interface Curve extends External {
  times: readonly number[];
  /** It reaches one sample interval past each end, and is NaN beyond. */
  from: number;
  to: number;
}

/** The second derivatives at the knots. */
function curvatures(t: readonly number[], y: readonly number[]): Float64Array {
  const n = t.length;
  const m = new Float64Array(n);
  const h = (i: number): number => t[i + 1] - t[i];
  const bend = (i: number): number => 6 * ((y[i + 1] - y[i]) / h(i) - (y[i] - y[i - 1]) / h(i - 1));
  if (n < 4) return m.fill(n === 3 ? bend(1) / (3 * (t[2] - t[0])) : 0);

  // Row i: h[i−1] m[i−1] + 2 (h[i−1] + h[i]) m[i] + h[i] m[i+1] = bend(i), with the end values eliminated.
  const upper = new Float64Array(n);
  for (let i = 1; i < n - 1; i++) {
    let [left, middle, right] = [h(i - 1), 2 * (h(i - 1) + h(i)), h(i)];
    if (i === 1) [left, middle, right] = [0, middle + left + left ** 2 / right, right - left ** 2 / right];
    if (i === n - 2)
      [left, middle, right] = [left - right ** 2 / left, middle + right + right ** 2 / left, 0];
    const pivot = middle - left * upper[i - 1];
    upper[i] = right / pivot;
    m[i] = (bend(i) - left * m[i - 1]) / pivot;
  }
  for (let i = n - 3; i >= 1; i--) m[i] -= upper[i] * m[i + 1];
  m[0] = m[1] + ((m[1] - m[2]) * h(0)) / h(1);
  m[n - 1] = m[n - 2] + ((m[n - 2] - m[n - 3]) * h(n - 2)) / h(n - 3);
  return m;
}

/** The last index below the final one whose time is at most t, or 0. */
export function intervalOf(times: ArrayLike<number>, t: number): number {
  let [low, high] = [0, times.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= t) low = middle;
    else high = middle;
  }
  return low;
}

/** The times rise, and no value is missing. */
export function curveThrough(name: string, times: readonly number[], values: readonly number[]): Curve {
  const last = times.length - 1;
  const m = curvatures(times, values);
  const from = last > 0 ? 2 * times[0] - times[1] : -Infinity;
  const to = last > 0 ? 2 * times[last] - times[last - 1] : Infinity;

  const evaluate = (order: number, t: number): number => {
    if (!(t >= from && t <= to)) return NaN;
    if (last === 0) return order === 0 ? values[0] : 0;
    const i = intervalOf(times, t);
    const h = times[i + 1] - times[i];
    const s = t - times[i];
    const jerk = (m[i + 1] - m[i]) / h;
    const slope = (values[i + 1] - values[i]) / h - (h * (2 * m[i] + m[i + 1])) / 6;
    if (order === 0) return values[i] + s * (slope + s * (m[i] / 2 + (s * jerk) / 6));
    if (order === 1) return slope + s * (m[i] + (s * jerk) / 2);
    return order === 2 ? m[i] + s * jerk : jerk;
  };
  const derivative = (order: number): Curve => {
    const next = order < 3 ? derivative(order + 1) : 0;
    return { name, times, from, to, evaluate: (t) => evaluate(order, t), partial: () => next };
  };
  return derivative(0);
}

export function isCurve(op: unknown): op is Curve {
  return typeof op === 'object' && op !== null && 'times' in op;
}
