import { counted } from '../../limits.js';
import type { MotionEvent, SimulateResult, Stats } from '../../problem/types.js';
import type { Units } from '../../report/units.js';
import { type Cell, numberText, table } from '../table.js';
import { cycleView } from './cycle.js';

const MOST_EVENTS = 20;

type Results = Pick<SimulateResult, 'objective' | 'outputs'>;

/** The objective and the outputs by name, in their units. */
export function resultEntries({ objective, outputs }: Results, units: Units): [string, Cell][] {
  const results = objective === undefined ? outputs : { objective, ...outputs };
  return Object.entries(results).map(([name, value]) => [units.heading(name), units.value(name, value)]);
}

export function statsLine({ steps, evaluations, integrators, maxConstraintError }: Stats): string {
  const methods = integrators.length > 0 ? ` of ${integrators.join(' and ')}` : '';
  const work =
    steps > 0 ? `${counted(steps, 'step')}${methods}, ${counted(evaluations, 'evaluation')}. ` : '';
  return `${work}Largest constraint error ${numberText(maxConstraintError, 2)}.`;
}

function eventsTable(events: readonly MotionEvent[]): string[] {
  if (events.length === 0) return [];
  const rows = events
    .slice(0, MOST_EVENTS)
    .map((event): Cell[] => [event.case ?? '', event.time, event.element, event.kind, event.impulse ?? '']);
  const rest = events.length - rows.length;
  const more = rest > 0 ? `\n${counted(rest, 'more event')}; --json and --out give them all.` : '';
  return [table(['case', 'time', 'element', 'event', 'impulse'], rows) + more];
}

export function simulateView(result: SimulateResult, units: Units): string[] {
  const results = table(['result', 'value'], resultEntries(result, units));
  const none = 'The run has no results. Add one under "outputs", such as final(x) or rms(x).';
  return [results || none, ...eventsTable(result.events), ...cycleView(result), statsLine(result.stats)];
}
