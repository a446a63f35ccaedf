/** Says what in the mechanism stopped the integrator. */
import { RunError, type Path } from '../../errors.js';
import { dependsOn, postorder, type Scalar } from '../../expr/graph.js';
import { formatCount, LIMITS } from '../../limits.js';
import type { Engine } from '../../mechanics/engine.js';
import { culpritError, findCulprit, notFinite } from '../../mechanics/failures.js';
import { atTime } from '../../mechanics/messages.js';
import { VELOCITY } from '../../model/tags.js';
import type { IntegrationError } from '../../ode/system.js';
import type { RunContext } from '../stage.js';
import type { Plant } from './plant.js';

/** A speed counts as none if it would move a body by this share of its size in the whole run. */
const STALLED = 1e-4;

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

/** The force that divides by the length of a velocity that has all but vanished, as −v / norm(v) does at rest. */
function stalledForce(engine: Engine, t: number, state: Float64Array, duration: number): Path | undefined {
  const evaluate = engine.evaluatorAt(t, state);
  const isStalled = (x: Scalar): boolean =>
    dependsOn(x, VELOCITY) && x.op === 'root' && evaluate(x) < (STALLED * engine.scaling.length) / duration;
  return engine.model.reader.fields.find(
    ({ path, value }) =>
      path[0] === 'forces' && postorder([value]).some(({ op, args }) => op === 'div' && isStalled(args[1])),
  )?.path;
}

/**
 * `known` gives the plant's own explanation, which counts unless an expression of the problem is at fault. `rerun` makes
 * the run again without directions.
 */
export function explain(
  engine: Engine,
  plant: Plant,
  { kind, time, state: vector, failedAt }: IntegrationError,
  { from, duration, directions }: Pick<RunContext, 'from' | 'duration' | 'directions'>,
  known: () => RunError | undefined,
  rerun: () => void,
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
  const stalled = kind === 'step-limit' && stalledForce(engine, time, state, duration - from);
  if (stalled) {
    const cause = `The run reached its step limit at ${atTime(time)}, where ${stalled.join('.')} divides by a speed that has fallen to zero.`;
    const remedy =
      'For dry friction, use forces of type friction, which stick, or divide by max(norm(v), 1e-3).';
    return new RunError(kind, `${cause} ${remedy}`, time, [String(stalled[1])]);
  }
  const coordinate = fastest(engine, state);
  const element = [coordinate.split('.')[0]];
  if (kind === 'step-limit') return stepLimit(time, `, with ${coordinate} moving fastest`, element);
  if (time === from && kind === 'not-finite') return notFinite(engine, time, state);
  if (directions > 0 && passes(rerun)) {
    const cause = `There is no gradient: the motion goes on at ${atTime(time)}, but its derivative changes too fast to follow.`;
    const remedy =
      'Look for a root or a power below 1 of something that passes zero there, and round it off.';
    return new RunError(kind, `${cause} ${remedy}`, time, element);
  }
  const cause = `The motion blows up at ${atTime(time)}, with ${coordinate} moving fastest: no step is short enough to follow it.`;
  const remedy = 'Look for a force or an output that grows without bound there, or shorten a fixed step.';
  return new RunError(kind, `${cause} ${remedy}`, time, element);
}

function passes(run: () => void): boolean {
  try {
    run();
    return true;
  } catch (error) {
    if (error instanceof RunError) return false;
    throw error;
  }
}
