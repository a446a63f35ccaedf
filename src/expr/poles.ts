/**
 * Where a divisor changes sign, a quotient jumps from one infinity to the other. A bounded function of it, such as
 * atan(y / x) or clamp(P / v, …), then jumps at a root of the divisor, and at no root of its own argument.
 */
import { dependsOn, type Scalar } from './graph.js';
import { apply, mul } from './scalar.js';

/** How many operations may lie above the quotient, as two do in 1 − k (a / b). */
const DEPTH = 4;

/** x as one fraction, if its divisor has one of the tags `varying` and may change sign. */
export function fractionOf(
  x: Scalar,
  varying: number,
  depth = DEPTH,
): [top: Scalar, bottom: Scalar] | undefined {
  if (!dependsOn(x, varying) || depth < 0) return undefined;
  const { op, args } = x;
  if (op === 'div') return keepsSign(args[1], varying) ? undefined : [args[0], args[1]];
  if (op !== 'add' && op !== 'sub' && op !== 'mul' && op !== 'neg') return undefined;
  for (const [index, arg] of args.entries()) {
    const fraction = fractionOf(arg, varying, depth - 1);
    if (!fraction) continue;
    const [top, bottom] = fraction;
    const others = op === 'mul' ? args : args.map((term) => mul(term, bottom));
    return [apply(op, ...others.with(index, top)), bottom];
  }
  return undefined;
}

/**
 * Whether x is made of roots and exponentials, and so never negative; a parameter counts as positive. A divisor such as
 * 1 + x² is cleared all the same, since that turns a narrow peak, which a fit could miss, into a polynomial.
 */
function keepsSign(x: Scalar, varying: number, depth = DEPTH): boolean {
  if (typeof x === 'number') return x > 0;
  if (!(x.tags & varying)) return true;
  const { op, args } = x;
  if (op === 'root' || op === 'sqrt' || op === 'exp') return true;
  return (
    (op === 'mul' || op === 'add') && depth > 0 && args.every((arg) => keepsSign(arg, varying, depth - 1))
  );
}
