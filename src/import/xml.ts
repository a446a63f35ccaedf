/** Parses XML into elements that know their place. No entity is ever expanded. */
import { SaxesParser } from 'saxes';
import { type Diagnostic, InputError } from '../errors.js';
import { formatBytes, formatCount, LIMITS } from '../limits.js';
import { quote } from '../suggest.js';

export interface Place {
  file?: string;
  line: number;
  column: number;
}

export interface Element {
  tag: string;
  attributes: Record<string, string | undefined>;
  children: Element[];
  place: Place;
}

/** Robots' own tools accept `--` within a comment, and a comment or a blank line above the declaration. */
const HARMLESS = /malformed comment|XML declaration must (be|appear) at the start/;

export function at(place: Place, cause: string, remedy: string): Diagnostic {
  return { path: [], ...place, cause, remedy };
}

export function refuse(place: Place, cause: string, remedy: string): never {
  throw new InputError([at(place, cause, remedy)]);
}

/** Counts what a model has used of the limits on a problem file, over all its files and copies. */
export class Budget {
  private characters = 0;
  private elements = 0;

  addText(text: string, place: Place): void {
    if ((this.characters += text.length) <= LIMITS.problemBytes) return;
    const cause = `The model is larger than the limit of ${formatBytes(LIMITS.problemBytes)}.`;
    refuse(place, cause, 'Remove its meshes and other assets.');
  }

  addElement(place: Place): void {
    if (++this.elements > LIMITS.values) {
      refuse(
        place,
        `The model passes the limit of ${formatCount(LIMITS.values)} elements.`,
        'Import a part of it.',
      );
    }
  }

  checkDepth(place: Place, depth: number): void {
    if (depth < LIMITS.modelNesting) return;
    const cause = `Elements are nested deeper than the limit of ${formatCount(LIMITS.modelNesting)} levels.`;
    refuse(place, cause, 'Look for tags that are not closed.');
  }
}

/** Each joint may need a body, so the limit on bodies stops a model before much work is spent on it. */
export function checkCount(count: number, things: string, place: Place): void {
  if (count <= LIMITS.bodies) return;
  refuse(
    place,
    `The model passes the limit of ${formatCount(LIMITS.bodies)} ${things}.`,
    'Import a part of it.',
  );
}

export function parseXml(text: string, file: string | undefined, budget: Budget): Element {
  const parser = new SaxesParser();
  const here = (back = 0): Place => ({ file, line: parser.line, column: Math.max(1, parser.column - back) });
  budget.addText(text, here());
  const open: Element[] = [{ tag: '', attributes: {}, children: [], place: here() }];
  let place = here();
  let closed = open[0];
  parser.on('opentagstart', ({ name }) => {
    // The parser has read one character past the name. If that was a line break, it is on the next line.
    place = parser.column === 0 ? { ...here(), line: parser.line - 1 } : here(name.length + 1);
  });
  parser.on('opentag', ({ name, attributes }) => {
    budget.addElement(place);
    budget.checkDepth(place, open.length);
    const element = { tag: name, attributes, children: [], place };
    open[open.length - 1].children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => (closed = open.pop() as Element));
  parser.on('error', ({ message }) => {
    if (HARMLESS.test(message)) return;
    const fault = message.replace(/^\d+:\d+: /, '').slice(0, 100);
    refuse(here(), `This is not valid XML: ${fault.replace(/\.?$/, '.')}`, syntaxRemedy(fault, closed));
  });
  parser.write(text).close();
  return open[0].children[0];
}

function syntaxRemedy(fault: string, closed: Element): string {
  if (fault.includes('entity')) return 'Entities are not expanded: write the value itself, and &amp; for &.';
  if (fault.includes('unexpected close'))
    return `Close the ${quote(closed.tag)} of line ${closed.place.line} first.`;
  if (fault.includes('root'))
    return 'A model is one element, <robot> or <mujoco>, with everything else inside it.';
  return 'Close every tag, and put every value in quotes.';
}

export function childrenOf({ children }: Element, tag: string): Element[] {
  return children.filter((child) => child.tag === tag);
}

/** The children of every section with this tag. */
export function entriesOf(root: Element, section: string): Element[] {
  return childrenOf(root, section).flatMap(({ children }) => children);
}

export function childOf(element: Element | undefined, tag: string): Element | undefined {
  return element?.children.find((child) => child.tag === tag);
}

/** The element, and all that it holds at any depth. */
export function descendants(root: Element): Element[] {
  const found = [];
  for (const pending = [root]; pending.length > 0;) {
    const element = pending.pop() as Element;
    found.push(element);
    for (const child of element.children.toReversed()) pending.push(child);
  }
  return found;
}
