import { expect, it } from 'vitest';
import { formatNumber } from '../../src/report/format.js';
import { card, facts, notice, page, section, table } from '../../src/report/layout.js';
import { render, tag } from '../../src/report/markup.js';

it('escapes text and attributes, and replaces what XML cannot hold', () => {
  expect(render(tag('p', { title: '"><', hidden: true, id: undefined }, 'a<b&', false, [0, '\u0000']))).toBe(
    '<p title="&quot;&gt;&lt;" hidden="">a&lt;b&amp;0\ufffd</p>',
  );
});

it("keeps a user's text as text in every block of a page", () => {
  const text = '<script>';
  const blocks = [facts([{ label: text, value: text, note: text }]), notice('bad', text)];
  const html = page({
    title: text,
    kind: text,
    body: [blocks, section(text, card(text, table([text], [[text]])))],
  });
  expect(html).not.toContain(text);
  expect(html.match(/&lt;script&gt;/g)).toHaveLength(11);
});

it('leaves out a section with nothing in it', () => {
  expect(section('Empty', undefined, [false])).toBeUndefined();
});

it('formats numbers of any size', () => {
  const values = [0, -0, 1234.56789, -0.00123, 1e-7, 999_999.9, NaN, -Infinity];
  expect(values.map((value) => formatNumber(value))).toEqual([
    '0',
    '0',
    '1234.57',
    '−0.00123',
    '1e−7',
    '1e6',
    '–',
    '−∞',
  ]);
});
