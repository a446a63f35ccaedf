import type { SimulateResult, Stats } from '../../problem/types.js';
import { type Cell, counted, numberText, table } from '../table.js';

type Results = Pick<SimulateResult, 'objective' | 'outputs'>;

/** The objective and the outputs by name. */
export function resultEntries({ objective, outputs }: Results): [string, Cell][] {
  return Object.entries(objective === undefined ? outputs : { objective, ...outputs });
}

export function statsLine({ steps, evaluations, integrators, maxConstraintError }: Stats): string {
  const methods = integrators.length > 0 ? ` of ${integrators.join(' and ')}` : '';
  const work =
    steps > 0 ? `${counted(steps, 'step')}${methods}, ${counted(evaluations, 'evaluation')}. ` : '';
  return `${work}Largest constraint error ${numberText(maxConstraintError, 2)}.`;
}

export function simulateView(result: SimulateResult): string[] {
  const results = table(['result', 'value'], resultEntries(result));
  const none = 'The run has no results. Add one under "outputs", such as final(x) or rms(x).';
  return [results || none, statsLine(result.stats)];
}
