/** What has no meaning at rest. Where such a mechanism stops depends on how it got there, which only dynamics follows. */
import { InputError, RunError, type Diagnostic } from '../../errors.js';
import { tagsOf, variablesIn, type Scalar } from '../../expr/graph.js';
import { bind } from '../../expr/substitute.js';
import type { Address } from '../../kernel/heap.js';
import type { Engine } from '../../mechanics/engine.js';
import { ACCELERATION, BRANCH, MULTIPLIER, STATE } from '../../model/tags.js';

const SUBJECT = 'Statics, modes and the results of vibration';

/** The signals that are read at the equilibrium. */
export function signalsAtRest({ model, analysis }: Engine): Scalar[] {
  const channels = model.vibrations.channels.map(({ signal }) => signal);
  return [...channels, ...(analysis.hasTime ? [] : model.reducers.signals.items)];
}

function ofElements(engine: Engine): Diagnostic[] {
  const { mechanism } = engine.model;
  const frictions = mechanism.frictions.map(({ name }) => ({
    path: ['forces', name],
    cause: `${SUBJECT} take no dry friction, since it can hold a mechanism anywhere in a range.`,
    remedy: 'Run dynamics until it sticks, or leave the friction out, as a load case can with null.',
  }));
  const rolling = engine.rows.motion
    .flat()
    .filter(({ role, level }) => role === 'joint' && level === 'velocity');
  const equations = rolling.map(({ element }) => ({
    path: ['joints', element],
    cause: `${SUBJECT} take no equation on velocities, since the pose then depends on the way taken.`,
    remedy:
      'Write it on positions if it has such a form, as x - r * angle for a wheel on a line, or run dynamics.',
  }));
  const efforts = mechanism.allForces().flatMap(({ loads }) => loads.map(({ effort }) => effort));
  const read = variablesIn([...efforts, ...signalsAtRest(engine)], STATE);
  const states = [...mechanism.states.variables]
    .filter(([, variable]) => read.includes(variable))
    .map(([name]) => ({
      path: ['states', name],
      cause: `${SUBJECT} take no state that a force or one of their results reads.`,
      remedy: 'Put its steady value in its place, or run dynamics.',
    }));
  return [...frictions, ...equations, ...states];
}

function ofStatics({ model, analysis }: Engine): Diagnostic[] {
  if (analysis.hasTime) return [];
  const { reducers, mechanism } = model;
  const controls = variablesIn([...reducers.starts.values()], BRANCH);
  const early = mechanism.allContacts
    .filter(({ constraint }) => constraint && controls.includes(constraint.control))
    .map(({ name }) => ({
      path: [model.spec.contacts.has(name) ? 'contacts' : 'joints', name],
      cause: 'In statics a contact has no force before the mechanism has settled.',
      remedy: 'Remove initial(…) around its force.',
    }));
  const until = { path: ['analysis', 'until'], cause: 'Statics has no run to end.', remedy: 'Remove it.' };
  return reducers.until ? [until, ...early] : early;
}

export function refuseWhatCannotRest(engine: Engine): void {
  const refusals = [...ofElements(engine), ...ofStatics(engine)];
  if (refusals.length > 0) throw new InputError(refusals);
}

/** A joint or driver with `until` holds at rest. Without `multipliers`, the conditions that read loads are left out. */
export function requireHolding(engine: Engine, y: Address, multipliers?: Float64Array): void {
  const { releases } = engine.model.mechanism;
  if (releases.size === 0) return;
  const variables = engine.rows.motion.flat().map(({ multiplier }) => multiplier);
  const evaluate = engine.evaluatorAt(
    0,
    engine.heap.read(y, engine.n),
    multipliers ? bind(variables, multipliers) : [],
  );
  for (const [name, { condition }] of releases) {
    if (!multipliers && tagsOf([condition]) & (MULTIPLIER | ACCELERATION)) continue;
    if (evaluate(condition) === 0) continue;
    const cause = `"${name}" would let go ${multipliers ? 'at the equilibrium' : 'at the start'}, but statics and modes keep every joint and driver.`;
    throw new RunError(
      'no-equilibrium',
      `${cause} Remove it to see the mechanism without it, or run dynamics.`,
      0,
      [name],
    );
  }
}
