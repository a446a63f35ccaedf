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
 * In `[0, -9,81]` the spacing gives the decimal comma away, and in `[0,05,1]` the leading zero.
 * `[0,5,1]` has three items, and so has `[0,0, 1]`: nobody writes a zero as 0,0.
 */
export function decimalCommaInList(text: string, items: readonly Span[]): DecimalComma | undefined {
  const written = items.map(({ start, end }) => text.slice(start, end));
  if (written.some((item) => /\d\.\d/.test(item))) return undefined;
  const isTight = (i: number): boolean => i + 1 < items.length && items[i + 1].start === items[i].end + 1;
  const someAreSpaced = items.some((_, i) => i + 1 < items.length && !isTight(i));
  for (let i = 0; i + 1 < items.length; i++) {
    const standsApart = someAreSpaced && written[i + 1] !== '0';
    const suspect = isTight(i) && (standsApart || /^0\d/.test(written[i + 1]));
    const found = suspect ? decimalCommaAt(text, items[i].end) : undefined;
    if (found)
      return { ...found, remedy: `${found.remedy} If two values are meant, put a space after the comma.` };
  }
  return undefined;
}
