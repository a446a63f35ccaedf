/** The reducers, which turn signals into results. Each becomes a variable that the run fills in. */
import type { Path } from '../../errors.js';
import { checkArity, type SyntaxOf } from '../../expr/formula.js';
import { dependsOn, type Node, type Scalar } from '../../expr/graph.js';
import { choose, exceeds } from '../../expr/piecewise.js';
import { add, apply, div, neg, root, square, sub, sum } from '../../expr/scalar.js';
import { Substitution } from '../../expr/substitute.js';
import type { Switches } from '../../expr/switches.js';
import { ExpressionError, type Syntax } from '../../expr/syntax.js';
import { asScalar, components, isVector, mapValue, type Value } from '../../expr/value.js';
import { AXIS_NAMES } from '../../expr/vector.js';
import { counted, formatCount } from '../../limits.js';
import { analysisOf } from '../analysis.js';
import type { Column, Data } from '../names/data.js';
import { AlreadyReported, type Allowance, type Field, type Reader } from '../names/reader.js';
import type { Spec } from '../../format/spec.js';
import type { AnalysisSettings } from '../settings.js';
import { distributePeak, distributeReading } from './distribute.js';
import { AUXILIARY, CONSTANT, REDUCED, SIGNAL, START } from '../tags.js';
import { readCycle } from './cycle.js';
import { Distinct } from './distinct.js';
import type { Latch } from './latch.js';
import { BEGINNING, END, Times } from './times.js';

/** `signal`, `integrand`, `latch` and the times are positions in the lists of `Reducers`. */
export type Reducer = { variable: Node } & (
  | { kind: 'at'; signal: number; time: number }
  /** From the start of the run. */
  | { kind: 'integral'; integrand: number; time: number }
  | { kind: 'peak'; signal: number; from: number; to: number }
  | { kind: 'misfit'; signal: number; column: Column; text: string }
  | { kind: 'when'; latch: number }
  | { kind: 'isSet'; latch: number }
  /** One of the model's `Vibrations`, by the name of its function. */
  | { kind: 'vibration'; name: string; place: number }
);

export type ReducerOf<Kind> = Extract<Reducer, { kind: Kind }>;

type Window = readonly [from: number, to: number];

type WithoutVariable<T> = T extends unknown ? Omit<T, 'variable'> : never;

/** These take a signal, or a signal and the two ends of a window. */
const WINDOWED = ['integral', 'mean', 'rms', 'std', 'peak', 'trough'];

export const REDUCER_NAMES = [...WINDOWED, 'initial', 'final', 'at', 'misfit', 'when'];

export const REDUCIBLE: Allowance = {
  tags: SIGNAL | START,
  remedy: 'Only initial(…) may stand inside another reducer; combine other results outside it.',
};

const OTHERWISE: Allowance = {
  tags: REDUCED | START,
  remedy: 'Give a number or a result, such as final(t).',
};

function checkArguments(syntax: SyntaxOf<'call'>): void {
  const { name, args, start } = syntax;
  if (name === 'when') return checkArity(syntax, Math.min(Math.max(args.length, 1), 2));
  if (!WINDOWED.includes(name)) return checkArity(syntax, name === 'at' || name === 'misfit' ? 2 : 1);
  if (args.length === 1 || args.length === 3) return;
  const cause = `${name}(…) takes 1 argument, or 3 with a window, not ${args.length}.`;
  throw new ExpressionError(cause, `Write ${name}(x) or ${name}(x, from, to); decimals take a point.`, start);
}

export class Reducers {
  readonly list: Reducer[] = [];
  readonly integrands = new Distinct();
  readonly signals = new Distinct();
  readonly times: Times;
  readonly latches: Latch[] = [];
  /** The latch of `analysis.until`, or of the turn that `analysis.cycle` makes. */
  readonly until?: Latch;
  /** The angle of `analysis.cycle`. */
  cycle?: Scalar;
  /** The constants that `initial(…)` stands for, each with its signal. */
  readonly starts = new Map<Node, Scalar>();
  /** For each component under `std`: the control that it is measured from, its mean from there, and the whole variance. */
  readonly spreads: { origin: Node; mean: Scalar; variance: Scalar }[] = [];
  /** What the reducers read, by its text, for plots. */
  readonly shown = new Map<string, Scalar>();
  private readonly known = new Map<string, Node>();
  private readonly startOf = new Map<Scalar, Node>();
  private readonly atStart = new Substitution((node) => this.starts.get(node));

