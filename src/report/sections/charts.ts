/** All the plots of one run, in order of importance. The page draws them again when the design or the case changes. */
import { factorOf } from '../../format/unit-factor.js';
import { formatNumber, inUnit, withUnit } from '../format.js';
import { note } from '../layout.js';
import { Markup, tag, type Content } from '../markup.js';
import { annotatedPlot, linePlot, type Curve } from '../plot/lines.js';
import type { DesignCurve, Run } from '../record/recording.js';
import { FAINT, paletteColor } from '../svg.js';
import type { Showing } from './showing.js';
import { plotChart, signalChart, type Chart } from './signal-charts.js';

const MOST_SIGNALS = 36;

export interface ChartGroup {
  title: string;
  charts: Chart[];
  height: number;
  isSmall?: boolean;
  /** How many charts did not fit. */
  leftOut?: number;
}

function curveChart({ design, before }: Showing, curve: DesignCurve): Chart {
  const { name, unit, xUnit } = curve;
  const drawn = ({ x, y }: DesignCurve['knots'], look: Omit<Curve, 'x' | 'y'>): Curve => ({
    ...look,
    x: inUnit(x, xUnit),
    y: inUnit(y, unit),
  });
  const earlier = before?.recording.curves.find((each) => each.name === name);
  const curves = [
    ...(earlier ? [drawn(earlier, { label: before?.label, style: 'dashed', color: FAINT })] : []),
    drawn(curve, { label: earlier && design.label, color: paletteColor(0) }),
    drawn(curve.knots, { label: 'design variables', style: 'points', color: paletteColor(0) }),
  ];
  const labels = { xLabel: withUnit('x', xUnit), yLabel: withUnit(name, unit) };
  return {
    title: `The curve ${name}`,
    draw: (width, height) => linePlot({ ...labels, curves, width, height }),
  };
}

function responseChart({ design, before, earlier }: Showing, response: Run['responses'][number]): Chart {
  const { signal, input, marks, limits } = response;
  const previous = earlier?.responses.find((each) => each.signal === signal && each.input === input);
  const curves: Curve[] = [
    ...(previous
      ? [
          {
            label: before?.label,
            x: previous.frequency,
            y: previous.amplitude,
            style: 'dashed',
            color: FAINT,
          } as const,
        ]
      : []),
    { label: previous && design.label, x: response.frequency, y: response.amplitude, color: paletteColor(0) },
  ];
  const annotations = {
    windows: marks.flatMap(({ band }) => (band ? [band] : [])),
    limits,
    marks: marks.map(({ frequency, amplitude }) => ({
      label: `${formatNumber(amplitude, 3)} at ${formatNumber(frequency, 3)}`,
      x: frequency,
      y: amplitude,
    })),
  };
  const xLabel = withUnit('frequency', design.recording.units.t === 's' ? 'Hz' : '');
  // An amplitude is for one unit of the input, so it stays a plain value.
  const yLabel = withUnit(
    'amplitude',
    factorOf(design.recording.units[signal] ?? '') === 1 ? '' : 'in radians',
  );
  const axes = { xLabel, yLabel, xScale: 'log', yScale: 'log' } as const;
  return {
    title: `Response of ${signal} to ${input}`,
    draw: (width, height) => annotatedPlot({ ...axes, curves, width, height }, annotations),
  };
}

/** Signals that the goals do not read get small plots, unless there are no others. */
export function chartGroups(shown: Showing): ChartGroup[] {
  const { run, design } = shown;
  const first = [
    ...run.plots.map((plot) => plotChart(shown, plot)),
    ...design.recording.curves.map((curve) => curveChart(shown, curve)),
    ...run.responses.map((response) => responseChart(shown, response)),
  ];
  const [goals, others] = (['goal', 'other'] as const).map((role) =>
    run.signals.filter((each) => each.role === role),
  );
  const [large, small] = goals.length + run.plots.length > 0 ? [goals, others] : [others, []];
  const signalGroup = (title: string, signals: Run['signals'], isSmall: boolean): ChartGroup => ({
    title,
    charts: signals.slice(0, MOST_SIGNALS).map((signal) => signalChart(shown, signal, isSmall)),
    height: isSmall ? 150 : 250,
    isSmall,
    leftOut: Math.max(0, signals.length - MOST_SIGNALS),
  });
  return [
    { title: 'Plots', charts: first, height: 300 },
    signalGroup('Signals', large, false),
    signalGroup('Other signals', small, true),
  ].filter(({ charts }) => charts.length > 0);
}

/** With `isDrawn` false the figures are left empty, for the page to measure and fill. */
export function chartSections(groups: readonly ChartGroup[], isDrawn: boolean): Content {
  return groups.map(({ title, charts, height, isSmall, leftOut }) => {
    const width = isSmall ? 260 : charts.length > 2 ? 380 : 560;
    const figures = charts.map((chart) =>
      tag(
        'figure',
        { class: 'card signal' },
        tag('h3', {}, tag('span', { title: chart.title }, chart.title), tag('output')),
        tag('div', { style: `min-height: ${height}px` }, isDrawn && new Markup(chart.draw(width, height))),
      ),
    );
    return tag(
      'section',
      {},
      tag('h2', {}, title),
      tag('div', { class: isSmall ? 'cards small' : 'cards charts' }, figures),
      Boolean(leftOut) && note(`${leftOut} more signals are in results.csv.`),
    );
  });
}
