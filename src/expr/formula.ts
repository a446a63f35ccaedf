/** From a syntax tree to the graph. */
import { counted } from '../limits.js';
import { suggest } from '../suggest.js';
import { buildCondition, notANumber } from './condition.js';
import type { Scalar } from './graph.js';
import { choose, power, quotient } from './piecewise.js';
import { add, neg, sub } from './scalar.js';
import { ExpressionError, type Operator, type Syntax } from './syntax.js';
import { asScalar, asVector, BUILT_INS, CONSTANTS, isVector, mapValue, scaleValue } from './value.js';
import type { BuiltIn, Value } from './value.js';
import { minus, plus, vector } from './vector.js';

/** After this many mistakes in one sum, only the first is reported. */
const MOST_MISTAKES = 20;

export type SyntaxOf<Kind> = Extract<Syntax, { kind: Kind }>;

/** The names that an expression can use beyond the built-in ones. Each lookup gives undefined for a stranger. */
export interface Scope {
  name(syntax: SyntaxOf<'name'>): Value | undefined;
  /** `owner.name`, where the owner is not a vector. */
  member?(owner: string, syntax: SyntaxOf<'member'>): Value | undefined;
  /** `owner.name`, where that is a condition. */
  condition?(owner: string, syntax: SyntaxOf<'member'>): Scalar | undefined;
  call?(syntax: SyntaxOf<'call'>): Value | undefined;
  /** Takes a mistake in one term of a sum or product, so that the other terms are still read. */
  report?(error: ExpressionError): void;
  /** What to suggest for a misspelt name or function. */
  names(): Iterable<string>;
  functions?(): Iterable<string>;
}

export function evaluateFormula(syntax: Syntax, scope: Scope): Value {
  switch (syntax.kind) {
    case 'number':
      return syntax.value;
    case 'name':
      return scope.name(syntax) ?? CONSTANTS.get(syntax.name.toLowerCase()) ?? unknownName(syntax, scope);
    case 'member':
      return evaluateMember(syntax, scope);
    case 'call':
      return scope.call?.(syntax) ?? evaluateCall(syntax, scope);
    case 'vector':
      return evaluateVector(syntax, scope);
    case 'negate':
      return mapValue(evaluateFormula(syntax.operand, scope), neg);
    case 'power':
      return power(evaluateScalar(syntax.base, scope), evaluateScalar(syntax.exponent, scope));
    case 'chain':
      return evaluateChain(syntax, scope);
    case 'compare':
    case 'logic':
      throw notANumber(syntax.start);
  }
}

function evaluateChain({ first, rest }: SyntaxOf<'chain'>, scope: Scope): Value {
  const mistakes: ExpressionError[] = [];
  const values = [first, ...rest.map(({ operand }) => operand)].map((term) => {
    try {
      return evaluateFormula(term, scope);
    } catch (error) {
      if (!(error instanceof ExpressionError) || mistakes.push(error) >= MOST_MISTAKES)
        throw mistakes[0] ?? error;
      return NaN;
    }
  });
  for (const mistake of mistakes.slice(1)) scope.report?.(mistake);
  if (mistakes.length > 0) throw mistakes[0];
  return rest.reduce(
    (left, { operator, operand }, i) => combine(left, operator, values[i + 1], operand.start),
    values[0],
  );
}

export function evaluateScalar(syntax: Syntax, scope: Scope): Scalar {
  return asScalar(evaluateFormula(syntax, scope), syntax.start);
}

/** 1 where the condition holds, and else 0. */
export function evaluateCondition(syntax: Syntax, scope: Scope): Scalar {
  return buildCondition(syntax, {
    scalar: (part) => evaluateScalar(part, scope),
    named: (part) =>
      part.kind === 'member' && part.object.kind === 'name'
        ? scope.condition?.(part.object.name, part)
        : undefined,
  });
}

