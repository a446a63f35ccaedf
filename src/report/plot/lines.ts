/** Curves, points and histograms over two axes. */
import { inputError } from '../../errors.js';
import { tag, type Content } from '../markup.js';
import { circlePath, paletteColor, px, stroke, svg, through, type Pixel } from '../svg.js';
import { annotatedValues, drawAnnotations, type Annotations } from './annotations.js';
import {
  bottomMargin,
  heading,
  horizontalAxis,
  leftMargin,
  placer,
  PLOT_HEIGHT,
  PLOT_WIDTH,
  verticalAxis,
  type PlotOptions,
} from './axes.js';
import { extent, makeScale, type Range, type ScaleKind } from './scale.js';
import { type OptionNames, printUnknownOptions } from '../../unknown-options.js';

export interface Curve {
  /** Its name in the legend. */
  label?: string;
  x: ArrayLike<number>;
  /** A value that is not finite, or not positive on a log axis, leaves a gap. */
  y: ArrayLike<number>;
  /** `marked` is a line with its points. `columns` is a histogram, with `x` at the middles of equal bins. */
  style?: 'line' | 'dashed' | 'points' | 'marked' | 'columns';
  color?: string;
}

export interface LinePlotOptions extends PlotOptions {
  curves: readonly Curve[];
  xScale?: ScaleKind;
  yScale?: ScaleKind;
}

/** The pixels to leave for a label above the highest value and below the lowest. */
const LABEL_ROOM = 24;

const isShown = ([x, y]: Pixel): boolean => Number.isFinite(x) && Number.isFinite(y);

/** The stretches between gaps. */
function stretches(points: readonly Pixel[]): Pixel[][] {
  const found: Pixel[][] = [[]];
  for (const point of points) {
    if (isShown(point)) found[found.length - 1].push(point);
    else found.push([]);
  }
  return found.filter((stretch) => stretch.length > 0);
}

/** Of the points in a row that share a pixel column, only the ends and the extremes can be seen. */
function thinned(points: readonly Pixel[]): Pixel[] {
  const kept: Pixel[] = [];
  for (let first = 0, next = 0; first < points.length; first = next) {
    let [top, bottom] = [first, first];
    for (; next < points.length && Math.floor(points[next][0]) === Math.floor(points[first][0]); next++) {
      if (points[next][1] < points[top][1]) top = next;
      if (points[next][1] > points[bottom][1]) bottom = next;
    }
    const indices = new Set([first, Math.min(top, bottom), Math.max(top, bottom), next - 1]);
    for (const index of indices) kept.push(points[index]);
  }
  return kept;
}

function dots(points: readonly Pixel[], color: string): Content {
  const radius = points.length > 400 ? 1.2 : points.length > 60 ? 1.8 : 2.8;
  const cell = ([x, y]: Pixel): string => `${Math.round(x / radius)} ${Math.round(y / radius)}`;
  const distinct = new Map(points.map((point) => [cell(point), point]));
  const d = [...distinct.values()].map((point) => circlePath(point, radius)).join('');
  return d !== '' && tag('path', { d, fill: color });
}

function columns(points: readonly Pixel[], color: string, base: number): Content {
  const pitch = points.length > 1 ? Math.abs(points[1][0] - points[0][0]) : 18;
  const width = Math.max(1, pitch - 1);
  const d = points.map(([x, y]) => `M${px(x - width / 2)} ${px(base)}V${px(y)}h${px(width)}V${px(base)}z`);
  return tag('path', { d: d.join(''), fill: color, 'fill-opacity': 0.45 });
}

function marks(points: readonly Pixel[], style: Curve['style'], color: string, base: number): Content {
  if (style === 'points') return dots(points.filter(isShown), color);
  if (style === 'columns') return columns(points.filter(isShown), color, base);
  const parts = stretches(points);
  const d = parts.map((part) => through(thinned(part))).join('');
  const marked = style === 'marked' ? parts : parts.filter((part) => part.length === 1);
  return [
    stroke(d, color, style === 'dashed' ? 1.4 : 1.8, { 'stroke-dasharray': style === 'dashed' && '5 4' }),
    dots(marked.flat(), color),
  ];
}

