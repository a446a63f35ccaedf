/** Parsers of the values of --vary, --sigma and --plus-minus. */
import { InvalidArgumentError } from 'commander';
import type { SweepRange } from '../../study/types.js';
import { parseNumber, wholeNumber } from '../options.js';

export type Vary = Record<string, SweepRange | number[]>;

/** The size of a scatter, in the parameter's units or as a percentage of its value. */
export type Widths = Record<string, { size: number; isPercentage: boolean }>;

/** Splits `name=rest`, and refuses a name that was given before. */
function assignment(text: string, earlier: object, example: string): [name: string, rest?: string] {
  const [, written, rest] = /^\s*([^=]*?)\s*(?:=(.*))?$/s.exec(text)!;
  const name = written.normalize();
  if (name === '' || rest?.trim() === '') throw new InvalidArgumentError(`Write it as in ${example}.`);
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`Give "${name}" only once.`);
  return [name, rest];
}

/** The commas inside `max(1, 2)` do not separate items. */
function listItems(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const character of text) {
    depth += Number(character === '(') - Number(character === ')');
    if (character === ',' && depth === 0) items.push('');
    else items[items.length - 1] += character;
  }
  return items;
}

function parseRange(text: string): SweepRange {
  const parts = text.split(':').map((part) => part.trim());
  const log = parts.at(-1)?.toLowerCase() === 'log';
  if (log) parts.pop();
  if (parts.length > 3 || parts.length === 1) {
    throw new InvalidArgumentError('Write a range as FROM:TO:COUNT or FROM:TO:COUNT:log.');
  }
  const [from, to] = parts.slice(0, 2).map((part) => (part ? parseNumber(part) : undefined));
  try {
    return { from, to, count: parts[2] ? wholeNumber(2)(parts[2]) : undefined, log };
  } catch {
    throw new InvalidArgumentError(
      'In FROM:TO:COUNT, the last is the number of values, 2 or more, and not a step.',
    );
  }
}

/** `k`, `k=1,2,5`, `k=1:5` or `k=1:5:9`, with `:log` after a range. An end that is left empty is the bound. */
export function parseVary(text: string, earlier: Vary = {}): Vary {
  const [name, values] = assignment(text, earlier, '--vary k=1:5:9 or --vary k=1,2,5');
  if (values === undefined) return { ...earlier, [name]: {} };
  const isRange = values.includes(':') || values.trim().toLowerCase() === 'log';
  return { ...earlier, [name]: isRange ? parseRange(values) : listItems(values).map((x) => parseNumber(x)) };
}

export function parseWidth(text: string, earlier: Widths = {}): Widths {
  const example = 'k=0.5 or k=2%';
  const [name, value] = assignment(text, earlier, example);
  if (value === undefined) throw new InvalidArgumentError(`Give the size too, as in ${example}.`);
  const isPercentage = value.trimEnd().endsWith('%');
  return { ...earlier, [name]: { size: parseNumber(value.replace(/%\s*$/, '')), isPercentage } };
}
