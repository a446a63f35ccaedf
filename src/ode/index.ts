/** `linkgrad/ode`: the integrators, with their sensitivities, for any ordinary differential equation. */
export { InputError, MachineError, RunError } from '../errors.js';
export { compileOde } from './standalone/ode.js';
export type * from './standalone/types.js';
export type { Integrator } from './system.js';
