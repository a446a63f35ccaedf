/** The outputs, the objective and the constraints. */
import type { Path } from '../../errors.js';
import { variablesIn, type Node, type Scalar } from '../../expr/graph.js';
import { parseComparison } from '../../expr/parse.js';
import { Substitution } from '../../expr/substitute.js';
import { BRANCH } from '../../expr/switches.js';
import { ExpressionError, type Relation, type Syntax } from '../../expr/syntax.js';
import { asScalar, isVector, mapValue, type Value } from '../../expr/value.js';
import { AXIS_NAMES } from '../../expr/vector.js';
import { analysisOf } from '../analysis.js';
import { inOrderOfUse, namesIn } from '../names/definitions.js';
import type { Names } from '../names/names.js';
import { ANYTHING, type Reading } from '../names/reader.js';
import type { Operand } from './operands.js';
import type { Reducers } from './reducers.js';
import type { PlacedExpression, Spec } from '../../format/spec.js';
import { CONSTANT, REDUCED, SIGNAL } from '../tags.js';

export const OBJECTIVE = 'objective';

/** `left` and `right` are labels of results. */
export interface Constraint {
  name: string;
  relation: Relation;
  left: string;
  right: string;
  onParameters: boolean;
}

/** The part of a problem's results that a model computes. The outputs that these read come with them. */
export interface Selection {
  /** Whether it has the objective and the constraints. */
  goals: boolean;
  /** A parameter may be among them. */
  outputs: readonly string[];
  /** Further signals and results, for a report. Each is labelled by its text. */
  expressions?: readonly PlacedExpression[];
}

/** What a search reads. */
export const GOALS: Selection = { goals: true, outputs: [] };

export function outputsOnly(outputs: readonly string[]): Selection {
  return { goals: false, outputs };
}

export interface Results {
  /** Every scalar result of the run by its label, as an expression of constants and reducers. */
  scalars: Map<string, Scalar>;
  /** The results that need other runs too, as expressions of the operands. */
  combined: Map<string, Scalar>;
  operands: ReadonlyMap<Node, Operand>;
  /** The reducers and initial values that the results read. Each is a result of its own, with this label. */
  variables: ReadonlyMap<Node, string>;
  /** The labels of each output that is a result: one, or three for a vector. */
  outputs: Map<string, string[]>;
  /** Each output that is a signal, by the labels of its components. */
  signals: Map<string, Map<string, Scalar>>;
  constraints: Constraint[];
}

function labelled(name: string, value: Value): Map<string, Scalar> {
  return new Map(isVector(value) ? value.map((x, i) => [`${name}.${AXIS_NAMES[i]}`, x]) : [[name, value]]);
}

function isPair(syntax: Syntax): boolean {
  return syntax.kind === 'vector' && syntax.items.length === 2;
}

class ResultReader {
  readonly results: Omit<Results, 'combined' | 'operands' | 'variables'> = {
    scalars: new Map(),
    outputs: new Map(),
    signals: new Map(),
    constraints: [],
  };
  /** In statics a signal is a result as it stands, also beside other results. A switch on results is live. */
  private readonly atEquilibrium = new Substitution((node) => {
    if (node.op === 'variable' && node.tags === BRANCH) return NaN;
    return node.tags & REDUCED ? undefined : this.reducers.final(node);
  });

  constructor(
    private readonly spec: Spec,
    private readonly names: Names,
    private readonly reducers: Reducers,
  ) {}

  output(name: string, reading: Reading): void {
    if (reading.uses & SIGNAL && analysisOf(this.spec).hasTime) {
      if (reading.uses & REDUCED) {
        const remedy =
          'Reduce every signal in it, as with final(…); only initial(…) can be part of a signal.';
        throw new ExpressionError('This mixes a signal over time with a result of the whole run.', remedy);
      }
      this.results.signals.set(name, labelled(name, reading.value));
      return;
    }
    const scalars = labelled(name, this.result(reading));
    for (const [label, value] of scalars) this.results.scalars.set(label, value);
    this.results.outputs.set(name, [...scalars.keys()]);
  }

  objective(reading: Reading): void {
    this.results.scalars.set(OBJECTIVE, asScalar(this.result(reading)));
  }

