/** The equations at one instant: of a run, or at a state that the caller chooses. */
import { inputError } from '../errors.js';
import { maxNorm } from '../linalg/vectors.js';
import { notFinite } from '../mechanics/failures.js';
import { lazy } from '../mechanics/workspace.js';
import { ActiveSet } from '../mechanics/active-set.js';
import { Dynamics } from '../stages/dynamics/dynamics.js';
import { givenState } from '../stages/given-start.js';
import { Integrate } from '../stages/integrate/integrate.js';
import type { SimulationRequest, Simulator } from '../stages/simulator.js';
import type { Span } from '../stages/span.js';
import { emptyLog } from '../stages/stage.js';
import type { Inspector } from './instant.js';
import { readState, timeOf } from './run-state.js';
import type { Instant, RunState } from './types.js';

export function inspectRun(
  simulator: Simulator,
  inspector: Inspector,
  request: SimulationRequest,
  time: number,
): Instant {
  let instant: Instant | undefined;
  const onSpan = (span: Span): void => {
    if (time >= span.from && time <= span.to) instant ??= inspector(span, time);
  };
  const { times } = simulator.run({ ...request, onSpan }).run.plan;
  if (instant) return instant;
  throw inputError(
    ['time'],
    `The time ${time} is outside the run.`,
    `Choose one from ${times[0]} to ${times.at(-1)}.`,
  );
}

/** The state is taken as it is, on the constraints or not. Contacts and frictions settle as at the start of a run. */
export function stateInspector(
  simulator: Simulator,
  inspector: Inspector,
): (request: SimulationRequest, state: RunState) => Instant {
  const { engine, model } = simulator;
  if (!engine.analysis.hasTime)
    throw inputError(
      ['state'],
      'Statics has no accelerations to give at a state.',
      'Use dynamics, or inspect(0) for the equilibrium.',
    );
  const [y, active] = [engine.vector(), new ActiveSet(engine.rows)];
  const motion = lazy(() => new Integrate(engine, new Dynamics(engine)));
  const hasEvents = model.mechanism.hasEvents && engine.analysis.hasInertia;
  return ({ parameters, settings }, state) => {
    const [from, given] = [timeOf(state, 'state'), readState(model, state, 'state')];
    const { mask } = simulator.start(parameters);
    engine.heap.values.set(given.values, y);
    const start = givenState(engine, given, from, y, mask);
    // The length of the run only sets the scale of what counts as rounding in a speed.
    const context = {
      from,
      duration: from + 1,
      directions: 0,
      settings,
      given,
      forAdjoint: false,
      onSpan() {},
      log: emptyLog(),
    };
    const opening = hasEvents ? motion().opening(start, context) : undefined;
    active.set(opening?.mask ?? start.mask);
    active.load();
    if (opening) engine.branches.freeze(opening.branches);
    try {
      const instant = inspector({ observe: (observer) => observer.observe(from, y) }, from);
      if (!Number.isFinite(maxNorm(instant.accelerations))) throw notFinite(engine, from, given.values);
      return opening ? instant : { ...instant, released: given.released };
    } finally {
      engine.branches.release();
    }
  };
}
