/** Rebuilding expressions with some nodes replaced. With numbers for all variables, this is the plain evaluator. */
import { NO_OPERANDS, postorder, type Node, type Scalar } from './graph.js';
import { apply } from './scalar.js';
import { entry, table } from './table.js';

function rebuilt(node: Node, args: Scalar[]): Scalar {
  if (node.op === 'variable') return node;
  if (node.op === 'table') return table(args);
  return node.op === 'entry' ? entry(args[0], args[1]) : apply(node.op, ...args);
}

/** `replace` gives a node's replacement, or undefined to rebuild it from its operands. Results are remembered. */
export class Substitution {
  private readonly results = new Map<Node, Scalar>();

  constructor(private readonly replace: (node: Node) => Scalar | undefined) {}

  all(roots: readonly Scalar[]): Scalar[] {
    for (const node of postorder(roots, (node) => this.operands(node))) {
      if (this.results.has(node)) continue;
      const args = node.args.map((arg) => this.result(arg));
      this.results.set(node, rebuilt(node, args));
    }
    return roots.map((root) => this.result(root));
  }

  one(root: Scalar): Scalar {
    return this.all([root])[0];
  }

  private operands(node: Node): readonly Scalar[] {
    if (this.results.has(node)) return NO_OPERANDS;
    const replacement = this.replace(node);
    if (replacement === undefined) return node.args;
    this.results.set(node, replacement);
    return NO_OPERANDS;
  }

  private result(x: Scalar): Scalar {
    return typeof x === 'number' ? x : (this.results.get(x) ?? x);
  }
}

/** Replaces the variables that carry any of these tags. */
export function replacing(tags: number, replace: (variable: Node) => Scalar): Substitution {
  return new Substitution((node) => {
    if (!(node.tags & tags)) return node;
    return node.op === 'variable' ? replace(node) : undefined;
  });
}

export type NumericEvaluator = (x: Scalar) => number;

/** Evaluates expressions without compiling them. A variable without a value is NaN, and a whole table is 0. */
export function evaluator(values: { get(variable: Node): number | undefined }): NumericEvaluator {
  const substitution = new Substitution((node) =>
    node.op === 'variable' ? (values.get(node) ?? NaN) : undefined,
  );
  return (x) => (typeof x === 'number' ? x : x.op === 'table' ? 0 : (substitution.one(x) as number));
}

/** Pairs variables with their values. */
export function bind<T>(variables: readonly Node[], values: ArrayLike<T>): [Node, T][] {
  return variables.map((variable, i) => [variable, values[i]]);
}
