/** What a report adds to a plot of curves: shaded windows, limits, marked points and events. */
import { shorten } from '../format.js';
import { tag, type Content } from '../markup.js';
import {
  CHARACTER_WIDTH,
  circlePath,
  FAINT,
  haloText,
  INK,
  MUTED,
  paletteColor,
  px,
  stroke,
  type Pixel,
} from '../svg.js';
import type { Box } from './axes.js';
import type { Range } from './scale.js';

export interface Annotations {
  windows?: readonly Range[];
  limits?: readonly { label: string; value: number; range: Range; isMet: boolean; isLower?: boolean }[];
  marks?: readonly { label?: string; x: number; y: number; isBelow?: boolean }[];
  events?: readonly { label: string; x: number }[];
}

type Place = (x: number, y: number) => Pixel;

const MET = '#8a5a00';
const BROKEN = '#b3261e';
/** More events than this get a tick each, and no line. */
const MOST_EVENT_LINES = 12;
const LABEL_HEIGHT = 13;

/** The values that the vertical axis must take in. */
export function annotatedValues({ limits = [], marks = [] }: Annotations): number[] {
  return [...limits.map(({ value }) => value), ...marks.map(({ y }) => y)];
}

/** Puts each label at the first of its places that lies in the plot and is clear of the labels before it. */
class Labels {
  private readonly taken: Box[] = [];

  constructor(private readonly box: Box) {}

  put(label: string, places: readonly Pixel[], fill: string): Content {
    const { box } = this;
    const shown = shorten(label, Math.floor((box.right - box.left) / (CHARACTER_WIDTH - 1)));
    const width = shown.length * (CHARACTER_WIDTH - 1);
    const free = places
      .map(([x, y]): Box => {
        const left = Math.max(box.left + 2, Math.min(x - width / 2, box.right - width));
        return { left, right: left + width, top: y - LABEL_HEIGHT / 2, bottom: y + LABEL_HEIGHT / 2 };
      })
      .find((room) => room.top > box.top - 12 && room.bottom < box.bottom + 2 && this.isClear(room));
    if (!free) return undefined;
    this.taken.push(free);
    return haloText([(free.left + free.right) / 2, free.bottom - 3], shown, {
      fill,
      'font-size': 11,
      'text-anchor': 'middle',
    });
  }

  private isClear(room: Box): boolean {
    return this.taken.every(
      (other) =>
        room.left > other.right ||
        room.right < other.left ||
        room.top >= other.bottom ||
        room.bottom <= other.top,
    );
  }
}

export function drawAnnotations(
  { windows = [], limits = [], marks = [], events = [] }: Annotations,
  box: Box,
  place: Place,
): { behind: Content; inFront: Content } {
  const labels = new Labels(box);
  const height = box.bottom - box.top;
  /** Zero on a log axis lies beyond its left end. */
  const across = (x: number): number => Math.max(box.left, Math.min(box.right, place(x, 1)[0] || box.left));

  const shades = [...new Map(windows.map((range) => [`${range}`, range.map(across)])).values()].map(
    ([from, to]) =>
      tag('rect', {
        class: 'window',
        x: px(from),
        y: box.top,
        width: px(to - from),
        height,
        fill: paletteColor(0),
        opacity: 0.08,
      }),
  );
  const lines = events.map(({ label, x }) => {
    const line =
      events.length <= MOST_EVENT_LINES &&
      stroke(`M${px(across(x))} ${box.top}v${height}`, FAINT, 1, { 'stroke-dasharray': '2 3' });
    const tick = tag('path', { d: `M${px(across(x))} ${box.top}l-3.5 -6h7z`, fill: MUTED });
    return tag('g', { class: 'event' }, tag('title', {}, label), line, tick);
  });
  const bounds = (): Content =>
    limits.map(({ label, value, range, isMet, isLower }) => {
      const [y, color] = [place(1, value)[1], isMet ? MET : BROKEN];
      const reach = across(range[1]) - across(range[0]) < 1 ? 10 : 0;
      const [from, to] = [across(range[0]) - reach, across(range[1]) + reach];
      const half = 3 * label.length + 4;
      const places = (isLower ? [9, -9] : [-9, 9]).flatMap((shift) =>
        [to - half, from + half].map((x): Pixel => [x, y + shift]),
      );
      const line = stroke(`M${px(from)} ${px(y)}H${px(to)}`, color, 1.4, { 'stroke-dasharray': '6 4' });
      return (
        Number.isFinite(y) && tag('g', { class: 'limit' }, line, label && labels.put(label, places, color))
      );
    });
  const dots = marks.map(({ label, x, y, isBelow }) => {
    const [a, b] = [across(x), place(x, y)[1]];
    const places = (isBelow ? [12, -12] : [-12, 12]).map((shift): Pixel => [a, b + shift]);
    const dot = tag('path', { d: circlePath([a, b], 3.2), fill: '#fff', stroke: INK, 'stroke-width': 1.5 });
    return Number.isFinite(b) && tag('g', { class: 'mark' }, dot, label && labels.put(label, places, INK));
  });
  // The marks have placed their labels by now, and the limits take the room that is left.
  return { behind: [shades, lines], inFront: [bounds(), dots] };
}
