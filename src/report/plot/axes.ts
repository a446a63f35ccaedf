/**
 * The title, legend, axes and grid around a plot. Plots are written here, and not taken from a charting
 * library, because one code has to give SVG in Node, in notebooks and in the page, with no DOM or canvas.
 */
import { shorten } from '../format.js';
import { tag, type Content } from '../markup.js';
import { CHARACTER_WIDTH, FAINT, GRID, INK, px, stroke, text, through, type Pixel } from '../svg.js';
import type { Scale } from './scale.js';

export interface PlotOptions {
  title?: string;
  xLabel?: string;
  yLabel?: string;
  /** In pixels. */
  width?: number;
  height?: number;
}

export const PLOT_WIDTH = 400;
export const PLOT_HEIGHT = 260;

export interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

export interface LegendEntry {
  label: string;
  /** Draws the sample, 18 pixels wide, around this place. */
  sample(center: Pixel): Content;
}

const LINE_HEIGHT = 18;

/** The title with the legend below it, and the height that they take. */
export function heading(
  title: string | undefined,
  entries: readonly LegendEntry[],
  width: number,
): { content: Content; height: number } {
  const fits = Math.floor(width / CHARACTER_WIDTH) - 6;
  const titleStyle = { fill: INK, 'font-size': 13, 'font-weight': 600 };
  const content: Content[] = [title && text([4, 16], shorten(title, fits - 4), titleStyle)];
  let [x, y] = [Infinity, title ? 16 : 0];
  for (const entry of entries) {
    const label = shorten(entry.label, fits);
    const length = 34 + label.length * CHARACTER_WIDTH;
    if (x + length > width) [x, y] = [4, y + LINE_HEIGHT];
    content.push(entry.sample([x + 9, y - 4]), text([x + 24, y], label));
    x += length;
  }
  return { content, height: y + 12 };
}

/** The room that tick labels and the label of the vertical axis need. */
export function leftMargin(y: Scale, yLabel: string | undefined): number {
  const longest = Math.max(2, ...y.ticks.map((tick) => tick.label.length));
  return 12 + longest * CHARACTER_WIDTH + (yLabel ? LINE_HEIGHT : 0);
}

export function bottomMargin(xLabel: string | undefined): number {
  return 24 + (xLabel ? LINE_HEIGHT : 0);
}

/** The place of a pair of values. */
export function placer(box: Box, x: Scale, y: Scale): (xValue: number, yValue: number) => Pixel {
  return (xValue, yValue) => [
    box.left + x.fraction(xValue) * (box.right - box.left),
    box.bottom - y.fraction(yValue) * (box.bottom - box.top),
  ];
}

export function horizontalAxis(box: Box, scale: Scale, label: string | undefined): Content {
  const width = box.right - box.left;
  const longest = Math.max(...scale.ticks.map((tick) => tick.label.length));
  const stride = Math.ceil((scale.ticks.length * (longest + 1) * CHARACTER_WIDTH) / (width + 40));
  const ticks = scale.ticks.map((tick, i) => {
    const x = box.left + scale.fraction(tick.value) * width;
    return [
      stroke(`M${px(x)} ${px(box.top)}V${px(box.bottom)}`, GRID),
      i % stride === 0 && text([x, box.bottom + 16], tick.label),
    ];
  });
  const name = label && shorten(label, Math.floor(width / CHARACTER_WIDTH));
  return tag(
    'g',
    { 'text-anchor': 'middle' },
    ticks,
    stroke(`M${px(box.left)} ${px(box.bottom)}H${px(box.right)}`, FAINT),
    name && text([box.left + width / 2, box.bottom + 35], name),
  );
}

export function verticalAxis(box: Box, scale: Scale, label: string | undefined): Content {
  const height = box.bottom - box.top;
  const ticks = scale.ticks.map((tick) => {
    const y = box.bottom - scale.fraction(tick.value) * height;
    const ends: Pixel[] = [
      [box.left, y],
      [box.right, y],
    ];
    return [stroke(through(ends), GRID), text([box.left - 7, y + 4], tick.label)];
  });
  const name = label && shorten(label, Math.floor(height / CHARACTER_WIDTH) + 4);
  const turned = { transform: 'rotate(-90)', 'text-anchor': 'middle' };
  return tag('g', { 'text-anchor': 'end' }, ticks, name && text([-box.top - height / 2, 14], name, turned));
}
