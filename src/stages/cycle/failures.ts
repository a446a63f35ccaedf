/** What to tell the user when there is no steady cycle, or a doubtful one. */
import { RunError } from '../../errors.js';
import { magnitude } from '../../linalg/complex.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime } from '../../mechanics/messages.js';
import type { Monodromy } from './monodromy.js';
import type { Difference } from './repetition.js';

/** The part of a trial cycle that explains a failure. */
interface Trial {
  residual: Float64Array;
  monodromy: Monodromy;
}

/** An undamped vibration has multipliers of size 1, give or take the error of the integration. */
const UNSTABLE = 1 + 1e-5;

const NONE_FOUND = 'No steady cycle was found: ';

const rounded = (x: number): number => Number(x.toPrecision(3));

function largestEntry(
  { coordinates, n, model }: Engine,
  sizes: Float64Array,
): { index: number; name: string; element: string } {
  const index = Math.max(0, sizes.map(Math.abs).indexOf(maxNorm(sizes)));
  const own = index < 2 * n ? coordinates[index % n].name : [...model.spec.states.keys()][index - 2 * n];
  return { index, name: index >= n && index < 2 * n ? `der(${own})` : own, element: own.split('.')[0] };
}

export function noCycle(engine: Engine, { residual, monodromy }: Trial): RunError {
  const { index, name, element } = largestEntry(
    engine,
    residual.map((change, i) => change / monodromy.units[i]),
  );
  const cause = `${NONE_FOUND}${name} still changes by ${rounded(residual[index])} from one cycle to the next.`;
  const remedy =
    'If nothing holds it back, add a damper or a spring. If the motion repeats only after several cycles, make the cycle that long. ' +
    'Otherwise give a closer guess under "initial", for instance from the end of a long run with type: dynamics.';
  return new RunError('no-cycle', `${cause} ${remedy}`, undefined, [element]);
}

export function failedOnTheWay({ message, time, elements }: RunError): RunError {
  const cause = `${NONE_FOUND}the motion from the guess fails after one or more cycles.`;
  const reason = message.startsWith(NONE_FOUND) ? `Then ${message.slice(NONE_FOUND.length)}` : message;
  return new RunError('no-cycle', `${cause} ${reason}`, time, elements);
}

const TIMELESS = 'No load or driver depends on t, so analysis.duration is the period of nothing.';
const WITHOUT_TIME =
  'For a turning machine, name its angle as analysis.cycle. A self-excited vibration needs type: dynamics.';

export function timeless(): RunError {
  return new RunError('no-cycle', `${TIMELESS} ${WITHOUT_TIME}`);
}

export const ONLY_EQUILIBRIUM = `${TIMELESS} The cycle that was found is a steady state for any period. ${WITHOUT_TIME}`;

export function notIsolated(engine: Engine, { monodromy }: Trial): RunError {
  const { name, element } = largestEntry(engine, monodromy.neutral);
  const cause = `The steady cycle is not isolated: the motion repeats from other values of ${name} as well, so the problem does not determine it (a Floquet multiplier is 1).`;
  const remedy =
    'Add the spring, damper or driver that sets it, or use type: dynamics to follow one motion from its start.';
  return new RunError('no-cycle', `${cause} ${remedy}`, undefined, [element]);
}

export function incompleteTurn({ model }: Engine, time: number): RunError {
  const { cycle } = model.spec.analysis;
  const cause = `${NONE_FOUND}${cycle} has not made a whole turn by ${atTime(time)}.`;
  const remedy = `Give it a speed that carries it round, as der(${cycle}) under "initial", and check that something keeps it turning. With "cycle", analysis.duration is the longest period.`;
  return new RunError('no-cycle', `${cause} ${remedy}`, time);
}

export function offConstraints(): RunError {
  return new RunError('no-cycle', `${NONE_FOUND}a trial state could not be put on the joints.`, 0);
}

export function notRepeating({ model }: Engine, { element, size }: Difference, period: number): RunError {
  const { cycle } = model.spec.analysis;
  const span = cycle === undefined ? `the period ${Number(period.toPrecision(9))}` : `a turn of ${cycle}`;
  const cause = `There is no steady cycle, since ${element} does not repeat after ${span}: in the next cycle it differs by ${rounded(100 * size)}% of its size.`;
  const remedy =
    cycle === undefined
      ? 'Make analysis.duration an exact period of all loads and drivers, such as 2 * pi / omega, or repeat a load with mod(t, period).'
      : `Choose a cycle after which every body is back, such as ${cycle} / 2 for two turns. If loads depend on t, give their period as analysis.duration, without "cycle".`;
  return new RunError('no-cycle', `${cause} ${remedy}`, undefined, [element]);
}

export function losesPeriod({ element }: Difference): RunError {
  const cause = `The steady cycle has no gradient: when the parameters change, ${element} no longer repeats after one cycle.`;
  const remedy =
    'Write the period and the loads with the same parameter, as in duration: 2 * pi / omega, or leave that parameter out of the gradient.';
  return new RunError('singular', `${cause} ${remedy}`, undefined, [element]);
}

/** `accuracy` is what the tightest tolerance of the integrator leaves of the steady state. */
export function cycleWarnings(monodromy: Monodromy, accuracy: number, tolerance: number): string[] {
  const largest = magnitude(monodromy.multipliers()[0] ?? { re: 0, im: 0 });
  const unstable = `The steady cycle is unstable: a disturbance grows by a factor of ${Number(largest.toPrecision(5))} in each cycle, so the mechanism does not settle into it. Add damping, or look for another cycle from another guess under "initial".`;
  const weak = `The steady cycle is only weakly determined, since a Floquet multiplier is very near 1. Its relative error may be ${accuracy.toPrecision(1)}.`;
  return [...(largest > UNSTABLE ? [unstable] : []), ...(accuracy > 100 * tolerance ? [weak] : [])];
}
