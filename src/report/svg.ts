/** What plots and drawings share. They use attributes and no style sheet, so each stands alone as a file. */
import { render, tag, type Attributes, type Content, type Markup } from './markup.js';

/** A place in the picture, in pixels from its top left corner. */
export type Pixel = readonly [number, number];

export const INK = '#1f2933';
export const MUTED = '#616e7c';
export const FAINT = '#9aa5b1';
export const GRID = '#e9edf1';
export const FONT = 'system-ui, -apple-system, Segoe UI, Helvetica, Arial, sans-serif';
const FONT_SIZE = 12;
/** An upper estimate of a character's mean width, as text cannot be measured outside a browser. */
export const CHARACTER_WIDTH = 7;

const PALETTE = ['#2166ac', '#e07b00', '#1b9e77', '#c0392b', '#7b52ab', '#17a2b8', '#8c6d31', '#d6549b'];

export function paletteColor(index: number): string {
  return PALETTE[index % PALETTE.length];
}

/** A coordinate to a tenth of a pixel. */
export function px(value: number): number {
  return Math.round(value * 10) / 10;
}

/** Path data for a line through the points. */
export function through(points: readonly Pixel[]): string {
  return points.map(([x, y], i) => `${i === 0 ? 'M' : 'L'}${px(x)} ${px(y)}`).join('');
}

/** Path data for a circle. */
export function circlePath([x, y]: Pixel, radius: number): string {
  const r = px(radius);
  return `M${px(x - r)} ${px(y)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
}

export function stroke(d: string, color: string, width: number = 1, more: Attributes = {}): Markup {
  return tag('path', { d, fill: 'none', stroke: color, 'stroke-width': px(width), ...more });
}

export function text([x, y]: Pixel, content: Content, more: Attributes = {}): Markup {
  return tag('text', { x: px(x), y: px(y), fill: MUTED, ...more }, content);
}

/** Text with a white edge, which stays legible over lines. */
export function haloText(place: Pixel, content: Content, more: Attributes = {}): Markup {
  return text(place, content, { stroke: '#fff', 'stroke-width': 3, 'paint-order': 'stroke', ...more });
}

export function svg(width: number, height: number, label: string, ...children: Content[]): string {
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    viewBox: `0 0 ${width} ${height}`,
    width,
    height,
    role: 'img',
    'aria-label': label,
    'font-family': FONT,
    'font-size': FONT_SIZE,
    'stroke-linejoin': 'round',
    'stroke-linecap': 'round',
  };
  return render(tag('svg', attributes, tag('rect', { width, height, fill: '#fff' }), children));
}
