/**
 * Results that no single run gives: those of load cases, and `sigma(…)`. Each is a variable here. An expression that
 * has one is split into the parts that the model's own run gives and the rest, which is evaluated after all runs.
 */
import { InputError, type Path } from '../../errors.js';
import { checkArity, type SyntaxOf } from '../../expr/formula.js';
import { postorder, type Graph, type Node, type Scalar } from '../../expr/graph.js';
import { Substitution } from '../../expr/substitute.js';
import { ExpressionError } from '../../expr/syntax.js';
import { mapValue, type Value } from '../../expr/value.js';
import { AXIS_NAMES, vector } from '../../expr/vector.js';
import { AlreadyReported, ANYTHING, type Field, type Reader } from '../names/reader.js';
import { REDUCED, SIGNAL, START } from '../tags.js';

export type Operand =
  /** A scalar result of this model's own run. */
  | { kind: 'own'; label: string }
  /** `label` is the output's name, or that of one of its components. */
  | { kind: 'case'; name: string; output: string; label: string }
  | { kind: 'sigma'; of: Scalar; path: Path; offset: number };

/** Whether a case's output is a vector. It throws if the case has no such result, or has mistakes. */
export type IsVectorInCase = (name: string, output: SyntaxOf<'member'>) => boolean;

export class Operands {
  readonly all = new Map<Node, Operand>();
  private readonly variables = new Map<Scalar | string, Node>();

  constructor(
    private readonly graph: Graph,
    private readonly reader: Reader,
    private readonly isStatic: boolean,
    private readonly isVectorInCase: IsVectorInCase,
  ) {}

  /** `name.output`, where `name` is a case. */
  ofCase(name: string, syntax: SyntaxOf<'member'>, field: Field): Value {
    // Within a reducer, it helps more to learn that a signal of a case cannot be read.
    if (!(field.allowance.tags & START)) field.use(REDUCED, syntax);
    const isVector = this.reportingMistakes(() => this.isVectorInCase(name, syntax));
    field.use(REDUCED, syntax);
    const output = syntax.name;
    const labelled = (label: string): Node =>
      this.variable(`${name}.${label}`, { kind: 'case', name, output, label });
    return isVector ? vector((i) => labelled(`${output}.${AXIS_NAMES[i]}`)) : labelled(output);
  }

  sigma(syntax: SyntaxOf<'call'>, field: Field): Value {
    checkArity(syntax, 1);
    field.use(REDUCED, syntax);
    const [argument] = syntax.args;
    const { value, uses } = field.read(argument, ANYTHING);
    this.reader.keep(field.path, value);
    if (uses & SIGNAL && !this.isStatic) {
      const cause = 'sigma(…) takes a result, and this is a signal that changes with time.';
      const remedy = 'Reduce it, as in sigma(peak(x)). The spread of a signal over time is std(x).';
      throw new ExpressionError(cause, remedy, argument.start);
    }
    return mapValue(value, (of) =>
      this.variable(of, { kind: 'sigma', of, path: field.path, offset: syntax.start }),
    );
  }

  /**
   * Takes the results that have operands out of `scalars`, and returns them as expressions of operands alone.
   * Their other parts join `scalars`. `asResult` turns the argument of a `sigma` into a result.
   */
  split(scalars: Map<string, Scalar>, asResult: (x: Scalar) => Scalar): Map<string, Scalar> {
    if (this.all.size === 0) return new Map();
    const sigmas = [...this.all.values()].filter((operand) => operand.kind === 'sigma');
    const spreading = sigmas.map(({ of }) => asResult(of));
    const combining = new Set<Scalar>(this.all.keys());
    for (const node of postorder([...scalars.values(), ...spreading])) {
      if (node.args.some((arg) => combining.has(arg))) combining.add(node);
    }
    const combined = [...scalars].filter(([, value]) => combining.has(value));
    const outer = new Substitution((node) => (combining.has(node) ? undefined : this.own(node, scalars)));
    sigmas.forEach((sigma, i) => (sigma.of = outer.one(spreading[i])));
    for (const [label] of combined) scalars.delete(label);
    return new Map(combined.map(([label, value]) => [label, outer.one(value)]));
  }

  private own(part: Node, scalars: Map<string, Scalar>): Node {
    const label = `(part ${this.all.size})`;
    scalars.set(label, part);
    return this.variable(label, { kind: 'own', label });
  }

  private variable(key: Scalar | string, operand: Operand): Node {
    const variable = this.variables.get(key) ?? this.graph.variable(REDUCED);
    this.variables.set(key, variable);
    if (!this.all.has(variable)) this.all.set(variable, operand);
    return variable;
  }

  /** The mistakes in a case are listed along with this model's own. */
  private reportingMistakes<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.reader.errors.push(...error.diagnostics);
      throw new AlreadyReported();
    }
  }
}
