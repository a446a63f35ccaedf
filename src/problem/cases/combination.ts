/**
 * The results of a problem as one graph over all its cases. Its variables are the results of single runs,
 * the free parameters, and the values of `sigma(…)`.
 */
import { InputError } from '../../errors.js';
import { pullBack } from '../../expr/derivative.js';
import { Graph, postorder, variablesIn, type Node, type Scalar } from '../../expr/graph.js';
import { Substitution } from '../../expr/substitute.js';
import type { Operand } from '../../model/objective/operands.js';
import { CONSTANT, REDUCED } from '../../model/tags.js';
import { structureInRun } from '../pieces/run-operands.js';
import { SMOOTH, structureOf, type Structure } from '../pieces/structure.js';
import type { Variant } from '../variant.js';
import type { LoadCase } from './load-case.js';

/** A scalar result of the run of one case. */
export interface RunResult {
  loadCase: LoadCase;
  label: string;
}

/** A free parameter of one case, by its position there and its public name. */
export interface RunParameter {
  loadCase: LoadCase;
  index: number;
  name: string;
}

const TAGS = CONSTANT | REDUCED;
const PARTIAL = new Set<unknown>(['div', 'sqrt', 'pow', 'log', 'exp', 'asin', 'acos']);

/** How many operations in these expressions may have no finite value. */
function countPartial(expressions: readonly Scalar[]): number {
  return postorder(expressions).filter(({ op }) => typeof op === 'object' || PARTIAL.has(op)).length;
}

export class Combination {
  /** The results of the root, which is the case whose results are reported. */
  readonly expressions = new Map<string, Scalar>();
  readonly results = new Map<Node, RunResult>();
  readonly parameters = new Map<Node, RunParameter>();
  /** For each `sigma(…)`, its argument. */
  readonly sigmas = new Map<Node, Scalar>();
  /** The cases that must run, and those among them that a `sigma(…)` reads. */
  readonly running: LoadCase[];
  readonly underSigma: LoadCase[];
  private readonly graph = new Graph();
  private readonly known = new Map<string | Scalar, Scalar>();
  private readonly slopes = new Map<Scalar, Map<Node, Scalar>>();

  constructor(
    root: LoadCase,
    readonly variants: ReadonlyMap<LoadCase, Variant>,
  ) {
    const { scalars, combined } = this.variantOf(root).model.results;
    for (const label of [...scalars.keys(), ...combined.keys()])
      this.expressions.set(label, this.result(root, label));
    const read = this.casesIn([...this.results.keys()]);
    this.running = read.length > 0 ? read : [root];
    this.underSigma = this.casesIn([...this.sigmas.values()]);
  }

  /** The derivative of an expression by each of its variables. */
  slopesOf(expression: Scalar): Map<Node, Scalar> {
    const slopes = this.slopes.get(expression) ?? pullBack([expression], [1], TAGS);
    this.slopes.set(expression, slopes);
    return slopes;
  }

  /** Whether a result contains a `misfit` of any run. */
  readsMisfit(label: string): boolean {
    return this.resultsIn([this.expressions.get(label) ?? 0]).some(({ loadCase, label: own }) => {
      const { results, reducers } = this.variantOf(loadCase).model;
      const reduced = new Set(variablesIn([results.scalars.get(own) ?? 0], REDUCED));
      return reducers.list.some(({ kind, variable }) => kind === 'misfit' && reduced.has(variable));
    });
  }

  /** What kind of function sign · result is. */
  structure(label: string, sign: number): Structure {
    return structureOf(this.expressions.get(label) ?? 0, sign, (variable, side) =>
      this.structureOfVariable(variable, side),
    );
  }

  /** Undefined for a parameter. */
  structureOfVariable(variable: Node, sign: number): Structure | undefined {
    const result = this.results.get(variable);
    if (result) return structureInRun(this.variantOf(result.loadCase).model, result.label, sign);
    return this.sigmas.has(variable) ? SMOOTH : undefined;
  }

