/** The curves of a problem, and its data columns where they are called with an argument. */
import type { Path } from '../../errors.js';
import { checkArity, evaluateScalar, type SyntaxOf } from '../../expr/formula.js';
import type { Node, Scalar } from '../../expr/graph.js';
import { add, apply, div, mul, sub } from '../../expr/scalar.js';
import { ExpressionError } from '../../expr/syntax.js';
import { knotAt, knotName, pathForKnot } from '../../format/curves.js';
import type { CurveSpec, Spec } from '../../format/spec.js';
import type { Column, Data } from './data.js';
import { Definitions } from './definitions.js';
import type { Parameters } from './parameters.js';
import { PiecewiseCurve } from './piecewise-curve.js';
import { AlreadyReported, DIFFERENTIABLE, type Field, type Reader } from './reader.js';

export interface CurveContext {
  reader: Reader;
  parameters: Parameters;
  data: Data;
  time: Node;
}

/** A curve, and how an argument turns into its x. */
interface Callable {
  curve: PiecewiseCurve;
  scaled?(argument: Scalar): Scalar;
}

const shown = (x: Scalar, written: unknown): string =>
  String(typeof x === 'number' ? Number(x.toPrecision(6)) : written);

export class Curves {
  /** The times at which steps must end, for the curves that need no switches. */
  readonly breakpoints = new Set<number>();
  private readonly knots = new Definitions<Scalar[]>((name) => this.readKnots(name));
  private readonly curves = new Definitions<Callable>((name) => this.read(name));
  private readonly columns = new Map<Column, Callable>();

  constructor(
    private readonly spec: Spec,
    private readonly context: CurveContext,
  ) {}

  /** Also those that nothing calls, so that their mistakes are found. */
  readAll(): void {
    for (const name of this.spec.curves.keys()) this.curves.find(name);
  }

  /** The value of `x` in a field that gives the values of a curve. */
  knotOf({ path }: Field, offset: number): Scalar | undefined {
    const index = knotAt(path);
    return index === undefined ? undefined : this.knots.get(String(path[1]), offset)[index];
  }

  /** Undefined unless the name is a curve's, or has the form `owner.name`. */
  call(syntax: SyntaxOf<'call'>, field: Field): Scalar | undefined {
    const { name, start } = syntax;
    if (this.spec.broken.has(name.split('.')[0])) throw new AlreadyReported();
    if (!this.spec.curves.has(name) && !name.includes('.')) return undefined;
    const column = name.includes('.') ? this.column(syntax) : undefined;
    checkArity(syntax, 1);
    const argument = evaluateScalar(syntax.args[0], field);
    const { data, time } = this.context;
    if (column && argument === time) return apply(data.curve(column), time);

    const { curve, scaled } = column ? this.through(column, start) : this.curves.get(name, start);
    const x = scaled?.(argument) ?? argument;
    const steady = curve.overTime(x, time, this.mayBeDifferentiated(field));
    for (const knotTime of steady?.times ?? []) this.breakpoints.add(knotTime);
    const value = steady?.value ?? curve.at(x);
    if (Number.isFinite(x) && Number.isNaN(value))
      throw new ExpressionError(`This ${curve.fault}.`, 'Extend it, or change the argument.', start);
    return value;
  }

  /** `der` differentiates its argument, and the equations of motion differentiate whatever constrains the positions. */
  private mayBeDifferentiated({ path, allowance }: Field): boolean {
    const { drivers, contacts, joints } = this.spec;
    const isConstrained =
      drivers.size + contacts.size > 0 || [...joints.values()].some(({ type }) => type === 'equation');
    return allowance === DIFFERENTIABLE || (isConstrained && path[0] !== 'forces');
  }

  private column({ name: written, start }: SyntaxOf<'call'>): Column {
    const [owner, name] = written.split('.');
    if (this.spec.data.has(owner))
      return this.context.data.column(owner, { name, nameStart: start + owner.length + 1 });
    const cause = `"${written}" is no column of data, so it takes no argument.`;
    throw new ExpressionError(cause, 'To multiply, put a * before the bracket.', start);
  }

  private through(column: Column, offset: number): Callable {
    const { name, times: x, values: y } = column;
    if (x.length < 2)
      throw new ExpressionError(`The column "${name}" has one row.`, 'Give it two or more.', offset);
    const fault = `reads the data ${name} outside its range, ${x[0]} to ${x.at(-1)}`;
    if (!this.columns.has(column))
      this.columns.set(column, {
        curve: new PiecewiseCurve({ x, y, fault, shape: 'cubic', periodic: false }),
      });
    return this.columns.get(column) as Callable;
  }

  private readKnots(name: string): Scalar[] | undefined {
    const { x, count, periodic } = this.spec.curves.get(name) as CurveSpec;
    const { reader } = this.context;
    const path = ['curves', name, 'x'];
    const requireRise = (from: Scalar, to: Scalar, at: Path): void =>
      reader.requirePositive(
        sub(to, from),
        at,
        `The knots of "${name}" do not rise here.`,
        'Put each x above the one before.',
      );
    if (Array.isArray(x)) {
      const knots = x.map((knot, i) => reader.scalar([...path, i], knot));
      knots.slice(1).forEach((knot, i) => requireRise(knots[i], knot, [...path, i + 1]));
      return knots.some(Number.isNaN) ? undefined : knots;
    }
    const [from, to] = (['from', 'to'] as const).map((key) => reader.scalar([...path, key], x[key]));
    requireRise(from, to, [...path, 'to']);
    const last = periodic ? count : count - 1;
    const knot = (i: number): Scalar => (i === last ? to : add(from, div(mul(i, sub(to, from)), last)));
    return [from, to].some(Number.isNaN) ? undefined : Array.from({ length: last + 1 }, (_, i) => knot(i));
  }

  private readValues(name: string, { y, count, periodic }: CurveSpec): Scalar[] {
    const { reader, parameters } = this.context;
    const values = Array.from({ length: count }, (_, i) => {
      if (y === undefined) return (parameters.definitions.find(knotName(name, i)) ?? NaN) as Scalar;
      return reader.scalar(pathForKnot(['curves', name, 'y'], y, i), Array.isArray(y) ? y[i] : y);
    });
    return periodic ? [...values, values[0]] : values;
  }

  private read(name: string): Callable | undefined {
    const spec = this.spec.curves.get(name) as CurveSpec;
    const x = this.knots.find(name);
    const y = this.readValues(name, spec);
    if (!x || y.some(Number.isNaN)) return undefined;
    const [from, to] = [x[0], x[x.length - 1]];
    const written = Array.isArray(spec.x) ? [spec.x[0], spec.x.at(-1)] : [spec.x.from, spec.x.to];
    const fault = `reads the curve "${name}" outside its range, ${shown(from, written[0])} to ${shown(to, written[1])}`;
    if (Array.isArray(spec.x) || (typeof from === 'number' && typeof to === 'number'))
      return { curve: new PiecewiseCurve({ ...spec, x, y, fault }) };
    // Even knots that move with parameters stand still on a scale from 0 to 1.
    const curve = new PiecewiseCurve({ ...spec, x: x.map((_, i) => i / (x.length - 1)), y, fault });
    return { curve, scaled: (argument) => div(sub(argument, from), sub(to, from)) };
  }
}