  constructor(
    private readonly spec: Spec,
    private readonly switches: Switches,
    private readonly reader: Reader,
    private readonly data: Data,
    private readonly settings: AnalysisSettings,
  ) {
    const { start, duration } = settings;
    const key = spec.analysis.cycle === undefined ? 'until' : 'cycle';
    const text = spec.analysis[key];
    const until = (this.until = text === undefined ? undefined : this.newLatch(NaN, ['analysis', key], text));
    // A cycle that does not make its turn fails, so its duration is never its end.
    const end = !until ? duration : key === 'cycle' ? until.time : choose(until.isSet, until.time, duration);
    this.times = new Times(reader, this.latches, start, duration, end);
  }

  /** The condition of `analysis.until` may name any output, so it is read after them. */
  readUntil(): void {
    const { until } = this;
    if (!until) return;
    if (this.spec.analysis.cycle === undefined) {
      until.condition = this.reader.condition(until.path, until.text, REDUCIBLE);
      return;
    }
    this.cycle = readCycle(this.reader, until.path, until.text);
    const turned = sub(this.cycle, this.initial(this.cycle));
    until.condition = add(exceeds(turned, 2 * Math.PI), exceeds(-2 * Math.PI, turned));
  }

  call(syntax: SyntaxOf<'call'>, field: Field): Value {
    const { name, args } = syntax;
    checkArguments(syntax);
    const isStatic = !analysisOf(this.spec).hasTime;
    if (isStatic && name !== 'initial' && name !== 'final') {
      const remedy = `Remove ${name}(…): every output is then a result as it stands.`;
      throw new ExpressionError('Statics has no motion to reduce over.', remedy, syntax.start);
    }
    field.use(name === 'initial' ? START : isStatic ? SIGNAL : REDUCED, syntax);
    if (name === 'when') return this.when(args, field);
    const { value } = field.read(args[0], REDUCIBLE);
    this.reader.keep(field.path, value);
    if (name === 'initial') return mapValue(value, (x) => this.initial(x));
    if (isStatic) return value;
    this.show(field.textOf(args[0]), value);
    return this.reduce(syntax, value, field);
  }

  /** A new variable, which the linearize stage fills in. */
  vibration(name: string): Node {
    return this.variable({ kind: 'vibration', name, place: this.list.length });
  }

  final(x: Scalar): Scalar {
    return this.at(x, END);
  }

  private reduce({ name, args }: SyntaxOf<'call'>, value: Value, field: Field): Value {
    const scalar = (): Scalar => asScalar(value, args[0].start);
    if (name === 'final') return mapValue(value, (x) => this.final(x));
    if (name === 'misfit') return this.misfit(scalar(), args, field);
    if (name === 'at') {
      const time = this.times.read(args[1], field);
      return mapValue(value, (x) => this.at(x, time));
    }
    const window = this.times.readWindow(args.slice(1), field);
    switch (name) {
      case 'integral':
        return mapValue(value, (x) => this.integral(x, window));
      case 'mean':
        return mapValue(value, (x) => this.mean(x, window));
      case 'rms':
        return root(this.mean(sum(components(value).map(square)), window));
      case 'std':
        return this.deviation(components(value), window);
      case 'peak':
        return this.peak(scalar(), window);
      default:
        return neg(this.peak(neg(scalar()), window));
    }
  }

  private when([condition, otherwise]: readonly Syntax[], field: Field): Scalar {
    const weight = field.readCondition(condition, REDUCIBLE);
    const latch =
      this.latches.find((known) => known.condition === weight) ??
      this.newLatch(weight, field.path, field.textOf(condition));
    if (otherwise)
      return choose(
        latch.isSet,
        latch.time,
        asScalar(field.read(otherwise, OTHERWISE).value, otherwise.start),
      );
    if (!latch.isRequired) Object.assign(latch, { isRequired: true, path: field.path });
    return latch.time;
  }

  private newLatch(condition: Scalar, path: Path, text: string): Latch {
    const [time, isSet] = (['when', 'isSet'] as const).map((kind) =>
      this.variable({ kind, latch: this.latches.length }),
    );
    const latch = {
      control: this.switches.newControl(),
      condition,
      time,
      isSet,
      isRequired: false,
      path,
      text,
    };
    this.latches.push(latch);
    return latch;
  }

