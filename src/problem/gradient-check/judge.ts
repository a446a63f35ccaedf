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
  /** The size of derivative that would matter for this result and parameter. */
  scale: number;
  /** The relative error of runs that cannot take exactly the same steps; 0 if they can. */
  mismatch: number;
}

type Ruling = Pick<DerivativeCheck, 'verdict' | 'note'>;

/** Methods agree within these shares of the derivative and of its scale. */
const [OF_DERIVATIVE, OF_SCALE] = [1e-6, 1e-9];
/** The estimated error of a difference is trusted within this factor. */
const SAFETY = 5;
/** A difference that is less certain than this share of the derivative confirms nothing. */
const TELLING = 1e-3;

export function judge(evidence: Evidence): DerivativeCheck {
  const { result, parameter, value, adjoint, tangent, sweep, mismatch } = evidence;
  const fd = chooseStep(sweep, value);
  if (fd) fd.error += mismatch * evidence.scale;
  const scale = Math.max(evidence.scale, slopeChange(sweep, sizeOf(parameter)));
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

/** How much the derivative changes over the parameter's size. At an optimum, nothing else gives it a scale. */
function slopeChange(sweep: readonly Difference[], size: number): number {
  const difference = sweep.find(({ step }) => step <= size / 500);
  return difference ? Math.abs(difference.bend) * Math.min(size / difference.step, 1000) : 0;
}

/**
 * A gap that is no larger than the change from a tighter tolerance shows no mistake in a derivative.
 * It is usual for a result that is itself an error of integration, such as a drift of energy.
 */
export function excuse(check: DerivativeCheck, tighterTangent: number): DerivativeCheck {
  const { verdict, tangent, adjoint = tangent, fd = tangent } = check;
  const gap = Math.max(Math.abs(adjoint - tangent), Math.abs(fd - tangent));
  if (verdict !== 'disagree' || !(gap <= 2 * Math.abs(tighterTangent - tangent))) return check;
  const note = 'The gap is within the integration error of the derivative. Tighten the tolerance.';
  return { ...check, verdict: 'inconclusive', note };
}

function rule(
  { parameter, adjoint, tangent, sweep }: Evidence,
  fd: Estimate | undefined,
  size: number,
): Ruling {
  const allowed = OF_DERIVATIVE * size;
  const doubt = SAFETY * (fd?.error ?? 0);
  // Zero within the error counts only if a long step, or a slope farther off, shows that error to be small.
  const isSharp =
    fd && (fd.step >= sizeOf(parameter) / 1000 || doubt <= OF_DERIVATIVE * Math.abs(sweep[0].value));
  const isZero = isSharp && [adjoint ?? 0, tangent, fd.value].every((value) => Math.abs(value) <= 2 * doubt);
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
  if (gap <= allowed) return { verdict: 'agree' };
  if (isKink(fd, sweep) && gap <= Math.abs(fd.bend)) {
    return {
      verdict: 'inconclusive',
      note: 'The result has a kink here: its slopes to the two sides differ.',
    };
  }
  if (!(gap <= allowed + doubt)) {
    return { verdict: 'disagree', note: 'The finite difference misses by more than its own error.' };
  }
  if (doubt <= TELLING * size || isZero) return { verdict: 'agree' };
  return {
    verdict: 'inconclusive',
    note: 'The differences are too noisy, as after a jump or in chaotic motion.',
  };
}

/** The bend is as large at a neighbouring step, and it is not noise. */
function isKink({ step, bend, error }: Estimate, sweep: readonly Difference[]): boolean {
  const k = sweep.findIndex((difference) => difference.step === step);
  const other = sweep[k + 1] ?? sweep[k - 1];
  return Math.abs(bend) > SAFETY * error && Math.abs(other.bend - bend) < 0.2 * Math.abs(bend);
}
