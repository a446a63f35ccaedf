/** Says what in the mechanism stopped the integrator. */
import { RunError } from '../../errors.js';
import type { IntegrationError } from '../../ode/system.js';
import type { Engine } from '../../mechanics/engine.js';
import { culpritError, findCulprit, notFinite } from '../../mechanics/failures.js';
import { atTime } from '../../mechanics/messages.js';
import { locked, type Watch } from '../../mechanics/watch.js';
import type { StepRegimes } from '../../singular/regimes.js';

/** The coordinate that moves fastest for its scale. */
function fastest({ coordinates, n }: Engine, state: Float64Array): string {
  const speeds = coordinates.map(({ scale }, i) => Math.abs(state[n + i]) / scale);
  return (
    coordinates[speeds.reduce((best, speed, i) => (speed > speeds[best] ? i : best), 0)]?.name ??
    'an integral'
  );
}

export function explain(
  engine: Engine,
  error: IntegrationError,
  y: number,
  watch: Watch,
  regimes: StepRegimes | undefined,
  duration: number,
): RunError {
  const { kind, time, state, failedAt } = error;
  const coordinate = fastest(engine, state);
  const element = [coordinate.split('.')[0]];
  // The steps may shrink to nothing just before the root or the logarithm fails, so look a little ahead.
  const ahead = 1e-7 * duration;
  const { n } = engine;
  const failed = failedAt ?? {
    time: time + ahead,
    state: state.map((x, i) => (i < n ? x + ahead * state[n + i] : x)),
  };
  const culprit = findCulprit(engine, engine.evaluatorAt(failed.time, failed.state), false);
  if (kind !== 'step-limit' && culprit && !culprit.cause.includes('overflows'))
    return culpritError(culprit, failed.time);

  engine.heap.values.set(state.subarray(0, 2 * engine.n), y);
  const collapse = watch.collapse(time, y);
  if (collapse) return collapse;
  if (kind === 'step-limit') {
    const cause = `The run reached its step limit at ${atTime(time)}, with ${coordinate} moving fastest.`;
    const remedy =
      'Raise analysis.maxSteps, loosen the tolerance, or use the integrator "radau" if the motion is stiff.';
    return new RunError(kind, `${cause} ${remedy}`, time, element);
  }
  if (regimes && regimes.leastHealth < 1e-6) return locked(engine, time, y, regimes.mask);
  if (time === 0 && kind === 'not-finite') return notFinite(engine, time, state);
  const cause = `The motion blows up at ${atTime(time)}, with ${coordinate} moving fastest: no step is short enough to follow it.`;
  const remedy = 'Look for a force or an output that grows without bound there, or shorten a fixed step.';
  return new RunError(kind, `${cause} ${remedy}`, time, element);
}
