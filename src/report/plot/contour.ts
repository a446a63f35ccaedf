/** A value over two variables: filled contours of a grid, or coloured dots for scattered samples. */
import { inputError } from '../../errors.js';
import { formatNumber } from '../format.js';
import { tag, type Content } from '../markup.js';
import { circlePath, FAINT, INK, px, stroke, svg, text, through, type Pixel } from '../svg.js';
import {
  bottomMargin,
  heading,
  horizontalAxis,
  leftMargin,
  placer,
  PLOT_WIDTH,
  verticalAxis,
  type Box,
  type PlotOptions,
} from './axes.js';
import { levelSet, type GridPoint } from './level-set.js';
import { extent, makeScale, type ScaleKind } from './scale.js';
import { type OptionNames, printUnknownOptions } from '../../unknown-options.js';

export interface ContourPlotOptions extends PlotOptions {
  /** `values[j][i]` belongs to `x[i]` and `y[j]`, which are in order. Where it is NaN the map is grey. */
  grid?: { x: ArrayLike<number>; y: ArrayLike<number>; values: readonly ArrayLike<number>[] };
  /** Values at scattered places. One that is NaN is a grey dot. */
  samples?: { x: ArrayLike<number>; y: ArrayLike<number>; values: ArrayLike<number> };
  /** Places to ring, such as the best design. */
  marks?: readonly { x: number; y: number; label: string }[];
  /** How the levels are spaced. By default `log`, if the values are positive and span more than 100 to 1. */
  valueScale?: ScaleKind;
}

/** From dark blue through green to pale yellow, with lightness rising all the way. */
const RAMP = [
  [38, 52, 110],
  [36, 110, 160],
  [52, 165, 160],
  [150, 210, 140],
  [250, 243, 180],
];
const NO_VALUE = '#d9dee3';
const KEY_WIDTH = 84;

/** The values from `from` up to the next band's. */
interface Band {
  from: number;
  color: string;
}

function rampColor(fraction: number): string {
  const position = fraction * (RAMP.length - 1);
  const i = Math.min(RAMP.length - 2, Math.floor(position));
  const channels = RAMP[i].map((low, k) => Math.round(low + (position - i) * (RAMP[i + 1][k] - low)));
  return `rgb(${channels.join(',')})`;
}

function makeBands(values: readonly ArrayLike<number>[], chosen: ScaleKind | undefined): Band[] {
  const [least, greatest] = extent(values);
  const kind = chosen ?? (least > 0 && greatest > 100 * least ? 'log' : 'linear');
  const [low, high] = extent(values, kind);
  const decades = kind === 'log' ? Math.log10(high / low) : Infinity;
  const ticks = makeScale([low, high], { kind, ticks: 10 }).ticks.map((tick) => tick.value);
  const halves = decades >= 2.6 && decades < 6 ? [ticks[0] / 10, ...ticks].map((value) => 3 * value) : [];
  const inner = [...ticks, ...halves].filter((value) => value > low && value < high).sort((a, b) => a - b);
  const levels = [least, ...inner];
  return levels.map((from, i) => ({ from, color: rampColor(i / Math.max(1, levels.length - 1)) }));
}

function filledBands(points: GridPoint[][], bands: readonly Band[], box: Box): Content {
  const background = `M${box.left} ${box.top}H${box.right}V${box.bottom}H${box.left}z`;
  const layers = bands.map(({ from, color }) => {
    const d = levelSet(points, from).map((polygon) => `${through(polygon)}z`);
    return tag('path', { d: d.join(''), fill: color });
  });
  return [tag('path', { d: background, fill: NO_VALUE }), layers];
}

