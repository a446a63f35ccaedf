import fc from 'fast-check';
import { add, apply, div, mul, neg, pow, ratio, root, square, sub } from '../../src/expr/scalar.js';

const positive = (a) => add(1.5, apply('sin', a));

// Each is smooth and bounded for any arguments, but for the kinks of abs, min and max.
const OPERATIONS = [
  add,
  sub,
  (a, b) => mul(apply('tanh', a), b),
  (a, b) => div(a, positive(b)),
  (a, b) => ratio(a, positive(b)),
  (a) => neg(a),
  (a) => apply('sqrt', positive(a)),
  (a, b) => root(add(positive(a), square(b))),
  (a, b) => pow(positive(a), apply('cos', b)),
  (a) => pow(positive(a), -3),
  (a) => apply('abs', sub(a, 0.123)),
  (a, b) => apply('min', a, add(b, 0.0123)),
  (a, b) => apply('max', a, add(b, 0.0321)),
  (a) => apply('asin', mul(0.8, apply('cos', a))),
  (a) => apply('acos', mul(0.8, apply('sin', a))),
  (a) => apply('atan', a),
  (a, b) => apply('atan2', a, positive(b)),
  (a) => apply('exp', apply('sin', a)),
  (a) => apply('log', positive(a)),
];

/** A program that builds an expression from its leaves, which may be numbers or nodes. */
export const randomExpression = fc
  .array(fc.tuple(fc.nat(OPERATIONS.length - 1), fc.nat(), fc.nat()), { minLength: 3, maxLength: 12 })
  .map((steps) => (leaves) => {
    const values = [...leaves];
    for (const [op, a, b] of steps)
      values.push(OPERATIONS[op](values[a % values.length], values[b % values.length]));
    return values.slice(leaves.length).reduce(add);
  });

export const randomPoint = (size) =>
  fc
    .array(fc.integer({ min: -2000, max: 2000 }), { minLength: size, maxLength: size })
    .map((list) => list.map((x, i) => x / 1009 + Math.sqrt(i + 2) / 100));

/** The slope of f at 0 by fourth-order central differences. */
export function slope(f, h = 1e-5) {
  return (8 * (f(h) - f(-h)) - (f(2 * h) - f(-2 * h))) / (12 * h);
}
