/** Conditions. Each becomes a weight that is 1 where it holds and 0 elsewhere, though users cannot read it as a number. */
import type { Scalar } from './graph.js';
import { exceeds } from './piecewise.js';
import { add, gate, sub } from './scalar.js';
import { ExpressionError, type Inequality, type Syntax } from './syntax.js';

const COMPARISONS: Record<Inequality, (a: Scalar, b: Scalar) => Scalar> = {
  '>': exceeds,
  '<': (a, b) => exceeds(b, a),
  '<=': (a, b) => sub(1, exceeds(a, b)),
  '>=': (a, b) => sub(1, exceeds(b, a)),
};

export interface ConditionParts {
  scalar(syntax: Syntax): Scalar;
  /** The condition that a name such as `contact.closed` stands for, if it is one. */
  named(syntax: Syntax): Scalar | undefined;
}

/** As in programming languages, the right side of `and` and `or` counts only if the left leaves the answer open. */
export function buildCondition(syntax: Syntax, parts: ConditionParts): Scalar {
  const inner = (part: Syntax): Scalar => buildCondition(part, parts);
  if (syntax.kind === 'compare')
    return COMPARISONS[syntax.relation](parts.scalar(syntax.left), parts.scalar(syntax.right));
  if (syntax.kind === 'logic') {
    const weights = syntax.operands.map(inner);
    if (syntax.operator === 'not') return sub(1, weights[0]);
    return weights.reduce(syntax.operator === 'and' ? gate : (a, b) => add(a, gate(sub(1, a), b)));
  }
  // `not(…)` parses as a call, since a problem may have its own function of that name.
  if (syntax.kind === 'call' && syntax.name.toLowerCase() === 'not' && syntax.args.length === 1)
    return sub(1, inner(syntax.args[0]));
  const named = parts.named(syntax);
  if (named !== undefined) return named;
  parts.scalar(syntax);
  const remedy = 'Compare it with <, <=, > or >=, as in x > 0.';
  throw new ExpressionError('This is a number, but a condition belongs here.', remedy, syntax.start);
}

export function notANumber(offset: number): ExpressionError {
  const remedy = 'Choose between values with if(condition, a, b).';
  return new ExpressionError('This is a condition, but a number belongs here.', remedy, offset);
}