  constraint(path: Path, name: string, text: string): void {
    const { left, relation, right } = parseComparison(text);
    let uses = 0;
    const [a, b] = [left, right].map((syntax) => {
      const reading = this.names.reader.syntax(path, text, syntax, ANYTHING);
      uses |= reading.uses;
      return this.result(reading, syntax.start);
    });
    const compared = (label: string, x: Scalar, y: Scalar): Constraint => {
      const sides = { left: `${label} (left side)`, right: `${label} (right side)` };
      this.results.scalars.set(sides.left, x).set(sides.right, y);
      return { name: label, relation, ...sides, onParameters: uses === 0 };
    };
    if (relation !== '==' || !isVector(a) || !isVector(b)) {
      this.results.constraints.push(compared(name, asScalar(a, left.start), asScalar(b, right.start)));
      return;
    }
    const byAxis = AXIS_NAMES.map((axis, i) => compared(`${name}.${axis}`, a[i], b[i]));
    const isInPlane = [left, right].some(isPair) && a[2] === 0 && b[2] === 0;
    this.results.constraints.push(...(isInPlane ? byAxis.slice(0, 2) : byAxis));
  }

  complete(): Results {
    const { operands } = this.names;
    const asResult = (x: Scalar): Scalar => (analysisOf(this.spec).hasTime ? x : this.atEquilibrium.one(x));
    const { scalars } = this.results;
    const combined = operands.split(scalars, asResult);
    const read = variablesIn([...scalars.values()], REDUCED | CONSTANT).filter(
      (variable) => variable.tags & REDUCED || this.reducers.starts.has(variable),
    );
    const variables = new Map(read.map((variable, i) => [variable, `(variable ${i})`]));
    for (const [variable, label] of variables) scalars.set(label, variable);
    return { ...this.results, combined, operands: operands.all, variables };
  }

  private result({ value, uses }: Reading, offset = 0): Value {
    if (!(uses & SIGNAL)) return value;
    if (!analysisOf(this.spec).hasTime) return mapValue(value, (x) => this.atEquilibrium.one(x));
    const remedy = 'Reduce it over the run, as with integral(…), rms(…), peak(…) or final(…).';
    throw new ExpressionError(
      'This is a signal that changes with time, but a result belongs here.',
      remedy,
      offset,
    );
  }
}

function namesInGoals({ objective, constraints }: Spec): string[] {
  const sides = (text: string): Syntax[] => {
    const { left, right } = parseComparison(text);
    return [left, right];
  };
  return [
    ...namesIn(objective?.value ?? 0),
    ...[...constraints.values()].flatMap((text) => namesIn(text, sides)),
  ];
}

/** Without a selection it reads everything. */
export function readResults(spec: Spec, names: Names, reducers: Reducers, selection?: Selection): Results {
  const { reader } = names;
  const expressions = selection?.expressions ?? [];
  const { goals, outputs } = selection ?? { goals: true, outputs: [...spec.outputs.keys()] };
  const resultReader = new ResultReader(spec, names, reducers);
  const roots = [...outputs, ...(goals && selection ? namesInGoals(spec) : [])];
  const mentioned = expressions.flatMap(({ text }) => namesIn(text));
  for (const name of inOrderOfUse(spec.outputs, [...roots, ...mentioned])) names.outputs.find(name);
  if (goals && spec.objective) {
    const path = [spec.objective.key];
    const reading = reader.any(path, spec.objective.value, ANYTHING);
    if (reading) reader.attempt(path, () => resultReader.objective(reading));
  }
  for (const name of spec.outputs.keys()) {
    const reading = names.outputs.isRead(name) ? names.outputs.find(name) : undefined;
    if (reading) reader.attempt(['outputs', name], () => resultReader.output(name, reading));
  }
  for (const name of outputs.filter((name) => spec.parameters.has(name))) {
    const value = names.parameters.definitions.find(name);
    if (value !== undefined) resultReader.output(name, { value, uses: 0 });
  }
  for (const { path, text } of expressions) {
    const reading = reader.any(path, text, ANYTHING);
    if (reading) reader.attempt(path, () => resultReader.output(text, reading));
  }
  for (const [name, text] of goals ? spec.constraints : []) {
    const path = ['constraints', name];
    reader.attempt(path, () => resultReader.constraint(path, name, text));
  }
  return resultReader.complete();
}
