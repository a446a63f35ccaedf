/** Searches are generators that pause after each evaluation, so that their caller stays in control. */
import type { Vector } from './vectors.js';

export type Task<Result> = Generator<void, Result, void>;

export interface Point {
  x: Vector;
  value: number;
  gradient: Vector;
}

/** Gives undefined where the function fails. */
export type Objective<P extends Point> = (x: Vector) => Task<P | undefined>;

/** Runs a generator to its end. */
export function finish<Result>(steps: Generator<unknown, Result, void>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** The same steps, which yield `progress()` at each pause. */
export function* yielding<Progress, Result>(
  steps: Generator<unknown, Result, void>,
  progress: () => Progress,
): Generator<Progress, Result, void> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    yield progress();
  }
}
