/** The options that a compiled problem knows. */
import type { OptionNames } from '../unknown-options.js';
import type { CheckGradientOptions } from './gradient-check/types.js';
import type { OptimizeOptions } from './search/types.js';
import type { GradientOptions, RunOptions, SensitivityOptions } from './types.js';

export const RUN_OPTIONS: OptionNames<RunOptions> = {
  parameters: true,
  tolerance: true,
  integrator: true,
  formulation: true,
  coordinates: true,
  step: true,
  maxStep: true,
  maxSteps: true,
  memory: true,
  from: true,
  to: true,
};

/** One list serves all calls, since a program may well pass the same options to several. */
export const CALL_OPTIONS: OptionNames<
  GradientOptions & SensitivityOptions & CheckGradientOptions & OptimizeOptions
> = {
  ...RUN_OPTIONS,
  samples: true,
  onStep: true,
  of: true,
  by: true,
  method: true,
  byState: true,
  fixed: true,
  starts: true,
  seed: true,
  optimizer: true,
  maxIterations: true,
  maxEvaluations: true,
  maxTime: true,
  signal: true,
  onIteration: true,
};
