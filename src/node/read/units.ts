/** Notices the columns whose units are unlikely to be those of the problem. Nothing is converted unasked. */
import { timeUnitOf } from '../../format/time-column.js';
import { quote } from '../../suggest.js';
import type { Column } from './collector.js';

const IN_DEGREES = /°|(?<![a-z])(deg|degs|degrees?)(?![a-z])|^grad$/i;
const TEMPERATURE = /(°|deg) ?[CF]\b/i;
const COUNTER_WORD =
  /^(frames?|samples?|index|idx|rows?|scans?|count(er)?|no|nr|num(ber)?|seq(uence)?|id|unnamed|steps?|iter(ation)?|ticks?|points?|records?|bild)$/i;

export function degreesNote({ unit = '', written }: Column): string | undefined {
  // This is the French for "number".
  if (/^n°/i.test(written)) return undefined;
  const words = written.replace(/(?<=[a-z])(?=Deg)/, ' ');
  if (!(IN_DEGREES.test(unit) || IN_DEGREES.test(words)) || TEMPERATURE.test(`${written} ${unit}`)) return;
  return `The column ${quote(written)} is in degrees, but angles are radians and nothing is converted.`;
}

/** The cause of a warning, and the factor that gives seconds, for a column of times in another unit. */
export function timeUnitNote(time: Column): { cause: string; factor: number } | undefined {
  const unit = timeUnitOf(time);
  if (unit === undefined || unit.seconds === 1) return undefined;
  return {
    cause: `The times are in ${unit.symbol} (${unit.word}), and units are not converted.`,
    factor: unit.seconds,
  };
}

/**
 * Whether a column only numbers the rows. It does if it holds whole numbers under a counter's name or under none,
 * or if it goes up by one from 0 or more and has no unit.
 */
export function isCounter({ label, unit = '', values }: Column): boolean {
  if (!values.every(Number.isInteger) || !isCounterName(unit) || /[°%]/.test(unit)) return false;
  if (isCounterName(label) || /\p{L}/u.test(unit)) return true;
  return values[0] >= 0 && values.every((value, i) => value === values[0] + i);
}

/** A text with no words, such as `#` or none, is one too. */
function isCounterName(text: string): boolean {
  return text
    .split(/\P{L}+|(?<=\p{Ll})(?=\p{Lu})/u)
    .every((word) => /^[ni]?$/.test(word) || COUNTER_WORD.test(word));
}
