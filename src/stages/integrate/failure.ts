/** Says what in the mechanism stopped the integrator. */
import { RunError } from '../../errors.js';
import { formatCount, LIMITS } from '../../limits.js';
import type { Engine } from '../../mechanics/engine.js';
import { culpritError, findCulprit, notFinite } from '../../mechanics/failures.js';
import { atTime } from '../../mechanics/messages.js';
import type { IntegrationError } from '../../ode/system.js';
import type { RunContext } from '../stage.js';
import type { Plant } from './plant.js';

/** The coordinate that moves fastest for its scale. */
function fastest({ coordinates, n }: Engine, state: Float64Array): string {
  const speeds = coordinates.map(({ scale }, i) => Math.abs(state[n + i]) / scale);
  const index = speeds.reduce((best, speed, i) => (speed > speeds[best] ? i : best), 0);
  return coordinates[index]?.name ?? 'an integral';
}

export function stepLimit(t: number, detail = '', elements: string[] = []): RunError {
  const raise = `Raise analysis.maxSteps (a run takes ${formatCount(LIMITS.stepsTaken)} at most)`;
  const remedy = detail
    ? `${raise}, loosen the tolerance, or use the integrator "radau" if the motion is stiff.`
    : `${raise}, or shorten the run.`;
  return new RunError(
    'step-limit',
    `The run reached its step limit at ${atTime(t)}${detail}. ${remedy}`,
    t,
    elements,
  );
}

/** `known` gives the plant's own explanation, which counts unless an expression of the problem is at fault. */
export function explain(
  engine: Engine,
  plant: Plant,
  { kind, time, state: vector, failedAt }: IntegrationError,
  { from, duration }: Pick<RunContext, 'from' | 'duration'>,
  known: () => RunError | undefined,
): RunError {
  const { heap, n } = engine;
  const stateAt = (t: number, values: Float64Array): Float64Array => {
    const y = engine.scratch();
    heap.values.set(values, y);
    return heap.read(plant.stateAt(t, y), engine.stateCount);
  };
  const state = stateAt(time, vector);
  // The steps may shrink to nothing just before the root or the logarithm fails, so look a little ahead.
  const ahead = 1e-7 * (duration - from);
  const failed = failedAt
    ? { time: failedAt.time, state: stateAt(failedAt.time, failedAt.state) }
    : { time: time + ahead, state: state.map((x, i) => (i < n ? x + ahead * state[n + i] : x)) };
  const culprit = findCulprit(engine, engine.evaluatorAt(failed.time, failed.state), false);
  if (kind !== 'step-limit' && culprit && !culprit.cause.includes('overflows'))
    return culpritError(culprit, failed.time);

  const failure = known();
  if (failure) return failure;
  const coordinate = fastest(engine, state);
  const element = [coordinate.split('.')[0]];
  if (kind === 'step-limit') return stepLimit(time, `, with ${coordinate} moving fastest`, element);
  if (time === from && kind === 'not-finite') return notFinite(engine, time, state);
  const cause = `The motion blows up at ${atTime(time)}, with ${coordinate} moving fastest: no step is short enough to follow it.`;
  const remedy = 'Look for a force or an output that grows without bound there, or shorten a fixed step.';
  return new RunError(kind, `${cause} ${remedy}`, time, element);
}
