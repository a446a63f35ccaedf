import type { ModesResult } from '../../problem/types.js';
import { largestMovements } from '../../report/movements.js';
import { numberText, table } from '../table.js';

export function modesView({ modes }: ModesResult): string[] {
  if (modes.length === 0) return ['The mechanism has no freedom to vibrate in.'];
  const rows = modes.map((mode, i) => [
    i + 1,
    mode.frequency,
    mode.omega,
    numberText(mode.dampingRatio, 4),
    largestMovements(mode)
      .map(({ name, size }) => `${name} ${numberText(size, 3)}`)
      .join(', '),
  ]);
  return [
    table(['mode', 'frequency', 'omega', 'damping ratio', 'largest movements'], rows),
    'With time in seconds, frequency is in Hz and omega in rad/s. Both are undamped.',
  ];
}
