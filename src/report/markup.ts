/**
 * HTML and SVG as text. Every plain string that goes in is escaped, so a user's name cannot become markup.
 * It is not a DOM library because the same code has to run in Node, in a notebook and in the page.
 */

/** Text that is already HTML or SVG. */
export class Markup {
  constructor(readonly text: string) {}
}

/** Strings are escaped, lists are joined, and `undefined` and `false` leave nothing. */
export type Content = Markup | string | number | undefined | false | readonly Content[];

/** `true` gives a bare attribute, and `undefined` and `false` give none. */
export type Attributes = Record<string, string | number | boolean | undefined>;

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const NOT_IN_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const SELF_CLOSING = new Set(['meta', 'link', 'input', 'path', 'line', 'circle', 'rect']);

function escape(text: string): string {
  return text.replace(/[&<>"]/g, (character) => ENTITIES[character]).replace(NOT_IN_XML, '\ufffd');
}

export function render(content: Content): string {
  if (content === undefined || content === false) return '';
  if (content instanceof Markup) return content.text;
  if (typeof content === 'object') return content.map(render).join('');
  return escape(String(content));
}

export function tag(name: string, attributes: Attributes = {}, ...children: Content[]): Markup {
  const listed = Object.entries(attributes)
    .filter(([, value]) => value !== undefined && value !== false)
    .map(([key, value]) => ` ${key}="${value === true ? '' : escape(String(value))}"`)
    .join('');
  const inside = render(children);
  if (inside === '' && SELF_CLOSING.has(name)) return new Markup(`<${name}${listed}/>`);
  return new Markup(`<${name}${listed}>${inside}</${name}>`);
}
