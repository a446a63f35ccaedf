/**
 * Runs that replay one sequence of steps share its blind spots: what the steps pass over is missing from the gradient
 * and from the differences alike. Runs that choose their own steps are noisier, but have no such tie to the gradient.
 */
import type { Evaluator } from '../evaluator.js';
import { TIGHTEST_TOLERANCE } from '../search/trial-runs.js';
import type { Parameter, RunOptions } from '../types.js';
import { isRounding, type Ruling, TELLING } from './judge.js';
import { type Difference, Neighbourhood, sizeOf } from './neighbours.js';
import type { DerivativeCheck } from './types.js';

/** The step of the free difference, relative to the parameter's size. Noise of 1e-8 leaves it four good digits. */
const STEP = 5e-4;
/** The error of a whole run may be so many tolerances: usually, and at the worst that is still taken for accurate. */
const [USUAL_ERROR, WORST_ERROR] = [100, 1e4];

export function tighterTolerance(tolerance: number): number {
  return Math.max(tolerance / 100, TIGHTEST_TOLERANCE);
}

/** Why two runs of one design should not be trusted, if their values differ. `variation` is the result's size. */
export function valueMismatch(
  plain: number,
  withDerivatives: number,
  tolerance: number,
  variation: number,
): string | undefined {
  const gap = Math.abs(plain - withDerivatives);
  if (gap <= WORST_ERROR * tolerance * variation || isRounding(gap)) return undefined;
  const [a, b] = [plain, withDerivatives].map((value) => Number(value.toPrecision(8)));
  return `A plain run gives ${a}, and the run with derivatives gives ${b}. Tighten the tolerance, or lower maxStep.`;
}

/** Sets free differences beside replayed ones of the same step, so that the error of truncation cancels. */
export class FreeRuns {
  private readonly tolerance: number;
  private readonly usual: Neighbourhood;
  private readonly tighter: Neighbourhood;

  constructor(evaluator: Evaluator, labels: readonly string[], options: RunOptions) {
    this.tolerance = evaluator.tolerance(options);
    this.usual = new Neighbourhood(evaluator, labels, options);
    this.tighter = new Neighbourhood(evaluator, labels, {
      ...options,
      tolerance: tighterTolerance(this.tolerance),
    });
  }

  get runs(): number {
    return this.usual.runs + this.tighter.runs;
  }

  /** Adds the free difference of the k-th result to a check that agrees, and overrules it if that is another number. */
  confirm(
    check: DerivativeCheck,
    k: number,
    parameter: Parameter,
    sweep: readonly Difference[],
    scale: number,
  ): DerivativeCheck {
    const size = sizeOf(parameter);
    const replayed = sweep.find(({ step }) => step <= STEP * size) ?? sweep.at(-1);
    if (check.verdict !== 'agree' || !replayed) return check;
    const { step, value } = replayed;
    const freeIn = (around: Neighbourhood): number | undefined =>
      around.slopes(parameter, step, replayed.scheme)?.[k];
    const allowed = TELLING * Math.abs(value) + USUAL_ERROR * this.tolerance * scale;
    const isNear = (free: number | undefined, noise: number): boolean =>
      free !== undefined &&
      (Math.abs(free - value) <= allowed + noise / step || isRounding((free - value) * step));

    const usual = freeIn(this.usual);
    if (isNear(usual, 0)) return { ...check, free: usual };
    const free = freeIn(this.tighter);
    if (isNear(free, USUAL_ERROR * tighterTolerance(this.tolerance) * scale * size))
      return { ...check, free };
    return { ...check, ...(free !== undefined && { free }), ...overruling(value, usual, free) };
  }
}

/** Free runs refute the gradient only if they agree with each other, at both tolerances, better than with it. */
function overruling(replayed: number, usual = NaN, tighter = NaN): Ruling {
  if (Math.abs(usual - tighter) <= Math.abs(tighter - replayed) / 2) {
    return { verdict: 'disagree', note: 'Runs that choose their own steps give another derivative.' };
  }
  return {
    verdict: 'inconclusive',
    note: 'Runs that choose their own steps fail, or scatter too widely to confirm it.',
  };
}
