/**
 * Applies the schema one field at a time. A wrong field is reported and dropped while its neighbours are kept,
 * so that one pass finds every mistake.
 */
import { counted } from '../limits.js';
import type * as z from 'zod/mini';
import type { Diagnostic, Path } from '../errors.js';
import { didYouMean, quote, suggest } from '../suggest.js';
import type { Spec } from './spec.js';
import { quantity, wordings } from './values.js';

type Schema = z.core.$ZodType;
export type Mapping = Record<string, unknown>;
type Variants = z.ZodMiniDiscriminatedUnion<z.ZodMiniObject[]>;
/** Any of the fields, and always the type. */
type Typed<T> = T extends { type: infer Type } ? Partial<T> & { type: Type } : never;

/** Past this many mistakes, no time goes into finding what was meant. */
const SUGGESTED_MISTAKES = 100;

const KEY_HINTS = new Map([['objective', 'The objective goes under "minimize" or "maximize".']]);

export function isMapping(value: unknown): value is Mapping {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function describeValue(value: unknown): string {
  if (value === null || value === undefined) return 'nothing';
  if (typeof value === 'string') return `the text ${quote(value)}`;
  if (typeof value === 'number' && Number.isFinite(value)) return `the number ${value}`;
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (Array.isArray(value)) return `a list of ${counted(value.length, 'value')}`;
  return isMapping(value) ? 'a mapping of keys to values' : `a value of type ${typeof value}`;
}

/** The remedy for a key that has swallowed its value, as in `mass:1` or `mass = 1`. */
export function colonHint(key: string): string | undefined {
  return /:\S|=/.test(key) ? 'Write key: value, with a colon and a space.' : undefined;
}

export class Checker {
  readonly errors: Diagnostic[] = [];
  /** Names that were left out. What refers to them is left out too, with no further message. */
  readonly broken = new Set<string>();
  readonly leftOver: Spec['leftOver'] = [];

  fail(path: Path, cause: string, remedy: string): undefined {
    this.errors.push({ path, cause, remedy });
  }

  unknown(path: Path, cause: string, name: string, choices: Iterable<string>): undefined {
    const suggesting = this.errors.length < SUGGESTED_MISTAKES;
    return this.fail(path, cause, suggesting ? suggest(name, choices) : 'Check its spelling.');
  }

  /** The entries of a mapping. A key with nothing under it is an empty mapping. */
  mapping(value: unknown, path: Path, remedy: string): Mapping | undefined {
    if (value === null || value === undefined) return {};
    if (isMapping(value)) return value;
    return this.fail(path, `Expected keys with values, but found ${describeValue(value)}.`, remedy);
  }

  value<T extends z.ZodMiniType>(schema: T, value: unknown, path: Path): z.output<T> | undefined {
    const { def } = schema as Schema as z.ZodMiniOptional;
    if (def.type === 'optional') {
      return value === undefined ? undefined : (this.value(def.innerType as T, value, path) as z.output<T>);
    }
    if (schema.def.type === 'enum') return this.keyword(keywordsOf(schema), value, path) as z.output<T>;
    const parsed = schema.safeParse(value);
    if (parsed.success) return parsed.data;
    const { noun, remedy } = wordings.get(schema) ?? { noun: 'text', remedy: 'Put it in quotes.' };
    const stray = Array.isArray(value) ? value.findIndex((item) => !quantity.safeParse(item).success) : -1;
    const holding = stray < 0 ? '' : ` that holds ${describeValue((value as unknown[])[stray])}`;
    return this.fail(path, `Expected ${noun}, but found ${describeValue(value)}${holding}.`, remedy);
  }

  /** The sound fields of an object. The fields named in `own` are left to the caller. */
  fields<T extends z.ZodMiniObject>(
    schema: T,
    value: unknown,
    path: Path,
    own: readonly string[] = [],
  ): Partial<z.output<T>> | undefined {
    const keys = Object.keys(schema.shape);
    const given = this.mapping(value, path, `Write { key: value, … } with any of: ${keys.join(', ')}.`);
    if (given === undefined) return undefined;
    const strangers = Object.keys(given).filter((key) => !keys.includes(key) && !own.includes(key));
    for (const key of strangers) this.unknownKey(path, key, keys);
    const misspelt = strangers.slice(0, SUGGESTED_MISTAKES).map((key) => didYouMean(key, keys));
    const fields: Mapping = {};
    for (const key of keys.filter((key) => !own.includes(key))) {
      const field = schema.shape[key] as z.ZodMiniType;
      if (given[key] !== undefined) {
        const sound = this.value(field, given[key], [...path, key]);
        if (sound !== undefined) fields[key] = sound;
      } else if (field.def.type !== 'optional' && !misspelt.includes(key)) {
        this.fail(
          path,
          `The key "${key}" is missing.`,
          `Add it. ${wordings.get(field)?.remedy ?? ''}`.trim(),
        );
      }
    }
    return fields as Partial<z.output<T>>;
  }

  /** The sound fields of a joint or force, whose `type` decides which fields it takes. */
  variant<T extends Variants>(schema: T, value: unknown, path: Path): Typed<z.output<T>> | undefined {
    const { options } = schema.def;
    const types = options.flatMap((option) => keywordsOf(option.shape.type));
    const given = this.mapping(value, path, `Write { type: ${types[0]}, … }.`);
    if (given === undefined) return undefined;
    const allKeys = [...new Set(options.flatMap((option) => Object.keys(option.shape)))];
    const type =
      given.type === undefined
        ? this.fail(path, 'The key "type" is missing.', `Add one of: ${types.join(', ')}.`)
        : this.keyword(types, given.type, [...path, 'type']);
    const option = options.find(({ shape }) => type !== undefined && keywordsOf(shape.type).includes(type));
    if (option === undefined) {
      for (const key of Object.keys(given)) if (!allKeys.includes(key)) this.unknownKey(path, key, allKeys);
      return undefined;
    }
    const taken = Object.keys(option.shape).filter((key) => key !== 'type');
    const foreign = allKeys.filter((key) => !(key in option.shape));
    for (const key of foreign.filter((key) => given[key] !== undefined)) {
      const remedy = `Remove it, or change the type. This one takes: ${taken.join(', ')}.`;
      this.fail([...path, key], `The type ${type} takes no "${key}".`, remedy);
    }
    return this.fields(option, given, path, foreign) as Typed<z.output<T>>;
  }

  private keyword(choices: string[], value: unknown, path: Path): string | undefined {
    const word = typeof value === 'string' ? value.trim().toLowerCase() : undefined;
    if (word === undefined) {
      const remedy = `Use one of: ${choices.join(', ')}.`;
      return this.fail(path, `Expected a keyword, but found ${describeValue(value)}.`, remedy);
    }
    if (choices.includes(word)) return word;
    return this.unknown(path, `Unknown ${path.at(-1)} ${quote(String(value))}.`, word, choices);
  }

  private unknownKey(path: Path, key: string, keys: string[]): void {
    const hint = colonHint(key) ?? KEY_HINTS.get(key.toLowerCase());
    const cause = `Unknown key ${quote(key)}.`;
    if (hint === undefined) this.unknown([...path, key], cause, key, keys);
    else this.fail([...path, key], cause, hint);
  }
}

function keywordsOf(schema: Schema): string[] {
  return Object.keys((schema as z.ZodMiniEnum).def.entries);
}
