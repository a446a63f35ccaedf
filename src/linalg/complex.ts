/** Complex numbers. */

export interface Complex {
  re: number;
  im: number;
}

export interface ComplexVector {
  re: Float64Array;
  im: Float64Array;
}

export const magnitude = ({ re, im }: Complex): number => Math.hypot(re, im);
export const conjugate = ({ re, im }: Complex): Complex => ({ re, im: -im });
export const scaled = ({ re, im }: Complex, factor: number): Complex => ({
  re: re * factor,
  im: im * factor,
});
export const plus = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im });
export const minus = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });
export const times = (a: Complex, b: Complex): Complex => ({
  re: a.re * b.re - a.im * b.im,
  im: a.re * b.im + a.im * b.re,
});
export const over = (a: Complex, b: Complex): Complex => scaled(times(a, conjugate(b)), magnitude(b) ** -2);

/** One of the two square roots. */
export function squareRoot(z: Complex): Complex {
  const larger = Math.sqrt((magnitude(z) + Math.abs(z.re)) / 2);
  const smaller = larger === 0 ? 0 : z.im / (2 * larger);
  return z.re >= 0 ? { re: larger, im: smaller } : { re: smaller, im: larger };
}
