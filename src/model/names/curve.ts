/** A data column as a function of time: the cubic spline with not-a-knot ends, which is exact for cubics. */
import type { External } from '../../expr/operations.js';
import { knotBefore } from '../../expr/switches.js';
import { curvatures } from './spline.js';

export interface Curve extends External {
  times: readonly number[];
  /** It reaches one sample interval past each end, and is NaN beyond. */
  from: number;
  to: number;
}

/** The times rise, and no value is missing. */
export function curveThrough(name: string, times: readonly number[], values: readonly number[]): Curve {
  const last = times.length - 1;
  const m = new Float64Array(curvatures(times, values) as number[]);
  const from = last > 0 ? 2 * times[0] - times[1] : -Infinity;
  const to = last > 0 ? 2 * times[last] - times[last - 1] : Infinity;

  const evaluate = (order: number, t: number): number => {
    if (!(t >= from && t <= to)) return NaN;
    if (last === 0) return order === 0 ? values[0] : 0;
    const i = Math.min(Math.max(knotBefore(times, t), 0), last - 1);
    const h = times[i + 1] - times[i];
    const s = t - times[i];
    const jerk = (m[i + 1] - m[i]) / h;
    const slope = (values[i + 1] - values[i]) / h - (h * (2 * m[i] + m[i + 1])) / 6;
    if (order === 0) return values[i] + s * (slope + s * (m[i] / 2 + (s * jerk) / 6));
    if (order === 1) return slope + s * (m[i] + (s * jerk) / 2);
    return order === 2 ? m[i] + s * jerk : jerk;
  };
  const fault = `reads ${name} outside its times, ${times[0]} to ${times[last]}`;
  const derivative = (order: number): Curve => {
    const next = order < 3 ? derivative(order + 1) : 0;
    return { name, fault, times, from, to, evaluate: (t) => evaluate(order, t), partial: () => next };
  };
  return derivative(0);
}

export function isCurve(op: unknown): op is Curve {
  return typeof op === 'object' && op !== null && 'times' in op;
}
