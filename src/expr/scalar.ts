/**
 * Arithmetic on scalars. Numbers give numbers, so the same code builds a graph or computes a value.
 * Zeros and ones fold away, and signs move outward where sums absorb them.
 */
import type { Node, Scalar } from './graph.js';
import { OPERATIONS, type External, type Operation } from './operations.js';

function primitive(op: Operation | External, args: Scalar[]): Scalar {
  for (const arg of args) if (typeof arg !== 'number') return arg.graph.intern(op, args);
  const evaluate: External['evaluate'] = typeof op === 'string' ? OPERATIONS[op] : op.evaluate;
  return evaluate(...(args as number[]));
}

function is(x: Scalar, op: Operation): x is Node & { op: Operation } {
  return typeof x !== 'number' && x.op === op;
}

export function neg(a: Scalar): Scalar {
  if (typeof a === 'number') return 0 - a;
  return is(a, 'neg') ? a.args[0] : primitive('neg', [a]);
}

export function add(a: Scalar, b: Scalar): Scalar {
  if (a === 0) return b;
  if (b === 0) return a;
  if (typeof a === 'number' && typeof b === 'number') return a + b;
  if (is(b, 'neg')) return sub(a, b.args[0]);
  if (is(a, 'neg')) return sub(b, a.args[0]);
  return primitive('add', [a, b]);
}

export function sub(a: Scalar, b: Scalar): Scalar {
  if (b === 0) return a;
  if (a === 0) return neg(b);
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  if (a === b) return 0;
  if (is(b, 'neg')) return add(a, b.args[0]);
  if (is(a, 'neg')) return neg(add(a.args[0], b));
  return primitive('sub', [a, b]);
}

export function mul(a: Scalar, b: Scalar): Scalar {
  if (typeof b === 'number') return typeof a === 'number' ? a * b : multiple(b, a);
  if (typeof a === 'number') return multiple(a, b);
  if (is(a, 'neg')) return neg(mul(a.args[0], b));
  if (is(b, 'neg')) return neg(mul(a, b.args[0]));
  return primitive('mul', [a, b]);
}

function multiple(factor: number, x: Node): Scalar {
  if (factor === 0) return 0;
  if (factor === 1) return x;
  if (factor < 0) return neg(multiple(-factor, x));
  if (is(x, 'neg')) return mul(-factor, x.args[0]);
  if (is(x, 'mul') && typeof x.args[0] === 'number') return mul(factor * x.args[0], x.args[1]);
  return primitive('mul', [factor, x]);
}

export function div(a: Scalar, b: Scalar): Scalar {
  if (typeof b === 'number') return typeof a === 'number' ? a / b : mul(a, 1 / b);
  if (a === 0) return 0;
  return primitive('div', [a, b]);
}

export function ratio(a: Scalar, b: Scalar): Scalar {
  return a === 0 ? 0 : primitive('ratio', [a, b]);
}

export function gate(a: Scalar, b: Scalar): Scalar {
  if (a === 0 || b === 0) return 0;
  return typeof a === 'number' ? mul(a, b) : primitive('gate', [a, b]);
}

export function square(a: Scalar): Scalar {
  return is(a, 'root') ? a.args[0] : mul(a, a);
}

const MAX_PRODUCT_POWER = 16;

export function pow(base: Scalar, exponent: Scalar): Scalar {
  const small = typeof exponent === 'number' && Math.abs(exponent) <= MAX_PRODUCT_POWER;
  if (typeof base === 'number' || !small) return primitive('pow', [base, exponent]);
  if (exponent === 0.5) return primitive('sqrt', [base]);
  if (!Number.isInteger(exponent)) return primitive('pow', [base, exponent]);
  if (exponent === 0) return 1;
  if (exponent < 0) return div(1, pow(base, -exponent));
  return exponent % 2 === 0 ? pow(square(base), exponent / 2) : mul(base, pow(base, exponent - 1));
}

const SIMPLIFYING: Partial<Record<Operation, (a: Scalar, b: Scalar) => Scalar>> = {
  add,
  sub,
  mul,
  div,
  ratio,
  gate,
  neg,
  pow,
};

/** Any operation, by name. */
export function apply(op: Operation | External, ...args: Scalar[]): Scalar {
  const simplifying = typeof op === 'string' ? SIMPLIFYING[op] : undefined;
  return simplifying ? simplifying(args[0], args[1]) : primitive(op, args);
}

export const sin = (a: Scalar): Scalar => primitive('sin', [a]);
export const cos = (a: Scalar): Scalar => primitive('cos', [a]);
export const root = (a: Scalar): Scalar => primitive('root', [a]);

export function sum(terms: readonly Scalar[]): Scalar {
  return terms.reduce(add, 0);
}

export function dot(a: readonly Scalar[], b: readonly Scalar[]): Scalar {
  return sum(a.map((x, i) => mul(x, b[i])));
}
