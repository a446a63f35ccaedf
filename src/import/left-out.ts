/** The warnings about what a model has and its problem lacks. */
import type { Diagnostic } from '../errors.js';
import { formatCount, LIMITS } from '../limits.js';
import { quote } from '../suggest.js';
import { at, type Element, type Place } from './xml.js';

export interface Item {
  name?: string;
  place: Place;
}

/** One warning for all the items of a kind, at the place of the first. */
export function warnOf(items: readonly Item[], cause: string, remedy: string): Diagnostic[] {
  if (items.length === 0) return [];
  const names = items.flatMap(({ name }) => (name === undefined ? [] : [quote(name)]));
  const shown = names.slice(0, LIMITS.listedRows);
  const rest = items.length - shown.length;
  const list =
    shown.length === 0 ? '' : `: ${shown.join(', ')}${rest > 0 ? ` and ${formatCount(rest)} more` : ''}`;
  return [at(items[0].place, `${cause}${list}.`, remedy)];
}

export function itemOf({ attributes, place }: Element): Item {
  return { name: attributes.name ?? attributes.joint, place };
}

/** An element that the importer does not know may well change the motion. */
export function warnOfUnknown(elements: readonly Element[], known: readonly string[]): Diagnostic[] {
  const unknown = new Map(
    elements.filter(({ tag }) => !known.includes(tag)).map(({ tag, place }) => [tag, place]),
  );
  const items = [...unknown].map(([name, place]) => ({ name, place }));
  return warnOf(
    items,
    'These elements are left out',
    'If they change the motion, add their effect to the problem.',
  );
}

export const CONTACT_REMEDY =
  'Bodies pass through each other and the floor; add the gaps that matter under "contacts".';
export const ACTUATOR_REMEDY = 'The joints move freely; add drivers, or forces of type effort.';
