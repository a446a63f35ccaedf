/** Reads the attributes of an element, and refuses with its place what they cannot mean. */
import { type EulerParameters, norm, unit, type Vector3 } from '../linalg/geometry.js';
import { quote, suggest } from '../suggest.js';
import { normalized } from './rotation.js';
import { type Element, type Place, refuse } from './xml.js';

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const OPEN_END = 1e15;

export function required({ tag, attributes, place }: Element, key: string): string {
  return attributes[key] ?? refuse(place, `This <${tag}> has no "${key}".`, 'Add it.');
}

/** From `least` to `most` numbers, or nothing if the attribute is not there. */
export function numbers(
  element: Element | undefined,
  key: string,
  least: number,
  most = least,
): number[] | undefined {
  const text = element?.attributes[key]?.trim();
  if (element === undefined || text === undefined || text === '') return undefined;
  const words = text.split(/\s+/);
  const isNumber = (word: string): boolean => NUMBER.test(word) && Math.abs(Number(word)) < 1e100;
  if (words.length >= least && words.length <= most && words.every(isNumber)) return words.map(Number);
  const count = least < most ? `${least} to ${most} numbers` : least === 1 ? 'a number' : `${least} numbers`;
  const cause = `Expected ${count} in "${key}" of <${element.tag}>, but found ${quote(text)}.`;
  return refuse(element.place, cause, 'Write finite numbers with decimal points, and spaces between them.');
}

/** The ends of a range. Files write `inf` for an open end, or else a huge number. */
export function bounds(element: Element | undefined, key: string, count: number): number[] | undefined {
  const text = element?.attributes[key]?.replace(/inf(inity)?|[\d.]{1,30}e\+?[1-9]\d\d/gi, String(OPEN_END));
  const ends = numbers(element && { ...element, attributes: { [key]: text } }, key, count);
  return ends?.map((end) => (Math.abs(end) < OPEN_END ? end : end * Infinity));
}

export function number(element: Element | undefined, key: string): number | undefined {
  return numbers(element, key, 1)?.[0];
}

export function vector(element: Element | undefined, key: string): Vector3 | undefined {
  return numbers(element, key, 3) as Vector3 | undefined;
}

export function nonZero(values: Vector3, { tag, place }: Element, key: string): Vector3 {
  if (norm(values) > 0) return unit(values);
  return refuse(place, `The "${key}" of <${tag}> gives no direction.`, 'Give a vector that is not zero.');
}

/** `scalarAt` is the index of w among the four numbers. */
export function quaternion(
  element: Element | undefined,
  key: string,
  scalarAt: number,
): EulerParameters | undefined {
  const values = numbers(element, key, 4);
  if (element === undefined || values === undefined) return undefined;
  if (values.some(Boolean)) return normalized([values[scalarAt], ...values.toSpliced(scalarAt, 1)]);
  return refuse(element.place, `All four numbers of "${key}" are zero.`, 'For no rotation, leave it out.');
}

export function keyword<Word extends string>(
  element: Element,
  key: string,
  choices: readonly Word[],
): Word | undefined {
  const word = element.attributes[key]?.trim() as Word | undefined;
  if (word === undefined || choices.includes(word)) return word;
  return refuse(element.place, `Unknown ${key} ${quote(word)} of <${element.tag}>.`, suggest(word, choices));
}

/** Things that attributes refer to by name. A name that repeats is refused. */
export class Named<T> {
  private readonly items = new Map<string, { item: T; place: Place }>();

  constructor(private readonly noun: string) {}

  add(name: string | undefined, item: T, place: Place): T {
    if (name === undefined) return item;
    const first = this.items.get(name)?.place;
    if (first)
      refuse(
        place,
        `The ${this.noun} ${quote(name)} is already on line ${first.line}.`,
        'Rename one of them.',
      );
    this.items.set(name, { item, place });
    return item;
  }

  has(name: string): boolean {
    return this.items.has(name);
  }

  get(name: string, place: Place): T {
    const found = this.items.get(name);
    if (found) return found.item;
    return refuse(place, `There is no ${this.noun} ${quote(name)}.`, suggest(name, this.items.keys()));
  }
}
