/** The compiled loops take two numbers at a time, and at least once. */
export function even(count: number): number {
  return Math.max(2, count + (count % 2));
}

/** `array` if it is long enough, or else a new one. */
export function atLeast(array: Float64Array, count: number): Float64Array {
  return array.length >= count ? array : new Float64Array(count);
}
