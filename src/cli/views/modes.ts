import type { Mode, ModesResult } from '../../problem/types.js';
import { numberText, table } from '../table.js';

/** How much of each shape the table shows; `--json` has the whole of it. */
const SHOWN_MOVEMENTS = 3;

export function modesView({ modes }: ModesResult): string[] {
  if (modes.length === 0) return ['The mechanism has no freedom to vibrate in.'];
  const rows = modes.map((mode, i) => [
    i + 1,
    mode.frequency,
    mode.omega,
    numberText(mode.dampingRatio, 4),
    largestMovements(mode),
  ]);
  return [
    table(['mode', 'frequency', 'omega', 'damping ratio', 'largest movements'], rows),
    'With time in seconds, frequency is in Hz and omega in rad/s. Both are undamped.',
  ];
}

function largestMovements({ shape }: Mode): string {
  const movements = Object.entries(shape).flatMap(([body, { translation, rotation }]) => [
    ...translation.map((size, i) => ({ name: `${body} ${'xyz'[i]}`, size })),
    ...rotation.map((size, i) => ({ name: `${body} about ${'xyz'[i]}`, size })),
  ]);
  return movements
    .filter(({ size }) => Math.abs(size) >= 1e-3)
    .sort((a, b) => Math.abs(b.size) - Math.abs(a.size))
    .slice(0, SHOWN_MOVEMENTS)
    .map(({ name, size }) => `${name} ${numberText(size, 3)}`)
    .join(', ');
}
