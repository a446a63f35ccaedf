/** Between the states that callers give and get, and the vectors of a run. */
import { inputError } from '../errors.js';
import type { Spec } from '../format/spec.js';
import { analysisOf } from '../model/analysis.js';
import type { Model } from '../model/model.js';
import type { GivenTimes } from '../model/settings.js';
import type { GivenState, RunLog } from '../stages/stage.js';
import { suggest } from '../suggest.js';
import { keyed } from './records.js';
import type { RunOptions, RunState, StateGradient } from './types.js';

const FROM_A_RUN = 'Pass the "end" of a result or what inspect(time) gives, or an object like these.';

function finite(value: unknown, path: string[], remedy = 'Give one.'): number {
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  throw inputError(path, `${String(value)} is not a finite number.`, remedy);
}

/** The times that these options put in place of the problem's. */
export function givenTimes(spec: Spec, { from, to }: RunOptions): GivenTimes {
  if (from === undefined && to === undefined) return {};
  const { hasTime, repeats } = analysisOf(spec);
  if (!hasTime || repeats) {
    const cause = `An analysis of type ${spec.analysis.type} finds its own state and times.`;
    throw inputError([from === undefined ? 'to' : 'from'], cause, 'Leave the option out, or use dynamics.');
  }
  return {
    start: from === undefined ? undefined : timeOf(from, 'from'),
    end: to === undefined ? undefined : finite(to, ['to'], 'Give the time at which the run ends.'),
  };
}

export function timeOf(state: RunState, place: string): number {
  if (typeof state === 'object' && state !== null) return finite(state.time, [place, 'time']);
  throw inputError([place], `${String(state)} is not a state.`, FROM_A_RUN);
}

/** Where each of the model's coordinates stands in the state. A run that needs fewer than the state has takes its own. */
function placesIn({ mechanism }: Model, { coordinates }: RunState, place: string): number[] {
  return mechanism.coordinates.list.map(({ name }, i) => {
    if (coordinates === undefined || coordinates[i] === name) return i;
    if (coordinates.includes(name)) return coordinates.indexOf(name);
    const remedy = 'Take the state from the same problem, with the same "coordinates" and "formulation".';
    throw inputError([place, 'coordinates'], `The state lacks the coordinate ${name}.`, remedy);
  });
}

function requireKnown(names: readonly string[], known: string[], path: string[], what: string): void {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw inputError(path, `There is no ${what} "${unknown}".`, suggest(unknown, known));
}

/** `place` is the name of the option or argument. */
export function readState(model: Model, state: RunState, place: string): GivenState {
  const { coordinates, states, releases } = model.mechanism;
  const names = state.coordinates ?? coordinates.list.map(({ name }) => name);
  const places = placesIn(model, state, place);
  const mechanical = (['q', 'rates'] as const).flatMap((key) => {
    if (state[key]?.length === names.length)
      return places.map((i) => finite(state[key][i], [place, key, String(i)]));
    const cause = `Expected ${names.length} numbers, but found ${state[key]?.length ?? 'none'}.`;
    throw inputError([place, key], cause, `Give one for each of ${names.join(', ')}.`);
  });
  const [own, released] = [[...states.variables.keys()], [...(state.released ?? [])]];
  requireKnown(Object.keys(state.states ?? {}), own, [place, 'states'], 'state');
  requireKnown(released, [...releases.keys()], [place, 'released'], 'joint or driver with "until" named');
  const values = own.map((name) => finite(state.states?.[name], [place, 'states', name]));
  return { values: Float64Array.from([...mechanical, ...values]), released };
}

/** A vector with the layout of a state. */
export function byParts({ mechanism }: Model, vector: Float64Array): StateGradient {
  const n = mechanism.coordinates.list.length;
  return {
    q: [...vector.subarray(0, n)],
    rates: [...vector.subarray(n, 2 * n)],
    states: keyed([...mechanism.states.variables.keys()], (_, i) => vector[2 * n + i]),
  };
}

export function endState(
  model: Model,
  { time, values, released }: NonNullable<RunLog['end']>,
): Required<RunState> {
  const coordinates = model.mechanism.coordinates.list.map(({ name }) => name);
  return { time, coordinates, ...byParts(model, values), released };
}
