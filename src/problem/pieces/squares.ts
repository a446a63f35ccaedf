/**
 * Recognizes a sum of squares, Σ wᵢ rᵢ², also under a root. Its Gauss-Newton Hessian is JᵀJ, where row i of J is
 * √(2 wᵢ) ∇rᵢ. A root only scales the weights below it, so it leaves the Gauss-Newton step as it is.
 */
import type { Node, Scalar } from '../../expr/graph.js';
import { div, mul, neg } from '../../expr/scalar.js';
import type { Operands } from './operands.js';
import { gradientOf } from './split.js';

/** weight · node², or weight · node for a variable that is a sum of squares itself. */
interface Square {
  node: Node;
  isSquared: boolean;
  weight: Scalar;
}

/** Whether sign · variable is itself a sum of squares. */
export type IsSum = (variable: Node, sign: number) => boolean;

/** Undefined unless sign · expression is a constant plus squares with positive weights. */
export function squaresIn(expression: Scalar, sign: number, isSum: IsSum): Square[] | undefined {
  const squares: Square[] = [];
  const open: [term: Scalar, weight: Scalar, sign: number][] = [[expression, sign, sign]];
  for (const [term, weight, side] of open) {
    if (typeof term === 'number') continue;
    const { op, args } = term;
    const [a, b] = args;
    if (op === 'add') open.push([a, weight, side], [b, weight, side]);
    else if (op === 'sub') open.push([a, weight, side], [b, neg(weight), -side]);
    else if (op === 'neg') open.push([a, neg(weight), -side]);
    else if (op === 'mul' && typeof a === 'number') open.push([b, mul(a, weight), side * Math.sign(a)]);
    else if (op === 'root' || op === 'sqrt') open.push([a, div(weight, mul(2, term)), side]);
    else if (op === 'mul' && a === b && side > 0) squares.push({ node: a as Node, isSquared: true, weight });
    else if (op === 'variable' && isSum(term, side)) squares.push({ node: term, isSquared: false, weight });
    else return undefined;
  }
  return squares.length > 0 ? squares : undefined;
}

/** The rows of J for factor · expression, or none if it is no sum of squares. A root that is zero gives no rows. */
export function gaussNewtonRows(
  expression: Scalar,
  factor: number,
  isSum: IsSum,
  operands: Operands,
): Float64Array[] {
  return (squaresIn(expression, Math.sign(factor), isSum) ?? []).flatMap(({ node, isSquared, weight }) => {
    const share = Math.abs(factor) * operands.value(weight);
    if (!Number.isFinite(share)) return [];
    return isSquared ? [gradientOf(node, Math.sqrt(2 * share), operands)] : operands.gaussNewton(node, share);
  });
}
