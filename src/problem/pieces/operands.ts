/** What the variables of a result's expression stand for, at one evaluation. Gradients are in the order of `by`. */
import type { Node } from '../../expr/graph.js';
import type { NumericEvaluator } from '../../expr/substitute.js';
import type { Piecewise } from '../../optimize/piecewise.js';

export interface Operands {
  value: NumericEvaluator;
  /** The gradient of Σ weight · variable. */
  gradient(weights: ReadonlyMap<Node, number>): Float64Array;
  /** The model of weight · variable, or undefined if the variable is smooth. */
  pieces(variable: Node, weight: number): Piecewise | undefined;
  /** For a variable that is itself a sum of squares, the Gauss-Newton rows of weight · variable. */
  gaussNewton(variable: Node, weight: number): Float64Array[];
}
