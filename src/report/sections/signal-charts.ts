/** Signals over time, and the problem's own plots of one signal against another. */
import { formatNumber, formatQuantity, inUnit, withUnit } from '../format.js';
import type { Annotations } from '../plot/annotations.js';
import { annotatedPlot, type Curve } from '../plot/lines.js';
import { extent } from '../plot/scale.js';
import type { Run, Signal, SignalPlot } from '../record/recording.js';
import { locateTime } from '../scene/places.js';
import { FAINT, paletteColor } from '../svg.js';
import { runLabel, type Showing } from './showing.js';

export interface Chart {
  title: string;
  draw(width: number, height: number): string;
  /** Where the cursor stands at a time, and what to read out. It is a line unless there is a `y`. */
  cursor?(time: number): { x: number; y?: number; text: string };
}

/** With more cases than this, a plot shows only the chosen one. */
const MOST_CASES = 6;
const MOST_LABELLED_MARKS = 4;
const MOST_EVENTS = 100;

function signalOf(run: Run | undefined, name: string): Signal | undefined {
  return run?.signals.find((signal) => signal.name === name);
}

function valueAt({ scene }: Run, values: readonly number[], time: number): number {
  const { index, share } = locateTime(scene.t, time);
  return share === 0 ? values[index] : values[index] + share * (values[index + 1] - values[index]);
}

/** The events of the motion, and the results of `when` that fall at other times. */
function instantsOf({ events, whens }: Run): Run['whens'] {
  const listed = events
    .slice(0, MOST_EVENTS)
    .map(({ time, element, kind }) => ({ name: `${element}: ${kind}`, time }));
  return [...listed, ...whens.filter(({ time }) => !events.some((event) => event.time === time))];
}

/** Plots signals of one run against time, or against the signal `x`. */
class SignalChart implements Chart {
  private readonly signals: Signal[];
  private readonly across?: Signal;
  /** A smaller value of the first signal is only rounding, and is read out as 0. */
  private readonly rounding: number;

  constructor(
    readonly title: string,
    private readonly shown: Showing,
    private readonly plot: SignalPlot,
    private readonly isSmall = false,
  ) {
    this.signals = plot.y.map((name) => signalOf(shown.run, name) as Signal);
    this.across = signalOf(shown.run, plot.x);
    this.rounding = 1e-12 * Math.max(...extent([this.signals[0].values]).map(Math.abs));
  }

  draw(width: number, height: number): string {
    const { across, signals, shown } = this;
    const xLabel = across
      ? withUnit(across.name, across.unit)
      : withUnit('time', shown.design.recording.units.t);
    const yLabel = signals.length > 1 || this.plot.title ? this.commonLabel() : undefined;
    const curves = signals.flatMap((signal, i) => this.curves(signal, i));
    const unnamed = curves.map((curve) => ({ ...curve, label: undefined }));
    const options = { xLabel, yLabel, curves: this.isSmall ? unnamed : curves, width, height };
    return annotatedPlot(options, this.annotations());
  }

  cursor(time: number): { x: number; y?: number; text: string } {
    const [first] = this.signals;
    const value = valueAt(this.shown.run, first.values, time);
    const clean = Math.abs(value) < this.rounding ? 0 : value;
    const text = this.signals.length === 1 ? formatQuantity(clean, first.unit, 4) : '';
    return { x: this.xAt(time), y: this.across && inUnit(value, first.unit), text };
  }

  private commonLabel(): string | undefined {
    const [first, ...others] = this.signals;
    if (others.length === 0) return withUnit(first.name, first.unit);
    return others.every(({ unit }) => unit === first.unit) ? first.unit : undefined;
  }

  private xAt(time: number): number {
    const { across, shown } = this;
    return across ? inUnit(valueAt(shown.run, across.values, time), across.unit) : time;
  }

