/** Turns a problem's fields into expressions, and collects every mistake with its place. */
import type { Diagnostic, Path } from '../../errors.js';
import { evaluateCondition, evaluateFormula, type Scope, type SyntaxOf } from '../../expr/formula.js';
import { dependsOn, type Scalar } from '../../expr/graph.js';
import { parse } from '../../expr/parse.js';
import { replacing, type NumericEvaluator } from '../../expr/substitute.js';
import { ExpressionError, type Syntax } from '../../expr/syntax.js';
import { asScalar, asVector, components, type Value } from '../../expr/value.js';
import { vector, type Vector } from '../../expr/vector.js';
import type { Quantity, VectorQuantity } from '../../format/spec.js';
import {
  ACCELERATION,
  MULTIPLIER,
  POSITION,
  REDUCED,
  SIGNAL,
  START,
  STATE,
  TIME,
  VELOCITY,
} from '../tags.js';

/**
 * A value with the tags of what its text mentions. They do not depend on the choice of coordinates, as the
 * value's own tags do: in a plane, `body.center.z` is a constant, yet it is still a signal.
 */
export interface Reading<T = Value> {
  value: T;
  uses: number;
}

/** What a field may use, and how to say so. */
export interface Allowance {
  tags: number;
  remedy: string;
}

export const PARAMETERS: Allowance = { tags: 0, remedy: 'Use only numbers and parameters here.' };
export const OF_TIME: Allowance = { tags: TIME, remedy: 'Use only parameters, data and t here.' };
export const OF_POSITIONS: Allowance = { tags: TIME | POSITION, remedy: 'Use only positions and time here.' };
export const OF_MOTION: Allowance = {
  tags: TIME | POSITION | VELOCITY,
  remedy: 'Use only time, positions and velocities here.',
};
export const OF_STATE: Allowance = { ...OF_MOTION, tags: OF_MOTION.tags | STATE };
export const DIFFERENTIABLE: Allowance = {
  tags: OF_STATE.tags | START,
  remedy:
    'der(…) takes time, positions and velocities, so der(der(x)) is the highest derivative of a position.',
};
export const ANYTHING: Allowance = { tags: SIGNAL | REDUCED | START, remedy: '' };

const KINDS: [number, string][] = [
  [REDUCED | START, 'a result of the run'],
  [MULTIPLIER, 'a reaction'],
  [ACCELERATION, 'an acceleration'],
  [STATE, 'a state'],
  [VELOCITY, 'a velocity'],
  [POSITION, 'a position'],
  [TIME, 'time'],
];

/** Ends the reading of a field that uses something whose mistake is already reported. */
export class AlreadyReported extends Error {}

/** The names of a problem. Each lookup declares what it uses to the field, before it builds anything. */
export interface Vocabulary {
  name(syntax: SyntaxOf<'name'>, field: Field): Value | undefined;
  member(owner: string, syntax: SyntaxOf<'member'>, field: Field): Value | undefined;
  condition(owner: string, syntax: SyntaxOf<'member'>, field: Field): Scalar | undefined;
  call(syntax: SyntaxOf<'call'>, field: Field): Value | undefined;
  names(): Iterable<string>;
  functions(): Iterable<string>;
}

/** One expression being read. */
export class Field implements Scope {
  uses = 0;

  constructor(
    private readonly reader: Reader,
    readonly path: Path,
    readonly text: string,
    readonly allowance: Allowance,
  ) {}

  use(tags: number, syntax: Syntax): void {
    const refused = KINDS.find(([kind]) => tags & kind & ~this.allowance.tags);
    if (refused) {
      const cause = `"${this.textOf(syntax)}" depends on ${refused[1]}.`;
      throw new ExpressionError(cause, this.allowance.remedy, syntax.start);
    }
    this.uses |= tags;
  }

  /** Reads a part of the expression under its own allowance, without adding to this field's uses. */
  read(syntax: Syntax, allowance: Allowance): Reading {
    const inner = new Field(this.reader, this.path, this.text, allowance);
    return { value: evaluateFormula(syntax, inner), uses: inner.uses };
  }

  /** The same for a condition: 1 where it holds, and else 0. */
  readCondition(syntax: Syntax, allowance: Allowance): Scalar {
    const weight = evaluateCondition(syntax, new Field(this.reader, this.path, this.text, allowance));
    this.reader.keep(this.path, weight);
    return weight;
  }

  textOf({ start, end }: Syntax): string {
    return this.text.slice(start, end);
  }

  name(syntax: SyntaxOf<'name'>): Value | undefined {
    return this.reader.vocabulary.name(syntax, this);
  }

  member(owner: string, syntax: SyntaxOf<'member'>): Value | undefined {
    return this.reader.vocabulary.member(owner, syntax, this);
  }

