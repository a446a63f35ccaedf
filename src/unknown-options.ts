/** A misspelt option would be ignored without a word. It draws a warning, since an error would break programs that run. */
import { quote, suggest } from './suggest.js';

/** The names of some options. The compiler checks that it has every one of them. */
export type OptionNames<Options> = Record<keyof Options, true>;

export function unknownOptions(options: object | undefined, known: Record<string, true>): string[] {
  return Object.entries(options ?? {})
    .filter(([name, value]) => value !== undefined && !Object.hasOwn(known, name))
    .map(
      ([name]) => `There is no option ${quote(name)}, so it is ignored. ${suggest(name, Object.keys(known))}`,
    );
}

/** For a call whose result has no place for warnings. */
export function printUnknownOptions(options: object | undefined, known: Record<string, true>): void {
  for (const warning of unknownOptions(options, known)) console.warn(`linkgrad: ${warning}`);
}

/** The result, with these warnings ahead of its own. */
export function withWarnings<Result extends { warnings: string[] }>(
  result: Result,
  warnings: string[],
): Result {
  return warnings.length === 0
    ? result
    : Object.assign(result, { warnings: [...warnings, ...result.warnings] });
}
