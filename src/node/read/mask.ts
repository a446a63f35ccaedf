/**
 * Hides the commas and brackets of expressions from YAML, which would split `[max(a, b), 0]` at the inner comma
 * and refuse `[1, 0] * k`. Each is swapped for one stand-in character, so every position in the text holds.
 */
import type { Span } from '../../expr/syntax.js';

const HIDDEN = ',[]';
/** Code points that Unicode keeps for a program's own use. */
const STAND_INS = '\ufdd0\ufdd1\ufdd2';

const COMMENT = /(?<!\S)#.*/;
const QUOTED = /(?<![^\s[{,:])(?:"(?:[^"\\\n]|\\.){0,2000}"|'[^'\n]{0,2000}')/;
const STRUCTURE = /[()[\]{}]|:(?!\S)/;
const TOKEN = new RegExp([COMMENT, QUOTED, STRUCTURE].map(({ source }) => source).join('|'), 'g');

const OPERATOR_AFTER = /^ *(?:[-+*/^−×·]|\.[a-z])/;
const OPERATOR_BEFORE = /(?:[+*/−×·]|[^\s-] *-) *$/;
const REACH = 12;

export function mask(written: string): string {
  const text = tidy(written);
  let masked = '';
  let done = 0;
  for (const { start, end } of expressionGroups(text)) {
    const group = text.slice(start, end).replace(/[,[\]]/g, (sign) => STAND_INS[HIDDEN.indexOf(sign)]);
    masked += text.slice(done, start) + group;
    done = end;
  }
  return masked + text.slice(done);
}

export function unmask(text: string): string {
  return text.replace(/[\ufdd0-\ufdd2]/g, (standIn) => HIDDEN[STAND_INS.indexOf(standIn)]);
}

/** No-break spaces, which YAML takes for letters, become spaces. Markdown fences and `//` lines become comments. */
function tidy(text: string): string {
  return text.replace(/[\u00a0\u2007\u202f]/g, ' ').replace(/^([ \t]*)(``|\/\/)/gm, '$1##');
}

/** The outermost pairs of round brackets, and of square brackets next to an operator. */
function expressionGroups(text: string): Span[] {
  const groups: Span[] = [];
  let open: number[] = [];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token === '(' || token === '[') open.push(index);
    else if (token === '{' || token === '}' || token === ':') open = [];
    else if (token === ')' || token === ']') {
      const start = open.pop();
      const end = index + 1;
      if (start === undefined || text[start] !== (token === ')' ? '(' : '[')) open = [];
      else if (token === ')' || touchesOperator(text, { start, end })) {
        while ((groups.at(-1)?.start ?? -1) > start) groups.pop();
        groups.push({ start, end });
      }
    }
  }
  return groups;
}

function touchesOperator(text: string, { start, end }: Span): boolean {
  const before = text.slice(Math.max(0, start - REACH), start);
  return OPERATOR_BEFORE.test(before) || OPERATOR_AFTER.test(text.slice(end, end + REACH));
}
