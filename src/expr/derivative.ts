/** Forward and reverse derivatives. Both come from one table of chain rules. */
import { dependsOn, NO_OPERANDS, postorder, type Node, type Scalar } from './graph.js';
import type { Operation } from './operations.js';
import { add, apply, cos, div, gate, mul, neg, pow, ratio, sin, square, sub } from './scalar.js';
import { entry, isAt, table } from './table.js';

/** `seed` times the derivative of y = op(a, b) by its argument `index`. */
type ChainRule = (seed: Scalar, index: number, a: Scalar, b: Scalar, y: Node) => Scalar;

/** 1 where a > b, 0 where a < b, and ½ on a tie, as central differences would give. */
function above(a: Scalar, b: Scalar): Scalar {
  return mul(0.5, add(1, apply('sign', sub(a, b))));
}

const arcsine: ChainRule = (seed, _, a) => gate(seed, div(1, apply('sqrt', sub(1, square(a)))));

const RULES: Record<Operation, ChainRule> = {
  add: (seed) => seed,
  sub: (seed, index) => (index === 0 ? seed : neg(seed)),
  mul: (seed, index, a, b) => mul(seed, index === 0 ? b : a),
  gate: (seed, index, a, b) => (index === 0 ? gate(seed, b) : gate(a, seed)),
  div: (seed, index, _, b, y) => mul(seed, mul(index === 0 ? 1 : neg(y), div(1, b))),
  ratio: (seed, index, _, b, y) => mul(seed, mul(index === 0 ? 1 : neg(y), ratio(1, b))),
  neg: (seed) => neg(seed),
  sqrt: (seed, _, __, ___, y) => gate(seed, div(0.5, y)),
  root: (seed, _, __, ___, y) => mul(seed, mul(0.5, ratio(1, y))),
  pow: (seed, index, a, b, y) =>
    gate(seed, index === 0 ? gate(b, pow(a, sub(b, 1))) : gate(y, apply('log', a))),
  abs: (seed, _, a) => mul(seed, apply('sign', a)),
  hold: () => 0,
  sign: () => 0,
  round: () => 0,
  floor: () => 0,
  branch: () => 0,
  entry: (seed, index, _, position) => (index === 0 ? entry(seed, position) : 0),
  table: () => 0,
  deposit: () => 0,
  min: (seed, index, a, b) => gate(index === 0 ? above(b, a) : above(a, b), seed),
  max: (seed, index, a, b) => gate(index === 0 ? above(a, b) : above(b, a), seed),
  sin: (seed, _, a) => mul(seed, cos(a)),
  cos: (seed, _, a) => neg(mul(seed, sin(a))),
  asin: arcsine,
  acos: (...args) => neg(arcsine(...args)),
  atan: (seed, _, a) => mul(seed, div(1, add(1, square(a)))),
  atan2: (seed, index, a, b) => mul(seed, mul(index === 0 ? b : neg(a), div(1, add(square(a), square(b))))),
  exp: (seed, _, __, ___, y) => mul(seed, y),
  log: (seed, _, a) => mul(seed, div(1, a)),
  tanh: (seed, _, __, ___, y) => mul(seed, sub(1, square(y))),
};

function chain(node: Node, index: number, seed: Scalar): Scalar {
  const { op, args } = node;
  if (seed === 0 || op === 'variable') return 0;
  if (typeof op === 'string') return RULES[op](seed, index, args[0], args[1], node);
  const partial = op.partial(index);
  return partial === 0 ? 0 : mul(seed, apply(partial, ...args));
}

/** For a · a, one term with twice the seed serves for both arguments. */
function isSquare(node: Node): boolean {
  return node.op === 'mul' && node.args[0] === node.args[1];
}

/** The derivative along one direction, in which each variable with one of the tags changes at its `rate`. */
export class Derivative {
  private readonly results = new Map<Node, Scalar>();

  constructor(
    private readonly tags: number,
    private readonly rate: (variable: Node) => Scalar,
  ) {}

  all(roots: readonly Scalar[]): Scalar[] {
    // A branch is constant, and what lies below it may have no derivative.
    const isOpen = (node: Node): boolean =>
      (node.tags & this.tags) !== 0 && node.op !== 'branch' && !this.results.has(node);
    for (const node of postorder(roots, (node) => (isOpen(node) ? node.args : NO_OPERANDS))) {
      if (isOpen(node)) this.results.set(node, this.differentiate(node));
    }
    return roots.map((root) => this.result(root));
  }

  one(root: Scalar): Scalar {
    return this.all([root])[0];
  }

  private differentiate(node: Node): Scalar {
    if (node.op === 'variable') return this.rate(node);
    if (node.op === 'table') return table(node.args.map((x) => this.result(x)));
    if (isSquare(node)) return mul(2, chain(node, 0, this.result(node.args[0])));
    return node.args.reduce<Scalar>((total, arg, i) => add(total, chain(node, i, this.result(arg))), 0);
  }

  private result(x: Scalar): Scalar {
    return typeof x === 'number' ? 0 : (this.results.get(x) ?? 0);
  }
}

/** The partial derivative by one variable. */
export function partialBy(variable: Node): Derivative {
  return new Derivative(variable.tags, (other) => (other === variable ? 1 : 0));
}

/** Σ seeds[i] · ∂outputs[i]/∂v for each variable v with one of the tags, in one reverse sweep. Zeros are left out. */
export function pullBack(
  outputs: readonly Scalar[],
  seeds: readonly Scalar[],
  tags: number,
): Map<Node, Scalar> {
  const adjoints = new Map<Node, Scalar>();
  // A node that is reached through gates alone may be NaN while they are shut, and its seed of 0 must then stay 0.
  const gated = new Set<Node>();
  const accumulate = (node: Node, value: Scalar, isGated: boolean): void => {
    const known = adjoints.get(node);
    if (!isGated) gated.delete(node);
    else if (known === undefined) gated.add(node);
    adjoints.set(node, add(known ?? 0, value));
  };
  const passOn = (node: Node, index: number, seed: Scalar): void => {
    const isGated = gated.has(node);
    const slope = isGated ? chain(node, index, 1) : 0;
    const value = typeof slope === 'number' ? chain(node, index, seed) : gate(seed, slope);
    accumulate(node.args[index] as Node, value, isGated || (node.op === 'gate' && index === 1));
  };
  const passToTable = ({ args }: Node, seed: Scalar): void => {
    const [source, index] = args as [Node, Scalar];
    if (!dependsOn(source, tags)) return;
    if (source.op !== 'table') return accumulate(source, apply('deposit', source, index, seed), false);
    source.args.forEach((x, k) => dependsOn(x, tags) && accumulate(x, gate(isAt(index, k), seed), false));
  };
  outputs.forEach((output, i) => dependsOn(output, tags) && accumulate(output, seeds[i], false));

  const gradient = new Map<Node, Scalar>();
  const order = postorder(outputs, (node) => (node.tags & tags ? node.args : NO_OPERANDS));
  for (const node of order.reverse()) {
    const seed = adjoints.get(node) ?? 0;
    if (seed === 0) continue;
    if (node.op === 'variable') gradient.set(node, seed);
    else if (node.op === 'entry') passToTable(node, seed);
    else if (isSquare(node)) passOn(node, 0, mul(2, seed));
    else node.args.forEach((arg, i) => dependsOn(arg, tags) && passOn(node, i, seed));
  }
  return gradient;
}
