/** What a report is made from. */
import type { CheckGradientResult } from '../problem/gradient-check/types.js';
import type { OptimizeResult } from '../problem/search/types.js';
import type { GradientResult, RunOptions, SimulateResult } from '../problem/types.js';
import type { ProblemDefinition } from '../format/index.js';

export type CommandResult =
  | { command: 'simulate'; result: SimulateResult }
  | { command: 'gradient'; result: GradientResult }
  | { command: 'gradcheck'; result: CheckGradientResult }
  | { command: 'optimize'; result: OptimizeResult };

export type ReportInput = CommandResult & {
  /** The problem, as given to `compile`. */
  definition: ProblemDefinition;
  /** The options that gave the result. */
  options?: RunOptions & { samples?: number; fixed?: string[] };
};
