/** The signals of one run, each with its data, its windows, its marks and its limits. */
import type { PlotSpec } from '../../format/spec.js';
import type { Trace } from '../../problem/trace.js';
import type { Series } from '../../problem/types.js';
import { formatQuantity, RELATIONS } from '../format.js';
import { locateTime } from '../scene/places.js';
import { everyNth } from '../scene/scene.js';
import type { Units } from '../units.js';
import type { Reading } from './readings.js';
import { holds, type Limit, type Recording, type Signal, type SignalPlot } from './recording.js';

const MOST_MEASURED_POINTS = 3000;
/** These give a value on the scale of their signal, so a limit on one can be drawn on it. */
const ON_SCALE = ['peak', 'trough', 'at', 'initial', 'final', 'mean', 'rms'];
const AT_ONE_TIME = ['peak', 'trough', 'at', 'final'];
const MIRRORED = { '<=': '>=', '>=': '<=', '==': '==' } as const;

/** The even samples and the two sides of each jump, in order of time. A sample at a jump lies before it. */
export function withJumps(series: Series): Omit<Series, 'jumps'> {
  const { jumps, measured } = series;
  const times = [...series.t, ...jumps.t];
  const order = [...times.keys()].sort((a, b) => times[a] - times[b]);
  const merged = <Item>(
    even: Record<string, Item[]>,
    sides: Record<string, Item[]>,
  ): Record<string, Item[]> =>
    Object.fromEntries(
      Object.entries(even).map(([name, items]) => [
        name,
        order.map((i) => items[i] ?? sides[name][i - items.length]),
      ]),
    );
  return {
    t: order.map((i) => times[i]),
    signals: merged(series.signals, jumps.signals),
    reduced: merged(series.reduced, jumps.reduced),
    poses: merged(series.poses, jumps.poses),
    measured,
  };
}

/** The limits on a reading, over this range. `component` is empty, or such as `.x`. */
export function limitsOf(
  { limits, reducer, isAbsolute }: Reading,
  constraints: Recording['constraints'],
  range: [number, number],
  component = '',
): Limit[] {
  return limits.flatMap(({ constraint: name, side, sign }) => {
    const constraint = constraints.find((each) => each.name === name + component);
    if (!constraint) return [];
    const value = sign * (side === 'left' ? constraint.limit : constraint.value);
    const relation = (side === 'left') === sign > 0 ? constraint.relation : MIRRORED[constraint.relation];
    const subject = reducer === 'mean' || reducer === 'rms' ? `${reducer} ` : '';
    const label = `${subject}${RELATIONS[relation]} ${formatQuantity(value, constraint.unit, 4)} (${name})`;
    const limit = { label, value, range, isMet: holds(constraint), isLower: relation === '>=' };
    return isAbsolute ? [limit, { ...limit, label: '', value: -value }] : [limit];
  });
}

export interface SignalSources {
  series: Omit<Series, 'jumps'>;
  trace: Trace;
  readings: readonly Reading[];
  plots: readonly PlotSpec[];
  constraints: Recording['constraints'];
  units: Units;
  /** The texts that are in the series only for the drawing or for `plots`. */
  unlisted: ReadonlySet<string>;
}

/** What follows `text` in the name of one of its signals: nothing, or a component. */
function componentOf(name: string, text: string): string | undefined {
  return name === text || (name.slice(0, -2) === text && /\.[xyz]$/.test(name))
    ? name.slice(text.length)
    : undefined;
}

export class SignalList {
  private readonly columns: Map<string, number[]>;
  /** Where no goal reads this run, the outputs that are results tell which signals matter. */
  private readonly leading: readonly Reading[];

  constructor(private readonly sources: SignalSources) {
    const { series, trace, readings, plots } = sources;
    const all = new Map(Object.entries({ ...series.signals, ...series.reduced }));
    const plotted = plots.flatMap(({ x, y }) => [x, ...y]).map(({ text }) => text);
    for (const text of plotted) {
      const level = trace.results.get(text);
      if (level !== undefined)
        all.set(
          text,
          series.t.map(() => level),
        );
    }
    const isRedundant = (name: string, values: number[]): boolean =>
      name === 't' ||
      readings.some(({ isAbsolute, signal }) => isAbsolute && name === `abs(${signal})`) ||
      (name.endsWith('.z') && all.has(`${name.slice(0, -2)}.x`) && values.every((z) => z === 0));
    this.columns = new Map(
      [...all].filter(([name, values]) => plotted.includes(name) || !isRedundant(name, values)),
    );
    this.leading = readings.some(({ isGoal }) => isGoal) ? readings.filter(({ isGoal }) => isGoal) : readings;
  }

  signals(): Signal[] {
    return [...this.columns].map(([name, values]) => this.signal(name, values));
  }

  /** A vector along x gives a plot for each of its components. */
  plots(): SignalPlot[] {
    const names = (text: string): string[] =>
      this.columns.has(text) ? [text] : [...this.columns.keys()].filter((name) => componentOf(name, text));
    return this.sources.plots
      .flatMap(({ title, x, y }) =>
        (x.text === 't' ? ['t'] : names(x.text)).map((across) => ({
          title,
          x: across,
          y: y.flatMap(({ text }) => names(text)),
        })),
      )
      .filter(({ y }) => y.length > 0);
  }

  private signal(name: string, values: number[]): Signal {
    const { series, readings, units } = this.sources;
    const measured = series.measured
      .filter(({ signal }) => signal === name)
      .map(({ column, t, values: rows }) => ({
        column,
        t: everyNth(t, MOST_MEASURED_POINTS),
        values: everyNth(rows, MOST_MEASURED_POINTS),
      }));
    const signal: Signal = {
      name,
      unit: units.of(name),
      role: this.roleOf(name),
      values,
      measured,
      windows: [],
      marks: [],
      limits: [],
    };
    for (const reading of readings) {
      const component = componentOf(name, reading.signal);
      if (component !== undefined) this.annotate(signal, reading, component);
    }
    return signal;
  }

  private roleOf(name: string): Signal['role'] {
    const isNamed = (text: string): boolean => componentOf(name, text) !== undefined;
    const isRead = ({ signal, mentions }: Reading): boolean => isNamed(signal) || mentions.some(isNamed);
    if (this.leading.some(isRead)) return 'goal';
    const isUnlisted = [...this.sources.unlisted].some(isNamed) && !this.sources.readings.some(isRead);
    return isUnlisted ? 'plotted' : 'other';
  }

  private annotate(signal: Signal, reading: Reading, component: string): void {
    const { series, trace, constraints } = this.sources;
    const { reducer, text, isAbsolute } = reading;
    const end = series.t[series.t.length - 1];
    const given = reading.times.map((time) => trace.results.get(time) ?? NaN);
    const instant = { at: given[0], initial: 0, final: end }[reducer];
    const [from, to] = instant === undefined ? [given[0] ?? 0, given[1] ?? end] : [instant, instant];
    if (Number.isNaN(from + to)) return;
    if (given.length === 2 && (from > 0 || to < end)) signal.windows.push([from, to]);
    if (ON_SCALE.includes(reducer))
      signal.limits.push(...limitsOf(reading, constraints, [from, to], component));

    const [time, value] = [instant ?? trace.peakTimes.get(text), trace.results.get(text + component)];
    if (!AT_ONE_TIME.includes(reducer) || time === undefined || value === undefined) return;
    const isNegative = isAbsolute && signal.values[locateTime(series.t, time).index] < 0;
    signal.marks.push({ reducer, time, value: isNegative ? -value : value });
  }
}
