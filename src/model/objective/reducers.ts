/** The reducers, which turn signals into results. Each becomes a variable that the run fills in. */
import { checkArity, type SyntaxOf } from '../../expr/formula.js';
import { dependsOn, type Graph, type Node, type Scalar } from '../../expr/graph.js';
import { add, apply, div, mul, neg, root, square, sub } from '../../expr/scalar.js';
import { Substitution } from '../../expr/substitute.js';
import { ExpressionError } from '../../expr/syntax.js';
import { asScalar, components, isVector, mapValue, type Value } from '../../expr/value.js';
import { AXIS_NAMES } from '../../expr/vector.js';
import { formatCount } from '../../limits.js';
import { analysisOf } from '../analysis.js';
import type { Column, Data } from '../names/data.js';
import { AlreadyReported, PARAMETERS, type Allowance, type Field, type Reader } from '../names/reader.js';
import type { Spec } from '../../format/spec.js';
import { CONSTANT, REDUCED, SIGNAL, START } from '../tags.js';

/** `signal`, `integrand` and `time` are positions in the lists of `Reducers`. */
export type Reducer = { variable: Node } & (
  | { kind: 'integral'; integrand: number }
  | { kind: 'at'; signal: number; time: number }
  | { kind: 'peak'; signal: number }
  | { kind: 'misfit'; signal: number; column: Column; text: string }
  /** The duration's value, without its derivative. */
  | { kind: 'duration' }
);

type WithoutVariable<T> = T extends unknown ? Omit<T, 'variable'> : never;

export const REDUCER_NAMES = [
  'integral',
  'mean',
  'rms',
  'initial',
  'final',
  'at',
  'peak',
  'trough',
  'misfit',
];

/** The position of the duration in `Reducers.times`. */
export const END = 0;

const REDUCIBLE: Allowance = {
  tags: SIGNAL | START,
  remedy: 'Only initial(…) may stand inside another reducer; combine other results outside it.',
};

/** A list without repeats. */
class Distinct {
  readonly items: Scalar[] = [];
  private readonly positions = new Map<Scalar, number>();

  indexOf(x: Scalar): number {
    if (!this.positions.has(x)) this.positions.set(x, this.items.push(x) - 1);
    return this.positions.get(x) as number;
  }
}

export class Reducers {
  readonly list: Reducer[] = [];
  readonly integrands = new Distinct();
  readonly signals = new Distinct();
  readonly times = new Distinct();
  /** The constants that `initial(…)` stands for, each with its signal. */
  readonly starts = new Map<Node, Scalar>();
  /** What the reducers read, by its text, for plots. */
  readonly shown = new Map<string, Scalar>();
  private readonly known = new Map<string, Node>();
  private readonly startOf = new Map<Scalar, Node>();
  private readonly atStart = new Substitution((node) => this.starts.get(node));

  constructor(
    private readonly spec: Spec,
    private readonly graph: Graph,
    private readonly reader: Reader,
    private readonly data: Data,
    private readonly duration: Scalar,
  ) {
    this.times.indexOf(duration);
  }

  call(syntax: SyntaxOf<'call'>, field: Field): Value {
    const { name, args } = syntax;
    checkArity(syntax, name === 'at' || name === 'misfit' ? 2 : 1);
    const isStatic = !analysisOf(this.spec).hasTime;
    if (isStatic && name !== 'initial' && name !== 'final') {
      const remedy = `Remove ${name}(…): every output is then a result as it stands.`;
      throw new ExpressionError('Statics has no motion to reduce over.', remedy, syntax.start);
    }
    field.use(name === 'initial' ? START : isStatic ? SIGNAL : REDUCED, syntax);
    const { value } = field.read(args[0], REDUCIBLE);
    this.reader.keep(field.path, value);
    if (name === 'initial') return mapValue(value, (x) => this.initial(x));
    if (isStatic) return value;
    this.show(field.textOf(args[0]), value);
    return this.reduce(syntax, value, field);
  }

  final(x: Scalar): Scalar {
    return this.at(x, END);
  }

  private reduce({ name, args }: SyntaxOf<'call'>, value: Value, field: Field): Value {
    const scalar = (): Scalar => asScalar(value, args[0].start);
    switch (name) {
      case 'integral':
        return mapValue(value, (x) => this.integral(x));
      case 'mean':
        return mapValue(value, (x) => div(this.integral(x), this.duration));
      case 'rms':
        return root(div(this.integral(components(value).map(square).reduce(add)), this.duration));
      case 'final':
        return mapValue(value, (x) => this.final(x));
      case 'peak':
        return this.peak(scalar());
      case 'trough':
        return neg(this.peak(neg(scalar())));
      case 'misfit':
        return this.misfit(scalar(), args, field);
      default: {
        const time = this.time(args[1], field);
        return mapValue(value, (x) => this.at(x, time));
      }
    }
  }