  private initial(x: Scalar): Scalar {
    if (!dependsOn(x, SIGNAL)) return x;
    const variable = this.startOf.get(x) ?? this.switches.time.graph.variable(CONSTANT);
    this.startOf.set(x, variable);
    this.starts.set(variable, this.atStart.one(x));
    return variable;
  }

  private integral(x: Scalar, window: Window): Scalar {
    const integrand = this.integrands.indexOf(this.times.confine(x, this.switches.time, window));
    const upTo = (time: number): Scalar =>
      time === BEGINNING ? 0 : this.variable({ kind: 'integral', integrand, time });
    return sub(upTo(window[1]), upTo(window[0]));
  }

  private mean(x: Scalar, window: Window): Scalar {
    const [from, to] = window.map((time) => this.times.items[time]);
    return div(this.integral(x, window), sub(to, from));
  }

  /** The variance is the same about any origin. One near the signal keeps a large mean from cancelling. */
  private deviation(parts: readonly Scalar[], window: Window): Scalar {
    const varying = parts.filter((x) => dependsOn(x, SIGNAL));
    const origins = this.switches.time.graph.variables(varying.length, AUXILIARY);
    const shifted = varying.map((x, i) =>
      sub(x, add(origins[i], window[0] === BEGINNING ? apply('hold', this.initial(x)) : 0)),
    );
    const means = shifted.map((x) => this.mean(x, window));
    const variance = sub(this.mean(sum(shifted.map(square)), window), sum(means.map(square)));
    this.spreads.push(...origins.map((origin, i) => ({ origin, mean: means[i], variance })));
    return root(apply('max', variance, 0));
  }

  private peak(signal: Scalar, [from, to]: Window): Scalar {
    return distributePeak(signal, (x) =>
      dependsOn(x, SIGNAL) ? this.variable({ kind: 'peak', signal: this.signals.indexOf(x), from, to }) : x,
    );
  }

  private at(signal: Scalar, time: number): Scalar {
    return distributeReading(signal, (x) => {
      if (x === this.switches.time) return this.times.items[time];
      return dependsOn(x, SIGNAL) ? this.variable({ kind: 'at', signal: this.signals.indexOf(x), time }) : x;
    });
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
    const duration = typeof this.settings.duration === 'number' ? this.settings.duration : Infinity;
    const outside = [...times.keys()].filter((i) => times[i] < 0 || times[i] > duration * (1 + 1e-12));
    const more = outside.length > 1 ? ` (rows outside it: ${formatCount(outside.length)})` : '';
    const i = outside[0] ?? times.length - 1;
    const where = `Row ${rows[i]} of ${file ?? `"${table}"`} is at t = ${times[i]}, outside the run${more}.`;
    this.times.requireWithinRun(
      times[i],
      field.path,
      where,
      'The run goes from 0 to analysis.duration: lengthen it, or remove such rows. If the times have another zero or unit, give "start" or "scale" under "data".',
    );
    if (this.settings.start !== 0) {
      const early = `The first row of ${file ?? `"${table}"`} is at t = ${times[0]}, outside the run.`;
      this.times.requireWithinRun(times[0], field.path, early, 'Start the run sooner, or remove such rows.');
    }
    if (emptyCells === 0) return;
    const cause = `misfit(…) skips ${counted(emptyCells, 'empty cell')} of ${name}.`;
    this.reader.warnings.push({ path: ['data', table], cause, remedy: 'Fill them if they should count.' });
  }

  private show(text: string, value: Value): void {
    if (isVector(value)) value.forEach((x, i) => this.shown.set(`${text}.${AXIS_NAMES[i]}`, x));
    else this.shown.set(text, value);
  }

  private variable(reducer: WithoutVariable<Reducer>): Node {
    const key = JSON.stringify(reducer.kind === 'misfit' ? [reducer.signal, reducer.column.name] : reducer);
    const known = this.known.get(key);
    if (known) return known;
    const variable = this.switches.time.graph.variable(REDUCED);
    this.known.set(key, variable);
    this.list.push({ ...reducer, variable });
    return variable;
  }
}
