/** `linkgrad/optimize`: minimization of the user's own functions. */
export { InputError, MachineError, RunError } from '../errors.js';
export type { Bounds, Differentiable } from './arguments.js';
export type { Limits, LimitStatus } from './budget.js';
export {
  minimize,
  type ConstraintResult,
  type MinimizeOptions,
  type MinimizeReason,
  type MinimizeResult,
} from './minimize.js';
export { lbfgsb, type LbfgsbOptions, type LbfgsbReason, type LbfgsbResult } from './lbfgsb/published.js';
export type { Cause, ConstraintState, Optimizer } from './program.js';