function coloredDots(points: readonly GridPoint[], bands: readonly Band[]): Content {
  const radius = Math.max(1.5, Math.min(6, 90 / Math.sqrt(points.length)));
  const cell = ({ at }: GridPoint): string => at.map((value) => Math.round(value / radius)).join(' ');
  const paths = new Map<string, string>();
  for (const { at, value } of new Map(points.map((point) => [cell(point), point])).values()) {
    const color = bands.findLast((band) => value >= band.from)?.color ?? NO_VALUE;
    paths.set(color, (paths.get(color) ?? '') + circlePath(at, radius));
  }
  return [...paths].map(([fill, d]) => tag('path', { d, fill, stroke: FAINT, 'stroke-width': 0.4 }));
}

function colorKey(bands: readonly Band[], box: Box): Content {
  const height = (box.bottom - box.top) / bands.length;
  return bands.map(({ from, color }, i) => {
    const bottom = box.bottom - i * height;
    return [
      tag('rect', {
        x: box.right + 12,
        y: px(bottom - height),
        width: 12,
        height: px(height + 0.3),
        fill: color,
      }),
      text([box.right + 28, bottom + 4], formatNumber(from, i === 0 ? 3 : 8), { 'font-size': 11 }),
    ];
  });
}

function ring(center: Pixel, index: number): Content {
  const d = circlePath(center, 5);
  return [stroke(d, '#fff', 4.5), stroke(d, index === 0 ? '#c0392b' : INK, 2)];
}

function checkShape({ grid, samples }: ContourPlotOptions): void {
  if (
    grid &&
    (grid.values.length !== grid.y.length || grid.values.some((row) => row.length !== grid.x.length))
  ) {
    const remedy = `Give ${grid.y.length} rows, one for each y, of ${grid.x.length} values.`;
    throw inputError(['grid', 'values'], 'The values do not match x and y.', remedy);
  }
  if (samples && (samples.y.length !== samples.x.length || samples.values.length !== samples.x.length)) {
    throw inputError(['samples'], 'x, y and values differ in length.', 'Give one of each for each sample.');
  }
}

const OPTIONS: OptionNames<ContourPlotOptions> = {
  title: true,
  xLabel: true,
  yLabel: true,
  width: true,
  height: true,
  grid: true,
  samples: true,
  marks: true,
  valueScale: true,
};

/** A contour map, as an SVG document. */
export function contourPlot(options: ContourPlotOptions): string {
  printUnknownOptions(options, OPTIONS);
  const { title, xLabel, yLabel, grid, samples, marks = [], width = PLOT_WIDTH, height = 340 } = options;
  checkShape(options);
  const entries = marks.map(({ label }, i) => ({ label, sample: (center: Pixel) => ring(center, i) }));
  const head = heading(title, entries, width);
  const margin = grid ? 0 : 0.04;
  const range = (axis: 'x' | 'y'): readonly [number, number] =>
    extent([grid?.[axis] ?? [], samples?.[axis] ?? [], marks.map((mark) => mark[axis])]);
  const y = makeScale(range('y'), { ticks: height / 60, margin });
  const x = makeScale(range('x'), { ticks: width / 90, margin });
  const box = {
    left: leftMargin(y, yLabel),
    right: width - KEY_WIDTH,
    top: head.height,
    bottom: height - bottomMargin(xLabel),
  };
  const place = placer(box, x, y);
  const bands = makeBands([...(grid?.values ?? []), samples?.values ?? []], options.valueScale);
  const nodes = grid?.values.map((row, j) =>
    Array.from(row, (value, i) => ({ at: place(grid.x[i], grid.y[j]), value })),
  );
  const scattered =
    samples && Array.from(samples.values, (value, i) => ({ at: place(samples.x[i], samples.y[i]), value }));
  return svg(
    width,
    height,
    title ?? 'Contour map',
    head.content,
    verticalAxis(box, y, yLabel),
    horizontalAxis(box, x, xLabel),
    nodes && filledBands(nodes, bands, box),
    scattered && coloredDots(scattered, bands),
    marks.map((mark, i) => ring(place(mark.x, mark.y), i)),
    colorKey(bands, box),
  );
}