  condition(owner: string, syntax: SyntaxOf<'member'>): Scalar | undefined {
    return this.reader.vocabulary.condition(owner, syntax, this);
  }

  call(syntax: SyntaxOf<'call'>): Value | undefined {
    return this.reader.vocabulary.call(syntax, this);
  }

  report(error: ExpressionError): void {
    this.reader.report(this.path, error);
  }

  names(): Iterable<string> {
    return this.reader.vocabulary.names();
  }

  functions(): Iterable<string> {
    return this.reader.vocabulary.functions();
  }
}

/** A rule on the parameters: `value` must be positive, or else at least zero. */
export interface Requirement {
  diagnostic: Diagnostic;
  value: Scalar;
  strict: boolean;
}

/** A field with a mistake reads as NaN, so that the rest can still be checked. */
export class Reader {
  readonly errors: Diagnostic[] = [];
  readonly warnings: Diagnostic[] = [];
  readonly requirements: Requirement[] = [];
  /** Everything read, with its place: to find unused variables, and the source of a NaN. */
  readonly fields: { path: Path; value: Scalar }[] = [];

  constructor(readonly vocabulary: Vocabulary) {}

  /** Undefined if `read` found a mistake. */
  attempt<T>(path: Path, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (error instanceof AlreadyReported) return undefined;
      if (!(error instanceof ExpressionError)) throw error;
      this.report(path, error);
      return undefined;
    }
  }

  report(path: Path, { offset, message, remedy }: ExpressionError): void {
    this.errors.push({ path, offset, cause: message, remedy });
  }

  /** A part of the expression `text`. It throws on a mistake. */
  syntax(path: Path, text: string, syntax: Syntax, allowance: Allowance): Reading {
    const reading = new Field(this, path, text, allowance).read(syntax, allowance);
    this.keep(path, reading.value);
    return reading;
  }

  /** 1 where it holds, and else 0. */
  condition(path: Path, text: string, allowance: Allowance): Scalar {
    const field = new Field(this, path, text, allowance);
    return this.attempt(path, () => field.readCondition(parse(text), allowance)) ?? NaN;
  }

  keep(path: Path, value: Value): void {
    for (const component of components(value)) this.fields.push({ path, value: component });
  }

  /** A number or a vector. */
  any(path: Path, quantity: Quantity | VectorQuantity, allowance: Allowance): Reading | undefined {
    if (typeof quantity === 'number') return { value: quantity, uses: 0 };
    if (typeof quantity === 'string') {
      return this.attempt(path, () => this.syntax(path, quantity, parse(quantity), allowance));
    }
    const items = quantity.map((item, i) => this.as(asScalar, [...path, i], item, allowance));
    if (items.includes(undefined)) return undefined;
    const uses = items.reduce((all, item) => all | (item?.uses ?? 0), 0);
    return { value: vector((i) => items[i]?.value ?? 0), uses };
  }

  scalar(path: Path, quantity: Quantity, allowance = PARAMETERS): Scalar {
    return this.as(asScalar, path, quantity, allowance)?.value ?? NaN;
  }

  vector(path: Path, quantity: VectorQuantity, allowance = PARAMETERS): Vector {
    return this.as(asVector, path, quantity, allowance)?.value ?? [NaN, NaN, NaN];
  }

  as<T>(
    convert: (value: Value) => T,
    path: Path,
    quantity: Quantity | VectorQuantity,
    allowance: Allowance,
  ): Reading<T> | undefined {
    const reading = this.any(path, quantity, allowance);
    return reading && this.attempt(path, () => ({ value: convert(reading.value), uses: reading.uses }));
  }

  /** A first look at an expression of time, which reports nothing. NaN if it is anything else. */
  atTimeZero(quantity: Quantity): Scalar {
    const value = new Reader(this.vocabulary).scalar([], quantity, OF_TIME);
    return replacing(TIME, () => 0).one(value);
  }

  requirePositive(value: Scalar, path: Path, cause: string, remedy: string): void {
    this.requirements.push({ value, strict: true, diagnostic: { path, cause, remedy } });
  }

  requireNonNegative(value: Scalar, path: Path, cause: string, remedy: string): void {
    this.requirements.push({ value, strict: false, diagnostic: { path, cause, remedy } });
  }

  /** The same for a value that may be a signal, which only a run can check. */
  requireWhereFixed(value: Scalar, path: Path, cause: string, remedy: string): void {
    if (!dependsOn(value, SIGNAL)) this.requireNonNegative(value, path, cause, remedy);
  }
}

export function isBroken({ strict }: Requirement, value: number): boolean {
  return strict ? value <= 0 : value < 0;
}

export function brokenRequirements(
  requirements: readonly Requirement[],
  evaluate: NumericEvaluator,
): Diagnostic[] {
  return requirements
    .filter((rule) => isBroken(rule, evaluate(rule.value)))
    .map(({ diagnostic }) => diagnostic);
}
