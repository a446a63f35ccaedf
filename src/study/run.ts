/** What every run of a study gives: JSON data that holds its own number. */
export interface Run {
  run: number;
}

/** A run that pauses after each evaluation. A search then yields a way to get its best design so far. */
export type RunSteps<R extends Run = Run> = Generator<(() => R | undefined) | void, R, void>;
