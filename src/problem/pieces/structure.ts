/** What kind of function a result is, as far as its expression shows before any run. */
import { postorder, type Node, type Scalar } from '../../expr/graph.js';
import { isKink } from './split.js';
import { squaresIn } from './squares.js';

export interface Structure {
  /** The smooth pieces whose gradients take a run. A peak counts as one. */
  pieces: number;
  hasKinks: boolean;
  hasPeaks: boolean;
  isSumOfSquares: boolean;
}

export const SMOOTH: Structure = { pieces: 1, hasKinks: false, hasPeaks: false, isSumOfSquares: false };

/** `ofVariable` gives the structure of sign · variable, or undefined for a parameter. */
export function structureOf(
  expression: Scalar,
  sign: number,
  ofVariable: (variable: Node, sign: number) => Structure | undefined,
): Structure {
  const nodes = postorder([expression]);
  const parts = nodes.flatMap((node) => (node.op === 'variable' && ofVariable(node, sign)) || []);
  const kinks = nodes.filter(isKink).length;
  const isSum = (variable: Node, side: number): boolean =>
    ofVariable(variable, side)?.isSumOfSquares ?? false;
  return {
    pieces: parts.reduce(
      (sum, { pieces, hasKinks }) => sum + (hasKinks ? pieces : 0),
      parts.length > 0 ? 1 + kinks : 0,
    ),
    hasKinks: kinks > 0 || parts.some(({ hasKinks }) => hasKinks),
    hasPeaks: parts.some(({ hasPeaks }) => hasPeaks),
    isSumOfSquares: squaresIn(expression, sign, isSum) !== undefined,
  };
}
