import type { Parameter } from './types.js';

/** A range stands in for no bounds if it is this many times both the value and 1, or this wide where the value is about zero. */
const [WIDEST_RATIO, WIDEST] = [1e6, 1e15];
export const ABOUT_ZERO = 1e-6;

/** The distance between the bounds, if it tells how large a change of the parameter is. A bound such as 1e30 does not. */
export function tellingRange({
  value,
  min,
  max,
}: Pick<Parameter, 'value' | 'min' | 'max'>): number | undefined {
  const range = max - min;
  const widest = Math.abs(value) < ABOUT_ZERO ? WIDEST : WIDEST_RATIO * Math.max(Math.abs(value), 1);
  return range > 0 && range < widest ? range : undefined;
}
