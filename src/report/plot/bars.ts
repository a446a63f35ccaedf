/** Horizontal bars, for rankings. */
import { inputError } from '../../errors.js';
import { formatNumber, shorten } from '../format.js';
import { tag, type Content } from '../markup.js';
import { CHARACTER_WIDTH, INK, MUTED, paletteColor, px, stroke, svg, text, type Pixel } from '../svg.js';
import { bottomMargin, heading, horizontalAxis, PLOT_WIDTH, type PlotOptions } from './axes.js';
import { extent, makeScale } from './scale.js';
import { type OptionNames, printUnknownOptions } from '../../unknown-options.js';

export interface BarPlotOptions extends Pick<PlotOptions, 'title' | 'xLabel' | 'width'> {
  /** One for each row, from the top. The height follows from their number. */
  names: readonly string[];
  /** Each set has a value for each name. */
  bars: readonly { label?: string; values: ArrayLike<number>; color?: string }[];
}

const LONGEST_NAME = 20;
const VALUE_COLUMN = 70;

function swatch([x, y]: Pixel, color: string): Content {
  return tag('rect', { x: x - 7, y: y - 5, width: 14, height: 10, rx: 2, fill: color });
}

const OPTIONS: OptionNames<BarPlotOptions> = {
  title: true,
  xLabel: true,
  width: true,
  names: true,
  bars: true,
};

/** A bar chart, as an SVG document. */
export function barPlot(options: BarPlotOptions): string {
  printUnknownOptions(options, OPTIONS);
  const { title, xLabel, names, bars, width = PLOT_WIDTH } = options;
  const sets = bars.map((set, i) => {
    if (set.values.length === names.length) return { ...set, color: set.color ?? paletteColor(i) };
    const cause = `There are ${set.values.length} values for ${names.length} names.`;
    throw inputError(['bars', i], cause, 'Give one value for each name.');
  });
  const entries = sets.flatMap(({ label, color }) =>
    label ? [{ label, sample: (center: Pixel) => swatch(center, color) }] : [],
  );
  const head = heading(title, entries, width);
  const thickness = sets.length === 1 ? 16 : 13;
  const pitch = sets.length * thickness + 10;
  const labels = names.map((name) => shorten(name, LONGEST_NAME));
  const box = {
    left: 16 + Math.max(2, ...labels.map((label) => label.length)) * CHARACTER_WIDTH,
    right: width - VALUE_COLUMN,
    top: head.height,
    bottom: head.height + names.length * pitch,
  };
  const range = extent([[0], ...sets.map((set) => set.values)]);
  const scale = makeScale(range, { ticks: (box.right - box.left) / 70, margin: 0.03 });
  const place = (value: number): number => box.left + scale.fraction(value) * (box.right - box.left);

  const bar = (value: number, top: number, color: string): Content => [
    Number.isFinite(value) &&
      tag('path', {
        d: `M${px(place(0))} ${top}H${px(place(value))}v${thickness - 1}H${px(place(0))}z`,
        fill: color,
      }),
    text([width - 4, top + thickness / 2 + 3.5], formatNumber(value, 3), { 'font-size': 11 }),
  ];
  const rows = labels.map((label, row) => {
    const top = box.top + row * pitch;
    return [
      text([box.left - 8, top + pitch / 2 + 4], label, { fill: INK }),
      sets.map((set, i) => bar(set.values[row], top + 5 + i * thickness, set.color)),
    ];
  });
  return svg(
    width,
    box.bottom + bottomMargin(xLabel),
    title ?? 'Bar chart',
    head.content,
    horizontalAxis(box, scale, xLabel),
    tag('g', { 'text-anchor': 'end' }, rows),
    stroke(`M${px(place(0))} ${box.top}V${box.bottom}`, MUTED),
  );
}