  private curveIn(run: Run | undefined, name: string, look: Omit<Curve, 'x' | 'y'>): Curve[] {
    const [signal, across] = [signalOf(run, name), signalOf(run, this.plot.x)];
    if (!run || !signal || (this.across && !across)) return [];
    return [
      {
        ...look,
        x: across ? inUnit(across.values, across.unit) : run.scene.t,
        y: inUnit(signal.values, signal.unit),
      },
    ];
  }

  /** A lone signal is shown in every case, each in its own colour. Of several signals, each has its own. */
  private curves({ name, unit, measured }: Signal, index: number): Curve[] {
    const { design, run, before, earlier } = this.shown;
    const { runs } = design.recording;
    const isLone = this.signals.length === 1;
    const hasCases = isLone && runs.length > 1 && runs.length <= MOST_CASES;
    const colorOf = (each: Run): string => paletteColor(hasCases ? runs.indexOf(each) : index);
    const isSame = `${signalOf(earlier, name)?.values}` === `${signalOf(run, name)?.values}`;
    const others = [
      ...(isSame && !isLone
        ? []
        : this.curveIn(earlier, name, {
            label: index === 0 ? before?.label : undefined,
            style: 'dashed',
            color: FAINT,
          })),
      ...(hasCases ? runs.filter((each) => each !== run) : []).flatMap((each) =>
        this.curveIn(each, name, { label: runLabel(each), color: `${colorOf(each)}66` }),
      ),
      ...measured.map(({ column, t, values }): Curve => ({
        label: `${column} (data)`,
        x: t.map((time) => this.xAt(time)),
        y: inUnit(values, unit),
        style: 'points',
        color: paletteColor(this.signals.length + index + (hasCases ? runs.length - 1 : 0)),
      })),
    ];
    const own = isLone
      ? hasCases
        ? runLabel(run)
        : design.label
      : withUnit(name, this.commonLabel() ? '' : unit);
    return [
      ...others,
      ...this.curveIn(run, name, {
        label: isLone && others.length === 0 ? undefined : own,
        color: colorOf(run),
      }),
    ];
  }

  private annotations(): Annotations {
    const { signals, across, shown } = this;
    const { t } = shown.run.scene;
    /** The stretch of the horizontal axis that a stretch of time covers. */
    const rangeOf = ([from, to]: readonly number[]): [number, number] => {
      const xs = [from, to, ...(across ? t.filter((time) => time > from && time < to) : [])].map((time) =>
        this.xAt(time),
      );
      return [Math.min(...xs), Math.max(...xs)];
    };
    const marks = signals.flatMap(({ marks, unit }) =>
      marks.map((mark) => ({ ...mark, value: inUnit(mark.value, unit) })),
    );
    const isLabelled = marks.length <= MOST_LABELLED_MARKS && !this.isSmall;
    return {
      windows: signals.flatMap(({ windows }) => windows.map(rangeOf)),
      limits: signals.flatMap(({ limits, unit }) =>
        limits.map((limit) => ({ ...limit, value: inUnit(limit.value, unit), range: rangeOf(limit.range) })),
      ),
      marks: marks.map(({ reducer, time, value }) => ({
        label: isLabelled ? `${reducer === 'at' ? '' : reducer} ${formatNumber(value, 4)}`.trim() : undefined,
        x: this.xAt(time),
        y: value,
        isBelow: reducer === 'trough' || (reducer === 'peak' && value < 0),
      })),
      events: instantsOf(shown.run).map(({ name, time }) => ({
        label: `${name} at t = ${formatNumber(time, 5)}`,
        x: this.xAt(time),
      })),
    };
  }
}

export function signalChart(shown: Showing, { name, unit }: Signal, isSmall: boolean): Chart {
  return new SignalChart(withUnit(name, unit), shown, { x: 't', y: [name] }, isSmall);
}

export function plotChart(shown: Showing, plot: SignalPlot): Chart {
  const { title, x, y } = plot;
  const named = x === 't' ? y.join(', ') : `${y.join(', ')} against ${x}`;
  return new SignalChart(title ?? named, shown, { ...plot, title: title ?? named });
}
