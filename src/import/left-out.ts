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

/** For each tag, the attributes that are read or that have no part in the motion, with spaces between. */
export type KnownAttributes = Record<string, string>;

/** An element or an attribute that the importer does not know may be misspelt, and may well change the motion. */
export function warnOfUnknown(
  unread: readonly Element[],
  read: readonly Element[],
  known: KnownAttributes,
): Diagnostic[] {
  const sets = new Map(Object.entries(known).map(([tag, keys]) => [tag, new Set(keys.split(/\s+/))]));
  const attributes = read.flatMap(({ tag, attributes, place }) =>
    Object.keys(attributes)
      .filter((key) => sets.get(tag)?.has(key) === false && !key.includes(':'))
      .map((name) => ({ name, place })),
  );
  const elements = unread.map(({ tag, place }) => ({ name: tag, place }));
  const firstOfEach = (items: Item[]): Item[] => {
    const seen = new Set<Item['name']>();
    return items.filter(({ name }) => !seen.has(name) && seen.add(name));
  };
  const remedy = 'Check their spelling. If they change the motion, add their effect to the problem.';
  return [
    ...warnOf(firstOfEach(elements), 'These elements are left out', remedy),
    ...warnOf(firstOfEach(attributes), 'These attributes are left out', remedy),
  ];
}

export const CONTACT_REMEDY =
  'Bodies pass through each other and the floor; add the gaps that matter under "contacts".';
export const ACTUATOR_REMEDY = 'The joints move freely; add drivers, or forces of type effort.';
