/** Checks of a study's settings, made before its first run. */
import { inputError, type Path } from '../errors.js';
import { checkWhole } from '../limits.js';
import { quote, suggest } from '../suggest.js';
import type { Evaluator } from '../problem/evaluator.js';
import type { Parameter } from '../problem/types.js';

export function checkFinite(value: unknown, path: Path): number {
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  const found = value === undefined ? 'The value is missing.' : `${quote(String(value))} is not usable.`;
  throw inputError(path, found, 'Give a finite number.');
}

export function checkSeed(seed: number = 1): number {
  return checkWhole(seed, 0, ['seed']);
}

export function findParameter(parameters: readonly Parameter[], name: string, path: Path): Parameter {
  const found = parameters.find((parameter) => parameter.name === name.normalize());
  if (found) return found;
  const names = parameters.map((parameter) => parameter.name);
  throw inputError(path, `The problem has no parameter ${quote(name)}.`, suggest(name, names));
}

/** The labels of the results that a study keeps. */
export function chosenResults(evaluator: Evaluator, of: readonly string[] | undefined): string[] {
  return of === undefined ? [...evaluator.results] : evaluator.labels(of);
}
