/** Numbers and names as people read them. */
import { factorOf } from '../format/unit-factor.js';

/** A number to so many significant digits, without trailing zeros and with a true minus sign. */
export function formatNumber(value: number | null | undefined, digits: number = 6): string {
  if (value === null || value === undefined || Number.isNaN(value)) return '–';
  if (!Number.isFinite(value)) return value > 0 ? '∞' : '−∞';
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const plain = size === 0 || (size >= 1e-3 && size < 1e6);
  const text = plain ? String(rounded) : rounded.toExponential().replace('e+', 'e');
  return text.replaceAll('-', '−');
}

/** A number as a number field takes it. */
export function fieldText(value: number): string {
  return formatNumber(value).replaceAll('−', '-');
}

/** A number, or a vector in brackets. */
export function formatValue(value: number | readonly number[], digits?: number): string {
  if (typeof value === 'number') return formatNumber(value, digits);
  return `[${value.map((component) => formatNumber(component, digits)).join(', ')}]`;
}

/** The text, cut with an ellipsis if it has more than `length` characters. */
export function shorten(text: string, length: number): string {
  const characters = [...text];
  return characters.length <= length ? text : `${characters.slice(0, Math.max(1, length - 1)).join('')}…`;
}

/** A plain number or list of numbers as it is shown in a unit. */
export function inUnit<Value extends number | readonly number[] | null | undefined>(
  value: Value,
  unit: string = '',
): Value {
  const factor = factorOf(unit);
  if (factor === 1 || value === null || value === undefined) return value;
  return (typeof value === 'number' ? value * factor : value.map((each) => each * factor)) as Value;
}

export function withUnit(name: string, unit: string = ''): string {
  return unit ? `${name} (${unit})` : name;
}

/** A plain value in its unit, followed by that unit. */
export function formatQuantity(value: number | undefined, unit: string = '', digits?: number): string {
  return `${formatNumber(inUnit(value, unit), digits)} ${value === undefined ? '' : unit}`.trimEnd();
}

export const RELATIONS = { '<=': '≤', '>=': '≥', '==': '=' };
