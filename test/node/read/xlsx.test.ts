import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { mutated } from '../../mutate.js';
import { readTable, refusal, scratch } from './files.js';
import { partsOf, sheetOf, workbook, zip } from './workbook.js';

const write = scratch();
const read = (bytes) => readTable(write('d.xlsx', bytes));

const columnsOf = async (bytes) => Object.fromEntries((await read(bytes)).columns);
const messageOf = async (bytes) => (await refusal(() => read(bytes))).message;

const title = '<row r="1"><c r="A1" t="inlineStr"><is><t>A title</t></is></c></row>';
const header = '<row r="3"><c r="B3" t="s"><v>0</v></c><c r="C3" t="s"><v>1</v></c></row>';
const row = (r, cell) => `<row r="${r}"><c r="B${r}" s="0"><v>${r}</v></c>${cell}</row>`;
const sheet = [
  title,
  header,
  row(4, '<c r="C4"><f>1/8</f><v>1.25E-1</v></c><c r="F4" t="str"><v>a note</v></c>'),
  row(5, '<c r="C5" s="0"/>'),
  '<row r="6"/>',
  row(7, '<c r="C7" t="str"><v>2,5</v></c>'),
].join('');

test('reads a table that stands anywhere on its sheet', async () => {
  const { columns, rows, warnings } = await read(workbook(sheet));
  expect(Object.fromEntries(columns)).toEqual({ Time: [4, 5, 7], θ1: [0.125, NaN, 2.5] });
  expect([rows, warnings]).toEqual([[4, 5, 7], []]);
});

const table = sheetOf(['t', 'x'], [0, 1.5], [1, 2.5]);
const TABLE = { t: [0, 1], x: [1.5, 2.5] };

test.each([
  ['a title', title, table],
  ['settings', sheetOf(['Station', 'B'], ['Rate', 100], ['Gain', 2]), table],
  ['numbers with no header', sheetOf([1, 2], [3, 4]), table],
  [
    'a title, where the table starts with text',
    title,
    sheetOf(['id', 't', 'x'], ['a', 0, 1.5], ['b', 1, 2.5]),
  ],
  [
    'a title, where the table is offset',
    title,
    sheetOf(['Run', 'B'], ['', 't', 'x'], ['', 0, 1.5], ['', 1, 2.5]),
  ],
])('passes over a sheet with %s, and says which it read', async (_, cover, second) => {
  const { columns, warnings } = await read(workbook(cover, second));
  expect(Object.fromEntries(columns)).toMatchObject(TABLE);
  expect(warnings[0].cause).toMatch(/"S1" was read/);
});

test('reads parts that are named with backslashes', async () => {
  const parts = Object.entries(partsOf(table)).map(([name, xml]) => [name.replaceAll('/', '\\'), xml]);
  expect(await columnsOf(zip(Object.fromEntries(parts)))).toEqual(TABLE);
});

test('reads XML as XML: comments, CDATA, prefixes and > in an attribute', async () => {
  const last =
    '<!-- <row><c><v>9</v></c></row> --><a:row note="a>b"><a:c><a:v><![CDATA[1]]></a:v></a:c><c><v>2.5</v></c></a:row>';
  expect(await columnsOf(workbook(sheetOf(['t', 'x'], [0, 1.5]) + last))).toEqual(TABLE);
});

test.each([
  ['<c r="C8" t="e"><v>#DIV/0!</v></c>', /Sheet "S0": Row 8 has the text "#DIV\/0!"/],
  ...[1, 2, 3].map((style) => [`<c r="C8" s="${style}"><v>0.5</v></c>`, /Row 8.*date or time/]),
  ['<c r="C8"><f>A1</f><v/></c>', /Row 8.*"=A1"/],
  ['<c r="C8"><v>1</c>', /damaged.*not valid XML/],
])('refuses the cell %s', async (cell, message) => {
  expect(await messageOf(workbook(sheet + row(8, cell)))).toMatch(message);
});

test('refuses other archives, damaged ones, and ones that would unpack beyond the limit', async () => {
  expect(await messageOf(zip({ 'a.txt': 'a' }))).toMatch(/not an \.xlsx/);
  expect(await messageOf(workbook(sheet).subarray(0, 300))).toMatch(/damaged/);
  expect(await messageOf(workbook(title))).toMatch(/Sheet "S0": The sheet has no rows of numbers/);
  const changed = zip(partsOf(table), 0);
  changed.write('7', changed.indexOf('1.5'));
  expect(await messageOf(changed)).toMatch(/damaged: the checksum/);
  const large = workbook(table);
  const unpackedSize = large.lastIndexOf('PK\x01\x02') + 24;
  large.writeUInt32LE(2 ** 30, unpackedSize);
  expect(await messageOf(large)).toMatch(/larger than the limit/);
});

test('a sheet with damaged XML gives a table or an InputError', async () => {
  const property = fc.asyncProperty(mutated([sheet], [...'<>/"&', '</row>', '<c>', 'ZZZ9']), async (xml) => {
    const outcome = await read(workbook(xml)).catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
    else expect(outcome.rows.length).toBeGreaterThan(0);
  });
  await fc.assert(property, { seed: 6, numRuns: 200 });
});

test('a damaged archive gives the right numbers or an InputError, and never other numbers', async () => {
  const archives = [0, 6].map((level) => zip(partsOf(table), level).toString('latin1'));
  const flipped = fc
    .tuple(fc.constantFrom(...archives), fc.noBias(fc.nat(99999)), fc.nat(7))
    .map(([text, at, bit]) =>
      Buffer.from(text, 'latin1').map((x, i) => (i === at % text.length ? x ^ (1 << bit) : x)),
    );
  const spliced = mutated(archives, ['\xff', '\0']).map((text) => Buffer.from(text, 'latin1'));
  const property = fc.asyncProperty(fc.oneof(flipped, spliced), async (bytes) => {
    const outcome = await columnsOf(bytes).catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
    else expect(outcome).toEqual(TABLE);
  });
  await fc.assert(property, { seed: 6, numRuns: 400 });
});
