/**
 * Picks the best difference of a sweep, and estimates its error from the sweep alone. Truncation falls with the
 * square of the step, and noise grows with its inverse; the best step is where their sum is least.
 */
import { RATIO, type Difference } from './neighbours.js';

export interface Estimate extends Difference {
  error: number;
}

/** `value` is the result itself, which sets the least noise. Undefined if the sweep is too short to judge. */
export function chooseStep(sweep: readonly Difference[], value: number): Estimate | undefined {
  const resolved = withoutUnresolved(sweep);
  if (resolved.length < 2) return undefined;
  const gap = (k: number): number =>
    k >= 0 && k + 1 < resolved.length ? Math.abs(resolved[k].value - resolved[k + 1].value) : 0;
  const scatter = resolved.map(({ step }, k) => gap(k - 1) * step).slice(-3);
  const noise = Math.max(Number.EPSILON * Math.abs(value), ...scatter);
  const estimates = resolved.map((difference, k) => ({
    ...difference,
    error: Math.max(gap(k), gap(k - 1) / (RATIO ** 2 - 1)) + noise / difference.step,
  }));

  // Steps far too long can agree with each other, so a step counts only if the shorter ones bear it out.
  const isBorneOut = (estimate: Estimate, k: number): boolean =>
    estimates
      .slice(k + 1)
      .every(({ value, error }) => Math.abs(value - estimate.value) <= 10 * (error + estimate.error));
  return estimates
    .filter(isBorneOut)
    .reduce((best, estimate) => (estimate.error < best.error ? estimate : best));
}

/** Drops the short steps that change no digit of a result which longer steps do change. */
function withoutUnresolved(sweep: readonly Difference[]): readonly Difference[] {
  const last = sweep.findLastIndex(({ value }) => value !== 0);
  if (last < 1) return sweep;
  const [longer, shorter] = [sweep[last - 1].value, sweep[last].value];
  const isFlatNearby = sweep.length - last > 6 && Math.abs(longer - shorter) > 0.1 * Math.abs(shorter);
  return isFlatNearby ? sweep : sweep.slice(0, last + 1);
}