  private initial(x: Scalar): Scalar {
    if (!dependsOn(x, SIGNAL)) return x;
    const variable = this.startOf.get(x) ?? this.graph.variable(CONSTANT);
    this.startOf.set(x, variable);
    this.starts.set(variable, this.atStart.one(x));
    return variable;
  }

  /** Where the duration T is a variable, a term that is zero adds the derivative x(T) dT. */
  private integral(x: Scalar): Scalar {
    const integral = this.variable({ kind: 'integral', integrand: this.integrands.indexOf(x) });
    if (typeof this.duration === 'number') return integral;
    return add(integral, mul(this.final(x), sub(this.duration, this.variable({ kind: 'duration' }))));
  }

  /** The signal is integrated too, though only so that the steps are short enough to follow it. */
  private peak(x: Scalar): Scalar {
    if (!dependsOn(x, SIGNAL)) return x;
    this.integrands.indexOf(apply('hold', x));
    return this.variable({ kind: 'peak', signal: this.signals.indexOf(x) });
  }

  private at(x: Scalar, time: number): Scalar {
    return dependsOn(x, SIGNAL) ? this.variable({ kind: 'at', signal: this.signals.indexOf(x), time }) : x;
  }

  private time(syntax: SyntaxOf<'call'>['args'][number], field: Field): number {
    const time = asScalar(field.read(syntax, PARAMETERS).value, syntax.start);
    const cause = `The time ${field.textOf(syntax)} is outside the run.`;
    this.requireWithinRun(time, field, cause, 'Choose a time from 0 to the duration, or lengthen the run.');
    return this.times.indexOf(time);
  }

  private misfit(x: Scalar, [signal, source]: SyntaxOf<'call'>['args'], field: Field): Scalar {
    const owner = source.kind === 'member' && source.object.kind === 'name' ? source.object.name : '';
    if (this.spec.broken.has(owner)) throw new AlreadyReported();
    if (source.kind !== 'member' || !this.spec.data.has(owner)) {
      const remedy = 'Write it as name.column, with a name from "data".';
      throw new ExpressionError(
        'The second argument of misfit(…) is not a data column.',
        remedy,
        source.start,
      );
    }
    const column = this.data.column(owner, source);
    this.checkRows(column, field);
    return this.variable({
      kind: 'misfit',
      signal: this.signals.indexOf(x),
      column,
      text: field.textOf(signal),
    });
  }

  private checkRows({ name, file, table, times, rows, emptyCells }: Column, field: Field): void {
    const duration = typeof this.duration === 'number' ? this.duration : Infinity;
    const outside = [...times.keys()].filter((i) => times[i] < 0 || times[i] > duration * (1 + 1e-12));
    const more = outside.length > 1 ? ` (rows outside it: ${formatCount(outside.length)})` : '';
    const i = outside[0] ?? times.length - 1;
    const where = `Row ${rows[i]} of ${file ?? `"${table}"`} is at t = ${times[i]}, outside the run${more}.`;
    this.requireWithinRun(
      times[i],
      field,
      where,
      'The run goes from 0 to analysis.duration: lengthen it, or shift or remove such rows.',
    );
    if (emptyCells === 0) return;
    const cause = `misfit(…) skips ${formatCount(emptyCells)} empty cell${emptyCells === 1 ? '' : 's'} of ${name}.`;
    this.reader.warnings.push({ path: ['data', table], cause, remedy: 'Fill them if they should count.' });
  }

  /** The slack allows for rounding, as in 3 · 0.1 against 0.3. */
  private requireWithinRun(time: Scalar, { path }: Field, cause: string, remedy: string): void {
    const slack = mul(1e-12, this.duration);
    for (const margin of [time, sub(this.duration, time)]) {
      this.reader.requireNonNegative(add(margin, slack), path, cause, remedy);
    }
  }

  private show(text: string, value: Value): void {
    if (isVector(value)) value.forEach((x, i) => this.shown.set(`${text}.${AXIS_NAMES[i]}`, x));
    else this.shown.set(text, value);
  }

  private variable(reducer: WithoutVariable<Reducer>): Node {
    const key = JSON.stringify(reducer.kind === 'misfit' ? [reducer.signal, reducer.column.name] : reducer);
    const known = this.known.get(key);
    if (known) return known;
    const variable = this.graph.variable(REDUCED);
    this.known.set(key, variable);
    this.list.push({ ...reducer, variable });
    return variable;
  }
}