function evaluateIf(syntax: SyntaxOf<'call'>, scope: Scope): Value {
  checkArity(syntax, 3);
  const [condition, first, second] = syntax.args;
  const weight = evaluateCondition(condition, scope);
  const [a, b] = [first, second].map((arg) => evaluateFormula(arg, scope));
  if (!isVector(a)) return choose(weight, a, asScalar(b, second.start));
  return vector((i) => choose(weight, a[i], asVector(b, second.start)[i]));
}

function unknownName({ name, start }: SyntaxOf<'name'>, scope: Scope): never {
  const remedy = suggest(name, [...scope.names(), ...CONSTANTS.keys()]);
  throw new ExpressionError(`"${name}" is not defined.`, remedy, start);
}

/** Functions may be written in any letter case. */
function evaluateCall(syntax: SyntaxOf<'call'>, scope: Scope): Value {
  const name = syntax.name.toLowerCase();
  const own = name === syntax.name ? undefined : scope.call?.({ ...syntax, name });
  if (own !== undefined) return own;
  if (name === 'not') throw notANumber(syntax.start);
  return name === 'if' ? evaluateIf(syntax, scope) : callBuiltIn(BUILT_INS.get(name), syntax, scope);
}

function evaluateMember(syntax: SyntaxOf<'member'>, scope: Scope): Value {
  const { object, name, nameStart } = syntax;
  const owned = object.kind === 'name' ? scope.member?.(object.name, syntax) : undefined;
  if (owned !== undefined) return owned;
  const value = evaluateFormula(object, scope);
  if (!isVector(value)) {
    throw new ExpressionError(`A number has no ".${name}".`, `Remove ".${name}".`, nameStart);
  }
  const index = ['x', 'y', 'z'].indexOf(name);
  if (index < 0) throw new ExpressionError(`A vector has no ".${name}".`, 'Use .x, .y or .z.', nameStart);
  return value[index];
}

function evaluateVector({ items, start }: SyntaxOf<'vector'>, scope: Scope): Value {
  if (items.length < 2 || items.length > 3) {
    throw new ExpressionError(`A vector has 2 or 3 values, not ${items.length}.`, 'Write [x, y, z].', start);
  }
  return vector((i) => (i < items.length ? evaluateScalar(items[i], scope) : 0));
}

export function checkArity({ name, args, start }: SyntaxOf<'call'>, least: number, most = least): void {
  if (args.length >= least && args.length <= most) return;
  const count = `${most > least ? 'at least ' : ''}${counted(least, 'argument')}`;
  const remedy = args.length < least ? 'Add what is missing.' : 'Remove the rest; decimals take a point.';
  throw new ExpressionError(`${name}(…) takes ${count}, not ${args.length}.`, remedy, start);
}

export function callBuiltIn(builtIn: BuiltIn | undefined, syntax: SyntaxOf<'call'>, scope: Scope): Value {
  const { name, args, start } = syntax;
  if (!builtIn) {
    const known = [...BUILT_INS.keys(), 'if', ...(scope.functions?.() ?? [])];
    throw new ExpressionError(
      `There is no function "${name}".`,
      name === 'ln' ? 'The natural logarithm is log(…).' : suggest(name, known),
      start,
    );
  }
  checkArity(syntax, ...builtIn.arity);
  const values = args.map((arg) => evaluateFormula(arg, scope));
  return builtIn.build({
    values,
    scalar: (i) => asScalar(values[i], args[i].start),
    vector: (i) => asVector(values[i], args[i].start),
  });
}

function combine(left: Value, operator: Operator, right: Value, offset: number): Value {
  if (operator === '/') return mapValue(left, (x) => quotient(x, asScalar(right, offset)));
  if (operator === '*') {
    if (!isVector(left)) return scaleValue(left, right);
    if (!isVector(right)) return scaleValue(right, left);
    throw new ExpressionError(
      'Two vectors cannot be multiplied with "*".',
      'Use dot(…) or cross(…).',
      offset,
    );
  }
  if (isVector(left)) return (operator === '+' ? plus : minus)(left, asVector(right, offset));
  return (operator === '+' ? add : sub)(left, asScalar(right, offset));
}
