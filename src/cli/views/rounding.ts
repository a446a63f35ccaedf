/** A function that shows as 0 what is only rounding error beside the largest of these numbers. */
export function withoutRounding(numbers: readonly number[]): (value: number) => number {
  const largest = numbers.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  return (value) => (Math.abs(value) < 1e-10 * largest ? 0 : value);
}
