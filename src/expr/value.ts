/** What an expression evaluates to, and the functions that every expression knows. */
import type { Scalar } from './graph.js';
import { abs, arc, atan, atan2, clamp, extreme, length, mod, smoothstep, sqrt } from './piecewise.js';
import { apply, cos, div, dot, mul, sin, square } from './scalar.js';
import { floor, sign } from './switches.js';
import { ExpressionError } from './syntax.js';
import { cross, minus, type Vector } from './vector.js';

export type Value = Scalar | Vector;

export function isVector(value: Value): value is Vector {
  return Array.isArray(value);
}

export function components(value: Value): readonly Scalar[] {
  return isVector(value) ? value : [value];
}

export function mapValue(value: Value, change: (x: Scalar) => Scalar): Value {
  return isVector(value) ? [change(value[0]), change(value[1]), change(value[2])] : change(value);
}

export function asScalar(value: Value, offset = 0): Scalar {
  if (!isVector(value)) return value;
  throw new ExpressionError(
    'This is a vector, but a number belongs here.',
    'Take a component with .x, .y or .z, or its length with norm(…).',
    offset,
  );
}

export function asVector(value: Value, offset = 0): Vector {
  if (isVector(value)) return value;
  throw new ExpressionError('This is a number, but a vector belongs here.', 'Write it as [x, y, z].', offset);
}

/** A function's arguments, which check their kind as they are read. */
export interface Arguments {
  values: Value[];
  scalar(index: number): Scalar;
  vector(index: number): Vector;
}

export interface BuiltIn {
  /** The least and the most arguments. */
  arity: [number, number];
  build(args: Arguments): Value;
}

function onScalar(build: (x: Scalar) => Scalar): BuiltIn {
  return { arity: [1, 1], build: (args) => build(args.scalar(0)) };
}

function onVectors(build: (a: Vector, b: Vector) => Value): BuiltIn {
  return { arity: [2, 2], build: (args) => build(args.vector(0), args.vector(1)) };
}

function onScalars(count: number, build: (...args: Scalar[]) => Scalar): BuiltIn {
  return { arity: [count, count], build: (args) => build(...args.values.map((_, i) => args.scalar(i))) };
}

function extremeOf(op: 'min' | 'max'): BuiltIn {
  return {
    arity: [2, Infinity],
    build: (args) => args.values.map((_, i) => args.scalar(i)).reduce((a, b) => extreme(op, a, b)),
  };
}

function squaredNorm(value: Value): Scalar {
  return isVector(value) ? dot(value, value) : square(value);
}

const UNARY = ['sin', 'cos', 'exp', 'log', 'tanh'] as const;

export const BUILT_INS: ReadonlyMap<string, BuiltIn> = new Map<string, BuiltIn>([
  ...UNARY.map((op): [string, BuiltIn] => [op, onScalar((x) => apply(op, x))]),
  ['tan', onScalar((x) => div(sin(x), cos(x)))],
  ['asin', onScalar((x) => arc('asin', x))],
  ['acos', onScalar((x) => arc('acos', x))],
  ['atan', onScalar(atan)],
  ['atan2', onScalars(2, atan2)],
  ['sqrt', onScalar(sqrt)],
  ['abs', onScalar(abs)],
  ['sign', onScalar(sign)],
  ['floor', onScalar(floor)],
  ['mod', onScalars(2, mod)],
  ['clamp', onScalars(3, clamp)],
  ['smoothstep', onScalars(3, smoothstep)],
  ['min', extremeOf('min')],
  ['max', extremeOf('max')],
  ['dot', onVectors(dot)],
  ['cross', onVectors(cross)],
  ['distance', onVectors((a, b) => length(minus(a, b)))],
  ['norm', { arity: [1, 1], build: ({ values }) => length(components(values[0])) }],
  ['norm2', { arity: [1, 1], build: ({ values }) => squaredNorm(values[0]) }],
]);

export const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ['pi', Math.PI],
  ['deg', Math.PI / 180],
]);

export function scaleValue(factor: Scalar, value: Value): Value {
  return mapValue(value, (x) => mul(factor, x));
}
