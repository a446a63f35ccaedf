/**
 * Splits an expression of results into its smooth pieces. Near a point, a smooth function φ of kinked terms uₖ is
 *
 *     φ(u) ≈ φ(u⁰) + Σₖ wₖ (uₖ − uₖ⁰),    wₖ = ∂φ/∂uₖ
 *
 * and wₖ max(a, b) = max(wₖ a, wₖ b) if wₖ > 0. If wₖ < 0 the kink is a ridge, on which no minimum lies, so the
 * argument that counts at the point stands for the whole.
 */
import { pullBack } from '../../expr/derivative.js';
import { postorder, type Node, type Scalar } from '../../expr/graph.js';
import { mul, neg, sum } from '../../expr/scalar.js';
import { Substitution } from '../../expr/substitute.js';
import { largestOf, leastBy, valueAt, type Piecewise } from '../../optimize/piecewise.js';
import type { Operands } from './operands.js';

const ALL_TAGS = ~0;

/** For each expression, its partial derivatives by its outermost kinks and by the variables outside them. */
const PARTIALS = new WeakMap<Node, [Node, Scalar][]>();

export function isKink({ op }: Node): boolean {
  return op === 'max' || op === 'min' || op === 'abs';
}

/** The model of Σ weight · result. */
export function splitSum(
  weights: Record<string, number>,
  expressionOf: (label: string) => Scalar,
  operands: Operands,
): Piecewise {
  const entries = Object.entries(weights);
  // A single weight may change from call to call, so it stays out of the graph.
  if (entries.length === 1) return split(expressionOf(entries[0][0]), entries[0][1], operands);
  return split(sum(entries.map(([label, weight]) => mul(weight, expressionOf(label)))), 1, operands);
}

function split(expression: Scalar, weight: number, operands: Operands): Piecewise {
  const smooth = new Map<Node, number>();
  const terms: Piecewise[] = [];
  for (const [node, partial] of partialsOf(expression)) {
    const share = weight * operands.value(partial);
    if (share === 0) continue;
    const model = isKink(node) ? splitKink(node, share, operands) : operands.pieces(node, share);
    if (model) terms.push(model);
    else smooth.set(node, share);
  }
  const value = terms.reduce((rest, term) => rest - valueAt(term), weight * operands.value(expression));
  const plane = { value, gradient: operands.gradient(smooth) };
  return terms.length > 0 ? { sum: [plane, ...terms] } : plane;
}

/** The gradient of weight · expression, kinks and all. */
export function gradientOf(expression: Scalar, weight: number, operands: Operands): Float64Array {
  const partials = [...pullBack([expression], [1], ALL_TAGS)];
  return operands.gradient(
    new Map(partials.map(([node, partial]) => [node, weight * operands.value(partial)])),
  );
}

function splitKink(kink: Node, weight: number, operands: Operands): Piecewise {
  const options = argumentsOf(kink);
  if (weight > 0 === (kink.op !== 'min'))
    return largestOf(options.map((option) => split(option, weight, operands)));
  const counting = leastBy(options, (option) => weight * operands.value(option));
  return split(counting, weight, operands);
}

/** |a| is max(a, −a), and max(max(a, b), c) has three arguments. */
function argumentsOf(kink: Node): Scalar[] {
  if (kink.op === 'abs') return [kink.args[0], neg(kink.args[0])];
  const chain = postorder([kink], (node) => (node.op === kink.op ? node.args : [])).filter(
    ({ op }) => op === kink.op,
  );
  const all = chain.flatMap(({ args }) =>
    args.filter((arg) => typeof arg === 'number' || arg.op !== kink.op),
  );
  return [...new Set(all)];
}

function partialsOf(expression: Scalar): [Node, Scalar][] {
  if (typeof expression === 'number') return [];
  const known = PARTIALS.get(expression);
  if (known) return known;
  // Each outermost kink becomes a variable for the differentiation, and is put back afterward.
  const kinks = new Map<Node, Node>();
  const outer = new Substitution((node) => {
    if (!isKink(node)) return undefined;
    const variable = node.graph.variable(node.tags);
    kinks.set(variable, node);
    return variable;
  }).one(expression);
  const back = new Substitution((node) => kinks.get(node));
  const partials = [...pullBack([outer], [1], ALL_TAGS)].map(([node, partial]): [Node, Scalar] => [
    kinks.get(node) ?? node,
    back.one(partial),
  ]);
  PARTIALS.set(expression, partials);
  return partials;
}
