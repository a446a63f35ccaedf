/** The verdict on one derivative. */
import type { Parameter } from '../types.js';
import { chooseStep, type Estimate } from './choose-step.js';
import { sizeOf, type Difference } from './neighbours.js';
import type { DerivativeCheck } from './types.js';

export interface Evidence {
  result: string;
  parameter: Parameter;
  value: number;
  adjoint?: number;
  tangent: number;
  sweep: readonly Difference[];
  /** From `scaleOf`. */
  scale: number;
  /** The relative error of runs that cannot take exactly the same steps; 0 if they can. */
  mismatch: number;
}

export type Ruling = Pick<DerivativeCheck, 'verdict' | 'note'>;

/** Methods agree within these shares of the derivative and of its scale. */
const [OF_DERIVATIVE, OF_SCALE] = [1e-6, 1e-9];
/** The estimated error of a difference is trusted within this factor. */
const SAFETY = 5;
/** A difference that is less certain than this share of the derivative confirms nothing. */
export const TELLING = 1e-3;
/** A derivative that is within the error of its difference counts as zero only if that error is below this share of its scale. */
export const VANISHING = 1e-7;

/** A result that is zero but for rounding has no size of its own to be judged against. */
export const isRounding = (change: number): boolean => Math.abs(change) <= 1e-13;

export function judge(evidence: Evidence): DerivativeCheck {
  const { result, parameter, value, adjoint, tangent, sweep, scale, mismatch } = evidence;
  const fd = chooseStep(sweep, value);
  if (fd) fd.error += mismatch * scale;
  const derivatives = [adjoint, tangent, fd?.value].filter((derivative) => derivative !== undefined);
  const size = Math.max(...derivatives.map(Math.abs), (OF_SCALE / OF_DERIVATIVE) * scale);
  const spread = Math.max(...derivatives) - Math.min(...derivatives);
  return {
    result,
    parameter: parameter.name,
    ...(adjoint !== undefined && { adjoint }),
    tangent,
    ...(fd && { fd: fd.value, step: fd.step, fdError: fd.error, scheme: fd.scheme }),
    relativeError: spread === 0 ? 0 : spread / size,
    ...rule(evidence, fd, size),
    sweep: sweep.map(({ step, value }) => ({ step, value, error: Math.abs(value - tangent) })),
  };
}

/**
 * The size of derivative that would matter, for a result that changes by `variation` in a large change of the design.
 * At an optimum only the change of the slope over the parameter's size gives one.
 */
export function scaleOf(variation: number, parameter: Parameter, sweep: readonly Difference[]): number {
  const size = sizeOf(parameter);
  const difference = sweep.find(({ step }) => step <= size / 500);
  const slopeChange = difference ? Math.abs(difference.bend) * Math.min(size / difference.step, 1000) : 0;
  return Math.max(variation / size, slopeChange);
}

/**
 * A gap that is no larger than the errors of integration shows no mistake in a derivative. It is usual for a result that
 * is itself such an error, such as a drift of energy. The error of the value counts too: a switch that moves changes the
 * length of a step, and with it the step's error, which the differences see and the gradient does not.
 */
export function excuse(
  check: DerivativeCheck,
  parameter: Parameter,
  errors: { tangent: number; value: number },
): DerivativeCheck {
  const { verdict, tangent, adjoint = tangent, fd = tangent } = check;
  const gap = Math.max(
    Math.abs(adjoint - tangent),
    Math.abs(fd - tangent),
    Math.abs((check.free ?? fd) - fd),
  );
  const explained = 2 * Math.abs(errors.tangent) + (10 * Math.abs(errors.value)) / sizeOf(parameter);
  if (verdict !== 'disagree' || !(gap <= explained)) return check;
  const note =
    'The gap is within the integration error of the derivative. Tighten the tolerance, or shorten a fixed step.';
  return { ...check, verdict: 'inconclusive', note };
}

function rule(evidence: Evidence, fd: Estimate | undefined, size: number): Ruling {
  const { parameter, adjoint, tangent, sweep } = evidence;
  const allowed = OF_DERIVATIVE * size;
  const isZero = fd !== undefined && vanishes(evidence, fd, allowed);
  if (adjoint !== undefined && !(Math.abs(adjoint - tangent) <= allowed) && !isZero) {
    return { verdict: 'disagree', note: 'The adjoint and the tangent differ.' };
  }
  if (!fd) {
    if (parameter.min < parameter.max)
      return { verdict: 'inconclusive', note: 'The designs on both sides fail.' };
    return {
      verdict: adjoint === undefined ? 'inconclusive' : 'agree',
      note: 'Equal bounds leave no room for a difference.',
    };
  }
  const gap = Math.abs(fd.value - tangent);
  const doubt = SAFETY * fd.error;
  if (isKink(fd, sweep) && Math.abs(fd.bend) >= (gap > allowed ? gap : TELLING * size)) {
    return {
      verdict: 'inconclusive',
      note: 'The result has a kink here: its slopes to the two sides differ.',
    };
  }
  if (!(gap <= allowed + doubt)) {
    return { verdict: 'disagree', note: 'The finite difference misses by more than its own error.' };
  }
  if (doubt <= TELLING * size && fd.error < Math.abs(tangent)) return { verdict: 'agree' };
  if (isZero)
    return { verdict: 'agree', note: 'The derivative is zero, within an error too small to matter.' };
  return {
    verdict: 'inconclusive',
    note: 'The error of the differences is too large beside the derivative, as after a jump.',
  };
}

/** Whether every method finds the derivative zero within the difference's error, and that error is too small to matter. */
function vanishes(
  { parameter, value, adjoint = 0, tangent, scale }: Evidence,
  fd: Estimate,
  allowed: number,
): boolean {
  const largest = Math.max(...[adjoint, tangent, fd.value].map(Math.abs));
  if (!(largest <= allowed + 2 * SAFETY * fd.error)) return false;
  return fd.error <= VANISHING * scale || (isRounding(value) && isRounding(fd.error * sizeOf(parameter)));
}

/** The bend is as large at a neighbouring step, and it is not noise. */
function isKink({ step, bend, error }: Estimate, sweep: readonly Difference[]): boolean {
  const k = sweep.findIndex((difference) => difference.step === step);
  const other = sweep[k + 1] ?? sweep[k - 1];
  return Math.abs(bend) > SAFETY * error && Math.abs(other.bend - bend) < 0.2 * Math.abs(bend);
}
