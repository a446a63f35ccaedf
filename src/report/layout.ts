/** The layout of a report, and the blocks that go in it. A report is one file that needs no network. */
import { formatNumber } from './format.js';
import { Markup, render, tag, type Content } from './markup.js';
import { STYLE } from './style.js';

export type Tone = 'good' | 'warning' | 'bad';

export interface Page {
  title: string;
  /** What sort of report it is, such as "Optimization". */
  kind: string;
  body: Content;
  /** Rules to add to the common style sheet. */
  style?: string;
  /** Whether the problem names units. */
  hasUnits?: boolean;
  /** Goes last in the file. */
  scripts?: Content;
}

/** The browser itself holds the page to its promise: nothing is loaded from anywhere. */
const POLICY = [
  "default-src 'none'",
  "style-src 'unsafe-inline'",
  "script-src 'unsafe-inline' 'wasm-unsafe-eval'",
  'worker-src blob:',
  'img-src data:',
].join('; ');

export function page({ title, kind, body, style = '', hasUnits, scripts }: Page): string {
  const head = tag(
    'head',
    {},
    tag('meta', { charset: 'utf-8' }),
    tag('meta', { name: 'viewport', content: 'width=device-width, initial-scale=1' }),
    tag('meta', { 'http-equiv': 'Content-Security-Policy', content: POLICY }),
    tag('link', { rel: 'icon', href: 'data:,' }),
    tag('title', {}, title),
    tag('style', {}, new Markup(STYLE + style)),
  );
  const content = [
    tag('header', {}, tag('p', { class: 'kind' }, kind), tag('h1', {}, title)),
    tag('main', {}, body),
    tag(
      'footer',
      {},
      `Made by linkgrad. Units are those of the problem file, and angles are in radians${hasUnits ? ' unless they are marked' : ''}.`,
    ),
  ];
  return `<!doctype html>\n${render(tag('html', { lang: 'en' }, head, tag('body', {}, content, scripts)))}\n`;
}

/** A heading over a grid of cards and figures. Without any it leaves nothing, and without a title it adds a row. */
export function section(title: string, ...cards: Content[]): Content {
  if (render(cards) === '') return undefined;
  return tag('section', {}, title && tag('h2', {}, title), tag('div', { class: 'cards' }, cards));
}

export function card(title: string, ...content: Content[]): Markup {
  return tag('div', { class: 'card' }, tag('h3', {}, title), content);
}

/** A card that takes a whole row, for a table with many columns. */
export function wideCard(title: string, ...content: Content[]): Markup {
  return tag('div', { class: 'card wide' }, tag('h3', {}, title), content);
}

/** A card with a plot. `svg` is trusted, so it must come from one of the plot functions. */
export function figure(svg: string, caption?: string): Markup {
  return tag('figure', { class: 'card' }, new Markup(svg), caption && tag('figcaption', {}, caption));
}

/** Numbers are shown to six digits. */
export function table(header: readonly string[], rows: readonly (readonly Content[])[]): Markup {
  const cell = (content: Content): Markup =>
    tag('td', {}, typeof content === 'number' ? formatNumber(content) : content);
  const names = header.map((name) => tag('th', { scope: 'col' }, name));
  const body = rows.map((row) => tag('tr', {}, row.map(cell)));
  const parts = [tag('thead', {}, tag('tr', {}, names)), tag('tbody', {}, body)];
  return tag('div', { class: 'table' }, tag('table', {}, parts));
}

export interface Fact {
  label: string;
  value: string;
  note?: string;
  tone?: Tone;
}

/** The row of headline figures. */
export function facts(list: readonly Fact[]): Markup {
  const tiles = list.map(({ label, value, note, tone }) =>
    tag(
      'div',
      {},
      tag('dt', {}, label),
      tag('dd', { class: tone }, value),
      note && tag('dd', { class: 'note' }, note),
    ),
  );
  return tag('dl', { class: 'facts' }, tiles);
}

export function notice(tone: Tone, message: string): Markup {
  return tag('p', { class: `notice ${tone}` }, message);
}

/** Small print. */
export function note(message: string): Markup {
  return tag('p', { class: 'note' }, message);
}
