/** Says why a mechanism does not assemble. */
import { RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import type { Engine } from '../../mechanics/engine.js';
import { notFinite } from '../../mechanics/failures.js';
import { listed } from '../../mechanics/messages.js';
import type { Miss } from './placer.js';

const misses = new WeakMap<Error, Miss>();

/** Where the search for an assembly came nearest to one, if that search is what failed. */
export function nearestMiss(error: Error): Miss | undefined {
  return misses.get(error);
}

export function cannotAssemble(cause: string, remedy: string, elements: string[] = []): RunError {
  return new RunError(
    'assembly',
    `The mechanism cannot be assembled at t = 0: ${cause}. ${remedy}`,
    0,
    elements,
  );
}

/** The cause and the remedy where the rows of these elements lose rank at the start. */
export function deadCentre(elements: string[]): [cause: string, remedy: string] {
  return [
    `The start is at a dead centre: the equations of ${listed(elements)} hold only at a singular position, such as the end of a point's reach.`,
    'Start a little to one side of it, or give the start or the driver by an angle that passes through it.',
  ];
}

function describe(engine: Engine, { fault, positions, errors }: Miss, y: Address): RunError {
  const { rows, heap, n } = engine;
  heap.clear(y, 2 * n);
  heap.values.set(positions, y);
  if (!errors.every(Number.isFinite)) return notFinite(engine, 0, heap.read(y, 2 * n));
  if (fault === 'reversed')
    return cannotAssemble("a joint's axes point opposite ways", 'Give a closer guess.');
  if (fault === 'singular') {
    const weak = rows.elements(rows.jacobian.at(0, y).weakest(rows.candidates.positions));
    return new RunError('assembly', deadCentre(weak).join(' '), 0, weak);
  }
  // At the least squared error, the rows that still have an error are those in conflict.
  const elements = rows.elements(errors);
  const remedy =
    'Check the dimensions, look for drivers or initial conditions that conflict, or give a closer guess.';
  return cannotAssemble(`the equations of ${listed(elements)} cannot all hold`, remedy, elements);
}

/** `y` is room for a state. */
export function failureOf(engine: Engine, miss: Miss, y: Address): RunError {
  const error = describe(engine, miss, y);
  misses.set(error, miss);
  return error;
}
