/** The syntax tree of an expression. `start` and `end` are offsets into the text as the user wrote it. */
export type Syntax = Span &
  (
    | { kind: 'number'; value: number }
    | { kind: 'name'; name: string }
    /** `object.name`; `nameStart` is the offset of the name. */
    | { kind: 'member'; object: Syntax; name: string; nameStart: number }
    | { kind: 'call'; name: string; args: Syntax[] }
    | { kind: 'vector'; items: Syntax[] }
    | { kind: 'negate'; operand: Syntax }
    | { kind: 'power'; base: Syntax; exponent: Syntax }
    /** A run of `+ -` or of `* /`, from the left. It is a list, so that a long sum is not a deep tree. */
    | { kind: 'chain'; first: Syntax; rest: { operator: Operator; operand: Syntax }[] }
    | { kind: 'compare'; left: Syntax; relation: Inequality; right: Syntax }
    | { kind: 'logic'; operator: 'and' | 'or' | 'not'; operands: Syntax[] }
  );

export interface Span {
  start: number;
  end: number;
}

export type Operator = '+' | '-' | '*' | '/';

export type Inequality = '<' | '<=' | '>' | '>=';

export type Relation = '<=' | '>=' | '==';

export interface Comparison {
  left: Syntax;
  relation: Relation;
  right: Syntax;
}

/** A mistake at one place in an expression. */
export class ExpressionError extends Error {
  override readonly name = 'ExpressionError';

  constructor(
    message: string,
    readonly remedy: string,
    readonly offset: number = 0,
  ) {
    super(message);
  }
}
