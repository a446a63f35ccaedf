export { compile, type Problem } from './design/compile.js';
export type { CheckGradientOptions, CheckGradientResult } from './design/gradient-check/types.js';
export type { OptimizeOptions, OptimizeResult } from './design/search/types.js';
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
} from './design/types.js';
export { InputError, RunError, type Diagnostic, type FailureKind } from './errors.js';
export { formula, type Formula, type UserFunction } from './expr/user-function.js';
export type { ProblemDefinition } from './model/schema/index.js';