  /** A count of what the runs compute, and of what could fail in them. A selection gains only if it lowers this. */
  size(): number {
    const sizes = this.running.map((loadCase) => {
      const { results, reducers, mechanism } = this.variantOf(loadCase).model;
      const { list, constraints } = mechanism.coordinates;
      const reduced = variablesIn([...results.scalars.values()], REDUCED);
      return (
        1 +
        reduced.length +
        countPartial([...results.scalars.values()]) +
        reducers.starts.size +
        list.length +
        constraints.length
      );
    });
    return sizes.reduce(
      (total, size) => total + size,
      this.sigmas.size + countPartial([...this.expressions.values()]),
    );
  }

  private resultsIn(expressions: readonly Scalar[]): RunResult[] {
    return variablesIn(expressions, REDUCED).flatMap((variable) => this.results.get(variable) ?? []);
  }

  variantOf(loadCase: LoadCase): Variant {
    return this.variants.get(loadCase) as Variant;
  }

  private casesIn(expressions: readonly Scalar[]): LoadCase[] {
    const read = new Set(this.resultsIn(expressions).map(({ loadCase }) => loadCase));
    return [...this.variants.keys()].filter((loadCase) => read.has(loadCase));
  }

  private once(key: string | Scalar, make: () => Scalar): Scalar {
    if (!this.known.has(key)) this.known.set(key, make());
    return this.known.get(key) as Scalar;
  }

  private result(loadCase: LoadCase, label: string): Scalar {
    return this.once(`result ${loadCase.name} ${label}`, () => {
      const { parameters, results } = this.variantOf(loadCase).model;
      const value = results.scalars.get(label);
      if (value === undefined) return this.copy(loadCase, results.combined.get(label) as Scalar);
      const free = new Set(parameters.free.map(({ variable }) => variable));
      if (variablesIn([value], ~0).every((variable) => free.has(variable))) return this.copy(loadCase, value);
      const variable = this.graph.variable(REDUCED);
      this.results.set(variable, { loadCase, label });
      return variable;
    });
  }

  /** An expression of a case's operands and free parameters, in this graph. */
  private copy(loadCase: LoadCase, expression: Scalar): Scalar {
    const { operands } = this.variantOf(loadCase).model.results;
    const copies = variablesIn([expression], TAGS).map((variable): [Node, Scalar] => {
      const operand = operands.get(variable);
      return [variable, operand ? this.operand(loadCase, operand) : this.parameter(loadCase, variable)];
    });
    const copyOf = new Map(copies);
    return new Substitution((node) => copyOf.get(node)).one(expression);
  }

  private parameter(loadCase: LoadCase, original: Node): Scalar {
    const { free } = this.variantOf(loadCase).model.parameters;
    const index = free.findIndex(({ variable }) => variable === original);
    return this.once(`parameter ${loadCase.name} ${index}`, () => {
      const variable = this.graph.variable(CONSTANT);
      this.parameters.set(variable, { loadCase, index, name: loadCase.publicName(free[index].name) });
      return variable;
    });
  }

  private operand(loadCase: LoadCase, operand: Operand): Scalar {
    if (operand.kind === 'own') return this.result(loadCase, operand.label);
    if (operand.kind === 'case') {
      const other = [...this.variants.keys()].find(({ name }) => name === operand.name);
      return this.result(other as LoadCase, operand.label);
    }
    const of = this.copy(loadCase, operand.of);
    if (variablesIn([of], REDUCED).some((variable) => this.sigmas.has(variable))) {
      const cause = 'The argument of sigma(…) has a sigma(…) in it.';
      const remedy = 'Take the sigma of the plain result.';
      throw new InputError(loadCase.placed([{ path: operand.path, offset: operand.offset, cause, remedy }]));
    }
    return this.once(of, () => {
      const variable = this.graph.variable(REDUCED);
      this.sigmas.set(variable, of);
      return variable;
    });
  }
}
