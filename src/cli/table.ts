/** Tables and numbers for a terminal. */
import { formatNumber } from '../report/format.js';

/** A missing number is shown as a dash. */
export type Cell = string | number | readonly number[] | null | undefined;

/** A number to so many significant digits, with a plain minus so that it can be pasted anywhere. */
export function numberText(value: number | null | undefined, digits: number = 7): string {
  return formatNumber(value, digits).replace(/[−–]/g, '-');
}

export function durationText(seconds: number): string {
  if (seconds < 59.5) return `${seconds < 10 ? Number(seconds.toPrecision(2)) : Math.round(seconds)} s`;
  const whole = Math.round(seconds);
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

function cellText(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  if (typeof cell === 'object' && cell !== null) return `[${cell.map((x) => numberText(x)).join(', ')}]`;
  return numberText(cell);
}

/**
 * Columns under a ruled header, or no text if there are no rows. A column of numbers is aligned to the right,
 * and one with nothing but empty cells is left out.
 */
export function table(header: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const columns = header
    .map((title, j) => ({ title, cells: rows.map((row) => row[j]) }))
    .filter(({ cells }) => cells.some((cell) => cell !== '' && cell !== undefined))
    .map(({ title, cells }) => column(title, cells));
  const lines = (columns[0] ?? []).map((_, i) => columns.map((cells) => cells[i]).join('  '));
  return lines.map((line) => line.trimEnd()).join('\n');
}

function column(title: string, cells: readonly Cell[]): string[] {
  const texts = cells.map(cellText);
  const width = texts.reduce((widest, text) => Math.max(widest, text.length), title.length);
  const isNumeric = texts.every((text) => /^(-?([\d.]+(e-?\d+)?|∞)?)$/.test(text));
  const pad = (text: string): string => (isNumeric ? text.padStart(width) : text.padEnd(width));
  return [title, '─'.repeat(width), ...texts].map(pad);
}
