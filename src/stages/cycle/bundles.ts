/** Between bundles on the heap and lists of states, of which the first is a value and the others are its directions. */
import type { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import type { Vectors } from '../../linalg/span.js';
import type { Workspace } from '../../mechanics/workspace.js';

/** The integrals are set to zero. */
export function writeBundle({ heap, size }: Workspace, room: Bundle, states: Vectors): Address {
  const y = room.for(states.length - 1);
  heap.clear(y, states.length * size);
  states.forEach((state, k) => heap.values.set(state, y + k * size));
  return y;
}

export function readBundle(
  { heap, size, stateCount }: Workspace,
  y: Address,
  directions: number,
): Float64Array[] {
  return Array.from({ length: directions + 1 }, (_, k) => heap.read(y + k * size, stateCount));
}
