/** What the page's script is given, and the messages between it and the engine in its worker. */
import type { Iteration, OptimizeStatus } from '../problem/search/types.js';
import type { ParameterValues, RunOptions } from '../problem/types.js';
import type { ProblemDefinition } from '../format/index.js';
import type { Subject } from './record/recorder.js';
import type { Recording } from './record/recording.js';

export interface Labelled {
  label: string;
  recording: Recording;
}

/** All that the engine needs to run the problem as the command did. */
export interface EngineSetup {
  definition: ProblemDefinition;
  case?: string;
  options: RunOptions;
  subject: Subject;
  samples: number;
  /** Design variables that a search leaves as they are. */
  fixed: string[];
}

export interface PageData {
  shown: Labelled;
  /** The design that a search started from. */
  before?: Labelled;
  /** Absent if the page has no live part. `design` has the design variables of `shown`. */
  live?: { setup: EngineSetup; design: ParameterValues };
}

/** Each but `stop` is answered by any number of replies, of which the last is `done`. */
export type Request =
  | { type: 'load'; setup: EngineSetup }
  | { type: 'simulate' | 'optimize' | 'save'; design: ParameterValues }
  | { type: 'stop' };

export type Reply =
  | { type: 'recording'; recording: Recording }
  | { type: 'gradient'; gradient: ParameterValues }
  | { type: 'iteration'; iteration: Iteration }
  | { type: 'optimum'; design: ParameterValues; status: OptimizeStatus; message: string }
  /** `fault` says why the file does not assemble as the design does, if it does not. */
  | { type: 'file'; text: string; fault?: string }
  /** `hasRun` is true if the simulation succeeded, and only the gradient failed. */
  | { type: 'failure'; message: string; hasRun: boolean }
  | { type: 'done' };
