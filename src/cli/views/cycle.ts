import type { SimulateResult } from '../../problem/types.js';
import { numberText, table } from '../table.js';

/** The smaller multipliers of a large mechanism say little, and the JSON has them all. */
const MOST_ROWS = 12;

export function cycleView({ cycle }: Pick<SimulateResult, 'cycle'>): string[] {
  if (!cycle) return [];
  const { period, multipliers } = cycle;
  const rows = multipliers.slice(0, MOST_ROWS).map(({ re, im, magnitude }, i) => [i + 1, magnitude, re, im]);
  const shown =
    multipliers.length > MOST_ROWS
      ? ` These are the largest ${MOST_ROWS} of ${multipliers.length} multipliers.`
      : '';
  const multiplierTable = table(['Floquet multiplier', 'magnitude', 'real', 'imaginary'], rows);
  return [
    ...(multiplierTable ? [multiplierTable] : []),
    `The steady cycle has the period ${numberText(period)}.${shown}`,
  ];
}
