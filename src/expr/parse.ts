/**
 * The expression parser. It is our own because the small ones on npm give no positions and
 * get the precedence of `^` and unary minus wrong.
 *
 *     either  = both { "or" both }
 *     both    = negated { "and" negated }
 *     negated = "not" negated | sum [ ("<" | "<=" | ">" | ">=") sum ]
 *     sum     = product { ("+" | "-") product }
 *     product = factor { ("*" | "/") factor }
 *     factor  = signed [ "deg" | "°" ]
 *     signed  = ("+" | "-") signed | member [ "^" signed | "²" | "³" ]
 *     member  = primary { "." name }
 *     primary = number | name | name [ "." name ] "(" list ")" | "(" either ")" | "[" list "]"
 *
 * `and`, `or` and `not` are not reserved: each is an operator only where a name could not stand.
 */
import { LIMITS } from '../limits.js';
import { quote } from '../suggest.js';
import { decimalCommaInList } from './decimal-comma.js';
import { type Token, tokenize } from './lex.js';
import { missingRelation, missingValue, strayToken } from './parse-errors.js';
import type { Comparison, Inequality, Operator, Relation, Syntax } from './syntax.js';
import { ExpressionError } from './syntax.js';

const DEGREE = Math.PI / 180;
const DEGREE_MARK = /^(°|deg|degrees?)$/i;
const INEQUALITIES = ['<', '<=', '>', '>='];
const RELATIONS = ['<=', '>=', '=='];

export function parse(text: string): Syntax {
  const parser = new Parser(text);
  const syntax = parser.either();
  parser.finish();
  return syntax;
}

export function parseComparison(text: string): Comparison {
  const parser = new Parser(text);
  const left = parser.sum();
  const relation = parser.relation();
  const right = parser.sum();
  parser.finish();
  return { left, relation, right };
}

class Parser {
  private readonly tokens: Token[];
  private index = 0;
  private depth = 0;
  /** The factors that end in a degree mark. */
  private readonly inDegrees = new Set<Syntax>();

  constructor(private readonly text: string) {
    this.tokens = tokenize(text);
  }

  either(): Syntax {
    return this.logic('or', () => this.logic('and', () => this.negated()));
  }

  sum(): Syntax {
    return this.chain('+', '-', () => this.chain('*', '/', () => this.factor()));
  }

  relation(): Relation {
    if (RELATIONS.includes(this.next.text)) return this.take().text as Relation;
    throw missingRelation(this.next) ?? this.strayToken();
  }

  finish(): void {
    if (this.next.kind !== 'end') throw this.strayToken();
  }

  private get next(): Token {
    return this.tokens[this.index];
  }

  /** Where the last token taken ends. */
  private get end(): number {
    return this.tokens[this.index - 1].end;
  }

  private take(): Token {
    return this.tokens[this.index++];
  }

  private accept(sign: string): boolean {
    if (this.next.text !== sign) return false;
    this.index++;
    return true;
  }

  private logic(operator: 'and' | 'or', operand: () => Syntax): Syntax {
    const { start } = this.next;
    const operands = [operand()];
    while (this.next.text.toLowerCase() === operator) {
      this.take();
      operands.push(operand());
    }
    return operands.length === 1 ? operands[0] : { kind: 'logic', operator, operands, start, end: this.end };
  }

  private negated(): Syntax {
    const { start, text } = this.next;
    const after = this.tokens[this.index + 1];
    const isOperator =
      text.toLowerCase() === 'not' &&
      (after.kind === 'number' || (after.kind === 'name' && !DEGREE_MARK.test(after.text)));
    if (!isOperator) return this.comparison();
    this.take();
    this.descend();
    const operands = [this.negated()];
    this.depth--;
    return { kind: 'logic', operator: 'not', operands, start, end: this.end };
  }

  private comparison(): Syntax {
    const { start } = this.next;
    const left = this.sum();
    if (!INEQUALITIES.includes(this.next.text)) return left;
    const relation = this.take().text as Inequality;
    return { kind: 'compare', left, relation, right: this.sum(), start, end: this.end };
  }

  private chain(one: Operator, other: Operator, operand: () => Syntax): Syntax {
    const { start } = this.next;
    const first = operand();
    const rest: { operator: Operator; operand: Syntax }[] = [];
    while (this.next.text === one || this.next.text === other) {
      const operator = this.take().text as Operator;
      const left = rest.at(-1)?.operand ?? first;
      const right = operand();
      if (operator === '/') this.checkDivision(left, right);
      rest.push({ operator, operand: right });
    }
    return rest.length === 0 ? first : { kind: 'chain', first, rest, start, end: this.end };
  }

