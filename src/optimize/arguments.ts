/** What the public drivers take from their caller, and the checks on it. */
import { inputError } from '../errors.js';
import { checkWhole } from '../limits.js';
import { suggest } from '../suggest.js';
import type { Limits } from './budget.js';
import { OPTIMIZERS, type Optimizer } from './program.js';
import { project, type Box, type Vector } from './vectors.js';
import type { OptionNames } from '../unknown-options.js';

/** A value or gradient that is not finite marks a point where the function fails. */
export type Differentiable = (x: Float64Array) => { value: number; gradient: ArrayLike<number> };

export interface Bounds {
  /** One for each variable. Null, undefined or −Infinity means no bound. */
  lower?: ArrayLike<number | null | undefined>;
  /** The same, with Infinity. Equal bounds fix a variable. */
  upper?: ArrayLike<number | null | undefined>;
}

/** The box, and the start moved into it. */
export function readBox(start: ArrayLike<number>, bounds: Bounds): { box: Box; x: Vector } {
  const x = Float64Array.from(start);
  const read = (side: keyof Bounds, absent: number): Vector => {
    const given = bounds[side];
    if (given && given.length !== x.length) {
      const cause = `There are ${given.length} bounds for ${x.length} variables.`;
      throw inputError([side], cause, 'Give one for each variable, with null where there is none.');
    }
    return x.map((_, i) => given?.[i] ?? absent);
  };
  const box = { lower: read('lower', -Infinity), upper: read('upper', Infinity) };
  x.forEach((value, i) => {
    const [lower, upper] = [box.lower[i], box.upper[i]];
    if (!Number.isFinite(value)) throw inputError(['start', i], `It is ${value}.`, 'Give a finite number.');
    if (!(lower <= upper && lower < Infinity && upper > -Infinity)) {
      const cause = `No number lies between the bounds ${lower} and ${upper}.`;
      throw inputError(['lower', i], cause, 'Give a lower bound that is at most the upper.');
    }
  });
  return { box, x: project(x, box) };
}

export function checkNotNegative(name: string, value: number | undefined): void {
  if (value === undefined || (typeof value === 'number' && value >= 0)) return;
  throw inputError([name], `It is ${value}.`, 'Give a number that is not negative.');
}

export function checkLimits({ maxIterations = Infinity, maxEvaluations = Infinity, maxTime }: Limits): void {
  if (maxIterations !== Infinity) checkWhole(maxIterations, 0, ['maxIterations']);
  if (maxEvaluations !== Infinity) checkWhole(maxEvaluations, 1, ['maxEvaluations']);
  checkNotNegative('maxTime', maxTime);
}

/** A structured objective has pieces or is a sum of squares. */
type Kind = 'smooth' | 'structured' | 'constrained';

/** The method that a search begins with, and whether it may change it. */
export function chooseOptimizer(
  wanted: Optimizer | 'auto' = 'auto',
  kind: Kind,
): { optimizer: Optimizer; maySwitch: boolean } {
  if (wanted === 'auto') return { optimizer: kind === 'smooth' ? 'lbfgsb' : 'sqp', maySwitch: true };
  if (!OPTIMIZERS.includes(wanted)) {
    const cause = `There is no optimizer "${wanted}".`;
    throw inputError(['optimizer'], cause, suggest(String(wanted), ['auto', ...OPTIMIZERS]));
  }
  if (wanted === 'lbfgsb' && kind === 'constrained') {
    throw inputError(
      ['optimizer'],
      'L-BFGS-B keeps to bounds, but not to constraints.',
      'Use sqp, or remove the constraints.',
    );
  }
  return { optimizer: wanted, maySwitch: false };
}

/** Calls the user's function on a copy of x, and copies its gradient, so that it may reuse its arrays. */
export function call(f: Differentiable, x: Vector): { value: number; gradient: Vector } | undefined {
  const { value, gradient } = f(x.slice());
  if (!Number.isFinite(value)) return undefined;
  if (gradient?.length !== x.length) {
    const cause = `It has ${gradient?.length ?? 'no'} components for ${x.length} variables.`;
    throw inputError(['gradient'], cause, 'Return one derivative for each variable.');
  }
  const copy = Float64Array.from(gradient);
  return copy.every(Number.isFinite) ? { value, gradient: copy } : undefined;
}

export function failedStart(): Error {
  const cause = 'A value or a gradient is not finite there.';
  return inputError(['start'], cause, 'Start from a point where the functions are defined.');
}

/** The options of both `minimize` and `lbfgsb`. */
export const SHARED_OPTIONS: OptionNames<Bounds & Limits & { onIteration: unknown }> = {
  lower: true,
  upper: true,
  maxIterations: true,
  maxEvaluations: true,
  maxTime: true,
  signal: true,
  onIteration: true,
};
