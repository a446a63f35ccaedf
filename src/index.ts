/** `linkgrad`: compiles problems and runs them, in Node or in a browser. */
export {
  InputError,
  MachineError,
  RunError,
  type Diagnostic,
  type FailureKind,
  type Path,
} from './errors.js';
export type { Relation } from './expr/syntax.js';
export type { MotionFunction } from './expr/motion-function.js';
export { formula, type Formula, type OpaqueFunction, type UserFunction } from './expr/user-function.js';
export type * from './format/definition.js';
export type { Integrator } from './ode/system.js';
export type { Optimizer } from './optimize/program.js';
export { compile, type Problem } from './problem/compile.js';
export type * from './problem/gradient-check/types.js';
export type {
  ConstraintReport,
  FitReport,
  Iteration,
  OptimizeOptions,
  OptimizeResult,
  OptimizeStatus,
  Optimum,
  StallCause,
} from './problem/search/types.js';
export type * from './problem/types.js';
