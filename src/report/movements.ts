import type { Mode } from '../problem/types.js';

/** How much of each shape a table shows; JSON has the whole of it. */
const SHOWN = 3;

/** The largest movements in a mode, the largest first, each with its sign. */
export function largestMovements({ shape }: Mode): { name: string; size: number }[] {
  const movements = Object.entries(shape).flatMap(([body, { translation, rotation }]) => [
    ...translation.map((size, i) => ({ name: `${body} ${'xyz'[i]}`, size })),
    ...rotation.map((size, i) => ({ name: `${body} about ${'xyz'[i]}`, size })),
  ]);
  return movements
    .filter(({ size }) => Math.abs(size) >= 1e-3)
    .sort((a, b) => Math.abs(b.size) - Math.abs(a.size))
    .slice(0, SHOWN);
}
