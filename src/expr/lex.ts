/** Splits an expression into tokens. Typographic signs become their plain forms; offsets stay the user's. */
import { quote } from '../suggest.js';
import { ExpressionError, type Span } from './syntax.js';

export interface Token extends Span {
  kind: 'number' | 'name' | 'sign' | 'end';
  /** The plain form: `^` for `**`, `1e-3` for `1d−3`, a name in Unicode's composed form. */
  text: string;
}

/** The hyphens and dashes that word processors put for a minus. */
export const TYPOGRAPHIC_MINUS = /[\u2010-\u2014\u2212\ufe63\uff0d]/g;

const NAME = '[\\p{L}_][\\p{L}\\p{M}\\p{Nd}_₀-₉]*';
const WHOLE_NAME = new RegExp(`^${NAME}$`, 'u');

const SPACE = /[\s\u200b]*/y;
const PATTERNS = [
  ['number', /(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?/iy],
  ['sign', /\*\*|[<>=!]=|=[<>]|[-+*/^()[\],.<>=×·⋅∗÷≤≥°º˚²³]/y],
  ['name', new RegExp(NAME, 'uy')],
] as const;

const PLAIN_FORMS = new Map(
  Object.entries({
    '**': '^',
    '×': '*',
    '·': '*',
    '⋅': '*',
    '∗': '*',
    '÷': '/',
    '≤': '<=',
    '≥': '>=',
    '=<': '<=',
    '=>': '>=',
    º: '°',
    '˚': '°',
    π: 'pi',
  }),
);

const REMEDIES: [characters: string, remedy: string][] = [
  [';', 'Separate values with commas, and write decimals with a point.'],
  ['{}', 'Group with ( ), and write vectors with [ ].'],
  ['%', 'Write a percentage as a fraction: 0.05 for 5%.'],
  ['\'"‘’“”′', 'An expression holds no quotes; the time derivative of x is der(x).'],
  ['#', 'A comment needs a space before its #, and cannot stand inside quotes or a block of text.'],
  ['|', 'Write abs(x) or norm(v), or join conditions with "or".'],
  ['&', 'Join conditions with "and".'],
  ['?', 'Write if(condition, a, b).'],
  ['√', 'Write sqrt(x).'],
];

/** Whether expressions can refer to something by this name. */
export function isName(text: string): boolean {
  return WHOLE_NAME.test(text) && !text.startsWith('º');
}

export function tokenize(written: string): Token[] {
  const text = written.replace(TYPOGRAPHIC_MINUS, '-');
  const tokens: Token[] = [];
  let offset = matchAt(SPACE, text, 0).length;
  while (offset < text.length) {
    const token = tokenAt(text, offset);
    tokens.push(token);
    offset = token.end + matchAt(SPACE, text, token.end).length;
  }
  const end = tokens.at(-1)?.end ?? 0;
  tokens.push({ kind: 'end', text: '', start: end, end });
  return tokens;
}

function tokenAt(text: string, start: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    const found = matchAt(pattern, text, start);
    if (found !== '') return { kind, text: plainForm(kind, found), start, end: start + found.length };
  }
  const character = String.fromCodePoint(text.codePointAt(start) ?? 0);
  const remedy = REMEDIES.find(([characters]) => characters.includes(character))?.[1];
  throw new ExpressionError(
    `The character ${describeCharacter(character)} has no meaning in an expression.`,
    remedy ?? 'Remove it; the operators are + - * / and ^.',
    start,
  );
}

function matchAt(pattern: RegExp, text: string, offset: number): string {
  pattern.lastIndex = offset;
  return pattern.exec(text)?.[0] ?? '';
}

function plainForm(kind: Token['kind'], text: string): string {
  if (kind === 'number') return text.replace(/d/i, 'e');
  return PLAIN_FORMS.get(text) ?? text.normalize('NFC');
}

function describeCharacter(character: string): string {
  const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  return /\p{C}/u.test(character) ? `U+${code}` : quote(character);
}
