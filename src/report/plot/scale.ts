/** Axis ranges and their ticks. */
import { formatNumber } from '../format.js';

export type ScaleKind = 'linear' | 'log';
export type Range = readonly [number, number];

/** Anything smaller counts as zero. */
const TINY = 1e-300;

export interface Scale {
  range: Range;
  ticks: { value: number; label: string }[];
  /** 0 at the start of the range and 1 at its end. Not finite for a value that the scale cannot show. */
  fraction(value: number): number;
}

/** The least and the greatest of the values that a scale of this kind can show. */
export function extent(lists: readonly ArrayLike<number>[], kind: ScaleKind = 'linear'): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      const value = list[i];
      if (!Number.isFinite(value) || (kind === 'log' && value < TINY)) continue;
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  if (low <= high) return [low, high];
  return kind === 'log' ? [1, 10] : [0, 1];
}

/** The step of 1, 2 or 5 times a power of ten that is nearest to `rough`. */
export function roundStep(rough: number): number {
  const power = 10 ** Math.floor(Math.log10(rough));
  const ratio = rough / power;
  return power * (ratio > 7.1 ? 10 : ratio > 3.2 ? 5 : ratio > 1.42 ? 2 : 1);
}

/** The multiples of `step` within a range. */
export function multiples([low, high]: Range, step: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  if (!Number.isFinite(count)) return [];
  return Array.from({ length: count }, (_, i) => Number(((first + i) * step).toPrecision(14)));
}

/** A range with no width worth showing is opened around its middle. */
function opened([low, high]: Range): Range {
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (size < TINY) return [-1, 1];
  return high - low > 1e-9 * size ? [low, high] : [low - 0.1 * size, high + 0.1 * size];
}

function linearScale(data: Range, count: number, margin: number, whole: boolean): Scale {
  const [from, to] = opened(data);
  const pad = margin * (to - from);
  const range: Range = [from === 0 ? 0 : from - pad, to + pad];
  const ticksFor = (wanted: number): number[] =>
    multiples(range, Math.max(whole ? 1 : 0, roundStep((range[1] - range[0]) / wanted)));
  // A single tick would give no scale.
  const values = ticksFor(count).length > 1 ? ticksFor(count) : ticksFor(2 * count);
  return {
    range,
    ticks: values.map((value) => ({ value, label: formatNumber(value, 12) })),
    fraction: (value) => (value - range[0]) / (range[1] - range[0]),
  };
}

function logTicks([low, high]: Range, count: number): Scale['ticks'] {
  const stride = Math.ceil((high - low) / count);
  const factors = high - low < 2.6 ? [1, 2, 5] : [1];
  const powers = multiples([Math.floor(low), high], stride);
  const values = powers.flatMap((power) => factors.map((factor) => Number(`${factor}e${power}`)));
  return values
    .filter((value) => Math.log10(value) >= low - 1e-9 && Math.log10(value) <= high + 1e-9)
    .map((value) => ({
      value,
      label: value < 1e4 ? formatNumber(value) : value.toExponential().replace('+', ''),
    }));
}

function logScale(data: Range, count: number, margin: number): Scale {
  const [from, to] = opened(data).map(Math.log10);
  const [low, high] = [from - margin * (to - from), to + margin * (to - from)];
  const range: Range = [10 ** low, 10 ** high];
  return {
    range,
    ticks: high - low < 0.8 ? linearScale(range, count, 0, false).ticks : logTicks([low, high], count),
    fraction: (value) => (value < TINY ? NaN : (Math.log10(value) - low) / (high - low)),
  };
}

export interface ScaleOptions {
  kind?: ScaleKind;
  /** About how many ticks. */
  ticks: number;
  /** Room to leave at each end, as a fraction of the data's range. */
  margin?: number;
  /** Ticks at whole numbers only. */
  whole?: boolean;
}

export function makeScale(data: Range, { kind, ticks, margin = 0, whole = false }: ScaleOptions): Scale {
  const count = Math.max(2, ticks);
  return kind === 'log' ? logScale(data, count, margin) : linearScale(data, count, margin, whole);
}
