/** `linkgrad/optimize`: minimization of the user's own functions. */
export type { Differentiable } from './arguments.js';
export { minimize, type ConstraintResult, type MinimizeOptions, type MinimizeResult } from './constrained.js';
export { lbfgsb, type LbfgsbOptions, type LbfgsbResult } from './lbfgsb.js';
