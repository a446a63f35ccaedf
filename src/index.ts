export { compile, type Problem } from './problem/compile.js';
export type { CheckGradientOptions, CheckGradientResult } from './problem/gradient-check/types.js';
export type { OptimizeOptions, OptimizeResult } from './problem/search/types.js';
export type {
  CheckResult,
  GradientOptions,
  GradientResult,
  Instant,
  ModesResult,
  Parameter,
  RunOptions,
  SensitivityOptions,
  SensitivityResult,
  Series,
  SimulateOptions,
  SimulateResult,
} from './problem/types.js';
export { InputError, RunError, type Diagnostic, type FailureKind } from './errors.js';
export { formula, type Formula, type UserFunction } from './expr/user-function.js';
export type { ProblemDefinition } from './format/index.js';
