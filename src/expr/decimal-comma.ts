/** Tells a decimal comma from the comma between the items of a list. */
import type { Span } from './syntax.js';

export interface DecimalComma {
  /** Where the number starts. */
  offset: number;
  cause: string;
  remedy: string;
}

const WHOLE_PART = /(?<![\p{L}\d_.])\d{1,20}$/u;
const FRACTION = /^\d{1,20}/;

/** The complaint about the comma at this offset, if it stands between the digits of a number. */
export function decimalCommaAt(text: string, comma: number): DecimalComma | undefined {
  const whole = WHOLE_PART.exec(text.slice(Math.max(0, comma - 21), comma))?.[0];
  const fraction = FRACTION.exec(text.slice(comma + 1, comma + 21))?.[0];
  if (text[comma] !== ',' || whole === undefined || fraction === undefined) return undefined;
  const mayBeThousands = fraction.length === 3 && !whole.startsWith('0');
  return {
    offset: comma - whole.length,
    cause: `"${whole},${fraction}" has a decimal comma.`,
    remedy: `Write ${whole}.${fraction} with a point${mayBeThousands ? ', and thousands with no separator' : ''}.`,
  };
}

/**
 * In `[0, -9,81]` the spacing gives the decimal comma away, in `[0,05,1]` the leading zero, and in `[0,-9,81]`
 * the well-known number. `[0,5,1]` has three items, and so has `[0,0, 1]`, whose "0,0" would be a needless way
 * to write 0.
 */
export function decimalCommaInList(text: string, items: readonly Span[]): DecimalComma | undefined {
  const written = items.map(({ start, end }) => text.slice(start, end));
  if (written.some((item) => /\d\.\d/.test(item))) return undefined;
  const gaps = items.slice(1).map(({ start }, i) => text.slice(items[i].end, start));
  const someAreSpaced = gaps.includes(', ');
  for (const [i, gap] of gaps.entries()) {
    const [whole, fraction] = [written[i], written[i + 1]];
    const standsApart = someAreSpaced && gaps[i - 1] !== ',' && gaps[i + 1] !== ',' && fraction !== '0';
    const isGravity = items.length === 3 && /^-?9,8[01]\d*$/.test(`${whole},${fraction}`);
    const suspect = gap === ',' && (standsApart || isGravity || /^0\d/.test(fraction));
    const found = suspect ? decimalCommaAt(text, items[i].end) : undefined;
    if (found === undefined) continue;
    return { ...found, remedy: `${found.remedy} If two values are meant, put a space after the comma.` };
  }
  return undefined;
}
