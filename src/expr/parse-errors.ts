/** What to say when the parser meets a token that cannot stand where it does. */
import { quote } from '../suggest.js';
import { decimalCommaAt } from './decimal-comma.js';
import type { Token } from './lex.js';
import { ExpressionError } from './syntax.js';

const COMPARES = /^[<>=!]/;

function written(source: string, { start, end }: Token): string {
  return quote(source.slice(start, end));
}

export function missingValue(source: string, found: Token): ExpressionError {
  if (found.end === 0) return new ExpressionError('The expression is empty.', 'Give a value.');
  const place = found.kind === 'end' ? 'at the end' : `before ${written(source, found)}`;
  return new ExpressionError(
    `A value is missing ${place}.`,
    'Put a number, a name or a bracket there.',
    found.start,
  );
}

/** Undefined if the token is not even an attempt at a comparison. */
export function missingRelation({ kind, text, start }: Token): ExpressionError | undefined {
  if (kind !== 'end' && !COMPARES.test(text)) return undefined;
  const cause = kind === 'end' ? 'A constraint compares two values.' : `A constraint cannot use "${text}".`;
  return new ExpressionError(cause, 'Write a <= b, a >= b or a == b.', start);
}

/** A complete value is followed by something that cannot continue it. */
export function strayToken(source: string, previous: Token, found: Token): ExpressionError {
  const comma = decimalCommaAt(source, found.start);
  if (comma) return new ExpressionError(comma.cause, comma.remedy, comma.offset);
  return new ExpressionError(...describeStray(source, previous, found), found.start);
}

function describeStray(source: string, previous: Token, found: Token): [cause: string, remedy: string] {
  const { kind, text } = found;
  if (text === ',') return ['A comma cannot stand here.', 'Write a vector in square brackets: [a, b].'];
  if (text === ')' || text === ']') return [`This "${text}" closes nothing.`, 'Remove it, or open it.'];
  if (text === '[')
    return ['A "[" cannot follow a value.', 'Take a component with .x, .y or .z, or multiply with *.'];
  if (COMPARES.test(text)) {
    const remedy = /^[<>]/.test(text)
      ? 'Compare only once; a condition joins comparisons with "and".'
      : 'Only a constraint can ask for equality; a condition compares with <, <=, > or >=.';
    return [`"${text}" cannot stand here.`, remedy];
  }
  const mayBeUnit = previous.kind === 'number' && kind === 'name';
  return [
    `An operator is missing between ${written(source, previous)} and ${written(source, found)}.`,
    mayBeUnit ? 'Multiply with *. Numbers carry no units, apart from deg.' : 'Put one there, such as *.',
  ];
}
