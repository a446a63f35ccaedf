/** What the command and its search thread tell each other. */
import type { Iteration, OptimizeOptions, OptimizeResult } from '../../problem/search/types.js';
import { InputError, RunError } from '../../errors.js';
import type { ProblemInput } from '../../node/output/optimized-file.js';

export type SearchResult = Omit<OptimizeResult, 'series'>;

export interface SearchJob {
  file: string;
  out?: string;
  options: OptimizeOptions;
}

export type SearchMessage =
  | { type: 'loaded'; input: ProblemInput }
  | { type: 'milestone'; iteration: Iteration }
  | { type: 'progress'; result: SearchResult }
  | { type: 'done'; result: SearchResult }
  | { type: 'failed'; failure: Failure };

/** An error as plain data, since its class does not survive the passage between threads. */
type Failure = Pick<InputError, 'diagnostics'> | Pick<RunError, 'kind' | 'message' | 'time' | 'elements'>;

export function packFailure(error: unknown): Failure {
  if (error instanceof InputError) return { diagnostics: error.diagnostics };
  if (!(error instanceof RunError)) throw error;
  const { kind, message, time, elements } = error;
  return { kind, message, time, elements };
}

export function unpackFailure(failure: Failure): InputError | RunError {
  if ('diagnostics' in failure) return new InputError(failure.diagnostics);
  return new RunError(failure.kind, failure.message, failure.time, failure.elements);
}
