/** A curve as a function of any expression. Its value is one polynomial, whose coefficients are looked up at run time. */
import { partialBy } from '../../expr/derivative.js';
import type { Node, Scalar } from '../../expr/graph.js';
import type { External } from '../../expr/operations.js';
import { exceeds, mod } from '../../expr/piecewise.js';
import { add, apply, mul, sub, sum } from '../../expr/scalar.js';
import { replacing } from '../../expr/substitute.js';
import { intervals, knotBefore } from '../../expr/switches.js';
import { entry, table } from '../../expr/table.js';
import type { CurveSpec } from '../../format/spec.js';
import { piecesOf } from './spline.js';

/** An argument may pass an end by this share of the range, as one that only reaches it does by integration error. */
const SLACK = 1e-6;

export interface CurveShape extends Pick<CurveSpec, 'shape' | 'periodic'> {
  /** A periodic curve has the end of its period among these. */
  x: readonly Scalar[];
  y: readonly Scalar[];
  /** What an expression does that is off the curve, for the message. */
  fault: string;
}

const isNumber = (x: Scalar): x is number => typeof x === 'number';

function stepwise(name: string, evaluate: (x: number) => number, fault?: string): External {
  return { name, evaluate, partial: () => 0, fault };
}

export class PiecewiseCurve {
  private readonly knots: Node;
  private readonly coefficients: Node;
  private readonly order: number;
  /** The interval of an argument, as a switch. It is −1 before the first and one too many past the last. */
  private readonly branchOf: (x: Scalar) => Scalar;
  private readonly liveBranch?: External;
  private readonly nearestInterval: External;
  /** 1 on the curve, and NaN off it. */
  private readonly isOn: External;

  constructor(private readonly curve: CurveShape) {
    const { x, y, fault } = curve;
    const pieces = piecesOf(x, y, curve);
    const last = pieces.length - 1;
    this.knots = table(x);
    this.coefficients = table(pieces.flat());
    this.order = pieces[0].length;
    this.nearestInterval = stepwise('interval', (branch) => (branch > 0 ? Math.min(branch, last) : 0));
    this.isOn = stepwise('curve', (branch) => (branch >= 0 && branch <= last ? 1 : NaN), fault);

    const slack = mul(SLACK, sub(x[last + 1], x[0]));
    const edges = x.map((knot, i) => add(knot, i === 0 ? mul(-1, slack) : i > last ? slack : 0));
    if (edges.every(isNumber)) {
      this.branchOf = intervals(edges);
      this.liveBranch = stepwise('interval', (value) => knotBefore(edges, value));
    } else this.branchOf = (argument) => sub(sum(edges.map((edge) => exceeds(argument, edge))), 1);
  }

  get fault(): string {
    return this.curve.fault;
  }

  at(argument: Scalar): Scalar {
    const { x, periodic } = this.curve;
    const within = periodic ? add(x[0], mod(sub(argument, x[0]), sub(x[x.length - 1], x[0]))) : argument;
    return this.piece(within, this.branchOf(within));
  }

  /**
   * Where a curve is read at a steady rate, the times of its knots are known beforehand. If nothing jumps at them, it
   * is enough that steps end there, which costs less than finding a switch. Only a cubic spline can be differentiated
   * twice without a jump.
   */
  overTime(
    argument: Scalar,
    time: Node,
    isDifferentiated: boolean,
  ): { value: Scalar; times: number[] } | undefined {
    const { x, shape, periodic } = this.curve;
    const jumps = isDifferentiated && shape !== 'cubic';
    if (!this.liveBranch || jumps || periodic || isNumber(argument) || argument.tags !== time.tags)
      return undefined;
    const [rate, start] = [partialBy(time).one(argument), replacing(time.tags, () => 0).one(argument)];
    if (!isNumber(rate) || !isNumber(start) || rate === 0) return undefined;
    const times = x.map((knot) => ((knot as number) - start) / rate);
    return { value: this.piece(argument, apply(this.liveBranch, argument)), times };
  }

  /** A step looks a little past a switch with the old branch, so it is the branch that says what is off the curve. */
  private piece(argument: Scalar, branch: Scalar): Scalar {
    const isOn = apply(this.isOn, branch);
    if (Number.isNaN(isOn)) return NaN;
    const interval = apply(this.nearestInterval, branch);
    const s = sub(argument, entry(this.knots, interval));
    let value: Scalar = 0;
    for (let power = this.order - 1; power >= 0; power--)
      value = add(mul(value, s), entry(this.coefficients, add(mul(this.order, interval), power)));
    return mul(isOn, value);
  }
}