  /** `360 / n deg` reads two ways. `60° / 30°` and `x / 30°` do not. */
  private checkDivision(dividend: Syntax, divisor: Syntax): void {
    if (!this.inDegrees.has(divisor) || this.inDegrees.has(dividend)) return;
    if (divisor.kind === 'number' && dividend.kind !== 'number') return;
    throw new ExpressionError(
      'It is not clear whether the quotient or its divisor is in degrees.',
      'Add brackets: (a / b) deg, or a / (b deg).',
      divisor.start,
    );
  }

  private factor(): Syntax {
    const { start } = this.next;
    const value = this.signed();
    if (!DEGREE_MARK.test(this.next.text)) return value;
    const { start: markStart, end } = this.take();
    const degree: Syntax = { kind: 'number', value: DEGREE, start: markStart, end };
    const angle: Syntax =
      value.kind === 'number'
        ? { kind: 'number', value: value.value * DEGREE, start, end }
        : { kind: 'chain', first: value, rest: [{ operator: '*', operand: degree }], start, end };
    this.inDegrees.add(angle);
    return angle;
  }

  /** Every nested construct passes through here, so this is where depth is counted. */
  private signed(): Syntax {
    const { start } = this.next;
    const outerDepth = this.depth;
    this.descend();
    let syntax: Syntax;
    if (this.accept('+')) syntax = this.signed();
    else if (this.accept('-')) syntax = { kind: 'negate', operand: this.signed(), start, end: this.end };
    else syntax = this.power();
    this.depth = outerDepth;
    return syntax;
  }

  private descend(): void {
    if (++this.depth <= LIMITS.expressionDepth) return;
    throw new ExpressionError(
      `The expression is nested deeper than the limit of ${LIMITS.expressionDepth} levels.`,
      'Give parts of it names, as parameters or outputs.',
      this.next.start,
    );
  }

  private power(): Syntax {
    const { start } = this.next;
    const base = this.member();
    const mark = this.next;
    let exponent: Syntax;
    if (this.accept('^')) exponent = this.signed();
    else if (this.accept('²')) exponent = { kind: 'number', value: 2, start: mark.start, end: mark.end };
    else if (this.accept('³')) exponent = { kind: 'number', value: 3, start: mark.start, end: mark.end };
    else return base;
    return { kind: 'power', base, exponent, start, end: this.end };
  }

  private member(): Syntax {
    const { start } = this.next;
    let object = this.primary();
    while (this.accept('.')) {
      this.descend();
      if (this.next.kind !== 'name') {
        const remedy = 'Write a name such as body.point; products and powers take plain * and ^.';
        throw new ExpressionError('A name must follow the ".".', remedy, this.next.start);
      }
      const name = this.take();
      object = { kind: 'member', object, name: name.text, nameStart: name.start, start, end: name.end };
      if (object.object.kind === 'name' && this.next.text === '(') {
        const called = `${object.object.name}.${name.text}`;
        object = { kind: 'call', name: called, args: this.list(this.take(), ')'), start, end: this.end };
      }
    }
    return object;
  }

  private primary(): Syntax {
    const token = this.next;
    const { start, end } = token;
    if (token.kind === 'number') return this.number();
    if (token.kind === 'name') {
      this.take();
      const opening = this.next;
      if (!this.accept('(')) return { kind: 'name', name: token.text, start, end };
      return { kind: 'call', name: token.text, args: this.list(opening, ')'), start, end: this.end };
    }
    if (this.accept('[')) {
      const items = this.list(token, ']');
      return { kind: 'vector', items, start, end: this.end };
    }
    if (!this.accept('(')) throw missingValue(this.text, token);
    const inner = this.either();
    this.close(token, ')');
    this.inDegrees.delete(inner);
    return inner;
  }

  private number(): Syntax {
    const { text, start, end } = this.take();
    const value = Number(text);
    if (Number.isFinite(value)) return { kind: 'number', value, start, end };
    throw new ExpressionError(`The number ${quote(text)} is too large.`, 'Keep it below 1e308.', start);
  }

  private list(opening: Token, closing: string): Syntax[] {
    const items: Syntax[] = [];
    if (this.accept(closing)) return items;
    do items.push(this.either());
    while (this.accept(','));
    this.close(opening, closing);
    const comma = decimalCommaInList(this.text, items);
    if (comma) throw new ExpressionError(comma.cause, comma.remedy, comma.offset);
    return items;
  }

  private close(opening: Token, closing: string): void {
    if (this.accept(closing)) return;
    if (!['', ')', ']'].includes(this.next.text)) throw this.strayToken();
    throw new ExpressionError(
      `This "${opening.text}" is never closed.`,
      `Add a "${closing}".`,
      opening.start,
    );
  }

  private strayToken(): ExpressionError {
    return strayToken(this.text, this.tokens[this.index - 1], this.next);
  }
}
