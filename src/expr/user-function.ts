/** Functions that users write in TypeScript and call by name in a problem's expressions. */
import { evaluateFormula } from './formula.js';
import { motionBuiltIn, type MotionFunction } from './motion-function.js';
import type { External } from './operations.js';
import { parse } from './parse.js';
import { apply } from './scalar.js';
import { ExpressionError } from './syntax.js';
import type { BuiltIn, Value } from './value.js';

/** A symbolic number or vector. Build new ones with the `formula` tag. */
export class Formula {
  /** @internal */
  readonly value: Value;

  /** @internal */
  constructor(value: Value) {
    this.value = value;
  }

  /** JavaScript's own operators would silently lose the derivative. */
  valueOf(): never {
    throw new ExpressionError(
      'A function used JavaScript arithmetic on a formula.',
      'Build the result with formula`…`, or give the function as { value, partials }.',
    );
  }
}

/** A function on numbers, with its partial derivatives in the order of its arguments. */
export interface OpaqueFunction {
  value(...args: number[]): number;
  partials(...args: number[]): number[];
}

export type UserFunction = ((...args: Formula[]) => Formula | number) | OpaqueFunction | MotionFunction;

function valueOf(part: Formula | number): Value {
  if (part instanceof Formula) return part.value;
  if (typeof part === 'number') return part;
  throw new ExpressionError('This is neither a formula nor a number.', 'Build it with formula`…`.');
}

/** An expression with formulas and numbers put in: formula`${mu} * tanh(${speed} / 0.01)`. */
export function formula(text: TemplateStringsArray, ...parts: (Formula | number)[]): Formula {
  const values = new Map(parts.map((part, i) => [`part${i}_`, valueOf(part)]));
  const source = text.reduce((before, piece, i) => `${before} part${i - 1}_${piece}`);
  return new Formula(
    evaluateFormula(parse(source), { name: ({ name }) => values.get(name), names: () => [] }),
  );
}

/** Thrown wherever a second derivative of an opaque function is first needed, which may be long after it was read. */
export class NoSecondDerivative extends ExpressionError {
  constructor(
    readonly functionName: string,
    limit = 'has first derivatives only',
    remedy = 'Keep it out of der(…), drivers, joints and initial conditions, or build it with formula`…`. For a driver, give it as { position, velocity, acceleration }.',
  ) {
    super(`The function "${functionName}" ${limit}, and this use needs more.`, remedy);
  }
}

function opaque(name: string, definition: OpaqueFunction): External {
  const noSecondDerivative = (): never => {
    throw new NoSecondDerivative(name);
  };
  const partials: External[] = [];
  return {
    name,
    evaluate: (...args) => definition.value(...args),
    partial: (index) =>
      (partials[index] ??= {
        name,
        evaluate: (...args) => definition.partials(...args)[index],
        partial: noSecondDerivative,
      }),
  };
}

/** `varying` holds the tags of what changes in a run. */
export function asBuiltIn(name: string, definition: UserFunction, varying: number): BuiltIn {
  if (typeof definition === 'function') {
    return {
      arity: [definition.length, Infinity],
      build: ({ values }) => valueOf(definition(...values.map((value) => new Formula(value)))),
    };
  }
  if ('position' in definition) {
    return motionBuiltIn(name, definition, varying, () => {
      throw new NoSecondDerivative(
        name,
        'has derivatives up to its jerk',
        'Take der(…) of it less often, or build it with formula`…`.',
      );
    });
  }
  const external = opaque(name, definition);
  return {
    arity: [definition.value.length, Infinity],
    build: (args) => apply(external, ...args.values.map((_, i) => args.scalar(i))),
  };
}
