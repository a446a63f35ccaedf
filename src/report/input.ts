/** What a report is made from. */
import type { RunError } from '../errors.js';
import type { CheckGradientResult } from '../problem/gradient-check/types.js';
import type { OptimizeResult } from '../problem/search/types.js';
import type {
  CheckResult,
  GradientResult,
  ModesResult,
  RunOptions,
  SimulateResult,
} from '../problem/types.js';
import type { ProblemDefinition } from '../format/index.js';

export type CommandResult =
  | { command: 'check'; result: CheckResult }
  | { command: 'modes'; result: ModesResult }
  | { command: 'simulate'; result: SimulateResult }
  | { command: 'gradient'; result: GradientResult }
  | { command: 'gradcheck'; result: CheckGradientResult }
  | { command: 'optimize'; result: OptimizeResult };

/** A result, or the error with which the command's call failed. */
export type ReportInput = (CommandResult | { command: CommandResult['command']; error: RunError }) & {
  /** The problem, as given to `compile`. */
  definition: ProblemDefinition;
  /** The name of the load case, if the call was made on `problem.case(name)`. */
  case?: string;
  /** The options of that call. */
  options?: RunOptions & { samples?: number; fixed?: string[] };
};
