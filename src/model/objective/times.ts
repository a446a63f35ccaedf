/** The times at which reducers read: expressions of the parameters and of the times of latches. */
import type { Path } from '../../errors.js';
import { dependsOn, variablesIn, type Scalar } from '../../expr/graph.js';
import { exceeds } from '../../expr/piecewise.js';
import { add, apply, gate, mul, sub } from '../../expr/scalar.js';
import { controlValue } from '../../expr/switches.js';
import { ExpressionError, type Syntax } from '../../expr/syntax.js';
import { asScalar } from '../../expr/value.js';
import type { Allowance, Field, Reader } from '../names/reader.js';
import { REDUCED } from '../tags.js';
import { Distinct } from './distinct.js';
import type { Latch } from './latch.js';

/** The positions of the run's end and of its start among the times. */
export const END = 0;
export const BEGINNING = 1;

const OF_EVENTS: Allowance = {
  tags: REDUCED,
  remedy: 'A time may use only parameters, when(…) and final(t).',
};

/** An integrand is switched on this share of the run before its window, and off as much after it. */
const MARGIN = 1e-9;

export class Times extends Distinct {
  /** Where each time was written. */
  readonly sources = new Map<number, Path>();
  readonly windows: [from: number, to: number][] = [];

  constructor(
    private readonly reader: Reader,
    private readonly latches: readonly Latch[],
    private readonly start: Scalar,
    private readonly duration: Scalar,
    end: Scalar,
  ) {
    super();
    this.indexOf(end);
    // In statics the end is 0 too.
    if (this.indexOf(start) === END) this.items.push(start);
  }

  read(syntax: Syntax, field: Field): number {
    const time = asScalar(field.read(syntax, OF_EVENTS).value, syntax.start);
    const isOfLatch = (x: Scalar): boolean =>
      this.latches.some((latch) => latch.time === x || latch.isSet === x);
    if (!variablesIn([time], REDUCED).every(isOfLatch)) {
      throw new ExpressionError(
        `"${field.textOf(syntax)}" depends on a result of the run.`,
        OF_EVENTS.remedy,
        syntax.start,
      );
    }
    this.reader.keep(field.path, time);
    const cause = `The time ${field.textOf(syntax)} is outside the run.`;
    if (!dependsOn(time, REDUCED))
      this.requireWithinRun(
        time,
        field.path,
        cause,
        this.start === 0
          ? 'Choose a time from 0 to the duration, or lengthen the run.'
          : 'Choose a time from that of "from" to the end, or lengthen the run.',
      );
    const index = this.indexOf(time);
    this.sources.set(index, field.path);
    return index;
  }

  /** The whole run, unless the ends are given. */
  readWindow(ends: readonly Syntax[], field: Field): [from: number, to: number] {
    if (ends.length === 0) return [BEGINNING, END];
    const [from, to] = ends.map((end) => this.read(end, field));
    const length = sub(this.items[to], this.items[from]);
    const cause = `The window from ${field.textOf(ends[0])} to ${field.textOf(ends[1])} ends before it starts.`;
    if (!dependsOn(length, REDUCED))
      this.reader.requireNonNegative(length, field.path, cause, 'Put the earlier time first.');
    this.windows.push([from, to]);
    return [from, to];
  }

  /**
   * x within the window, and 0 outside it as far as that is known in time. An integral over a window is the difference
   * of two running integrals, and this keeps what lies outside from swamping it, or from making it NaN.
   */
  confine(x: Scalar, t: Scalar, [from, to]: readonly [number, number]): Scalar {
    const isPast = (index: number, side: number): Scalar | undefined => {
      const time = this.items[index];
      const latch = this.latches.find((candidate) => candidate.time === time);
      if (latch) return controlValue(latch.control);
      const margin = mul(
        MARGIN,
        apply('hold', this.duration === Infinity ? time : sub(this.duration, this.start)),
      );
      return dependsOn(time, REDUCED) ? undefined : exceeds(t, add(apply('hold', time), mul(side, margin)));
    };
    const hasOpened = (from === BEGINNING ? undefined : isPast(from, -1)) ?? 1;
    const hasClosed = (to === END ? undefined : isPast(to, 1)) ?? 0;
    return gate(mul(hasOpened, sub(1, hasClosed)), x);
  }

  /** The slack allows for rounding, as in 3 · 0.1 against 0.3. */
  requireWithinRun(time: Scalar, path: Path, cause: string, remedy: string): void {
    const slack = this.duration === Infinity ? 0 : mul(1e-12, apply('abs', this.duration));
    for (const margin of [sub(time, this.start), sub(this.duration, time)])
      this.reader.requireNonNegative(add(margin, slack), path, cause, remedy);
  }
}
