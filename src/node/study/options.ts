/** Where a study runs and is recorded. None of this changes its results. */
export interface StudyOptions {
  /** The number of worker threads: one for each core by default, and 0 to run in the calling thread. */
  workers?: number;
  /** The address of a Redis server, `redis://HOST`. The runs then go to the workers that listen there. */
  queue?: string;
  /** A folder for the record of runs and for the results. The same study resumes from the record there. */
  out?: string;
  /** Ends the study early, with the runs that are finished. */
  signal?: AbortSignal;
  /** Called as runs finish, and a few times a second in between. */
  onProgress?: (progress: { finished: number; runs: number }) => void;
  /** Called with news that is not a result, such as that the study resumes or waits for a worker. */
  onNotice?: (message: string) => void;
}