function legendSample([x, y]: Pixel, style: Curve['style'], color: string): Content {
  if (style === 'columns') return columns([[x, y - 5]], color, y + 5);
  if (style === 'points') return dots([[x, y]], color);
  const ends = [-9, 9].map((offset): Pixel => [x + offset, y]);
  return marks(ends, style === 'dashed' ? style : 'line', color, y);
}

/** The x values that must fit, which for a histogram include the outer edges of its bins. */
function xValues({ x, style }: Curve): ArrayLike<number> {
  if (style !== 'columns' || x.length < 2) return x;
  const half = (x[1] - x[0]) / 2;
  return [x[0] - half, x[x.length - 1] + half];
}

function checkLengths(curves: readonly Curve[]): void {
  curves.forEach(({ x, y }, i) => {
    if (x.length === y.length) return;
    throw inputError(
      ['curves', i],
      `x has ${x.length} values and y has ${y.length}.`,
      'Give one y for each x.',
    );
  });
}

const OPTIONS: OptionNames<LinePlotOptions> = {
  title: true,
  xLabel: true,
  yLabel: true,
  width: true,
  height: true,
  curves: true,
  xScale: true,
  yScale: true,
};

/** A plot of curves, as an SVG document. */
export function linePlot(options: LinePlotOptions): string {
  printUnknownOptions(options, OPTIONS);
  return annotatedPlot(options, {});
}

export function annotatedPlot(options: LinePlotOptions, annotations: Annotations): string {
  const { title, xLabel, yLabel, xScale, yScale, width = PLOT_WIDTH, height = PLOT_HEIGHT } = options;
  checkLengths(options.curves);
  const curves = options.curves.map((curve, i) => ({ ...curve, color: curve.color ?? paletteColor(i) }));
  const entries = curves.flatMap(({ label, style, color }) =>
    label ? [{ label, sample: (center: Pixel) => legendSample(center, style, color) }] : [],
  );
  const head = heading(title, entries, width);
  const bottom = Math.max(height - bottomMargin(xLabel), head.height + 80);

  const yValues = curves.flatMap((curve) => (curve.style === 'columns' ? [curve.y, [0]] : [curve.y]));
  const y = makeScale(extent([...yValues, annotatedValues(annotations)], yScale), {
    kind: yScale,
    ticks: (bottom - head.height) / 42,
    margin:
      annotatedValues(annotations).length > 0 ? Math.max(0.06, LABEL_ROOM / (bottom - head.height)) : 0.06,
  });
  const box = { left: leftMargin(y, yLabel), right: width - 18, top: head.height, bottom };
  const xRange: Range = extent(curves.map(xValues), xScale);
  const x = makeScale(xRange, {
    kind: xScale,
    ticks: (box.right - box.left) / 64,
    margin: curves.some(({ style }) => style === undefined || style === 'line') ? 0 : 0.03,
    whole: curves.every((curve) => Array.from(curve.x).every(Number.isInteger)),
  });

  const place = placer(box, x, y);
  const drawn = curves.map((curve) => {
    const points = Array.from(curve.x, (value, i) => place(value, curve.y[i]));
    return marks(points, curve.style, curve.color, yScale === 'log' ? bottom : place(0, 0)[1]);
  });
  // The page puts its cursor in this rectangle.
  const area = tag('rect', {
    class: 'plot-area',
    x: box.left,
    y: box.top,
    width: box.right - box.left,
    height: box.bottom - box.top,
    fill: 'none',
    'data-range': [...x.range, ...y.range].join(' '),
  });
  const axes = [verticalAxis(box, y, yLabel), horizontalAxis(box, x, xLabel)];
  const { behind, inFront } = drawAnnotations(annotations, box, place);
  return svg(
    width,
    bottom + bottomMargin(xLabel),
    title ?? 'Plot',
    head.content,
    axes,
    behind,
    area,
    drawn,
    inFront,
  );
}
