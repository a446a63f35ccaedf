import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { readTable } from '../../../src/node/read/table.js';
import { mutated } from '../../mutate.js';
import { refusal, scratch } from './files.js';

const write = scratch();
const read = (bytes) => readTable(write('d.xlsx', bytes));

function workbook(...sheets) {
  const each = (tag) => sheets.map((_, i) => tag(i)).join('');
  const parts = {
    'xl/workbook.xml': `<workbook><sheets>${each((i) => `<sheet name="S${i}" r:id="r${i}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': each((i) => `<Relationship Id="r${i}" Target="worksheets/${i}.xml"/>`),
    'xl/sharedStrings.xml':
      '<sst><si><t>Time (s)</t></si><si><r><t>&#952;</t></r><r><t>1 [rad]</t></r></si></sst>',
    'xl/styles.xml':
      '<numFmt numFmtId="164" formatCode="0.0&quot; mm&quot;"/><cellXfs><xf numFmtId="164"/><xf numFmtId="21"/></cellXfs>',
  };
  sheets.forEach(
    (rows, i) => (parts[`xl/worksheets/${i}.xml`] = `<worksheet><sheetData>${rows}</sheetData></worksheet>`),
  );
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])));
}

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

test('passes over a cover sheet, and says which sheet it read', async () => {
  const { rows, warnings } = await read(workbook(title, sheet));
  expect(rows).toEqual([4, 5, 7]);
  expect(warnings[0].cause).toMatch(/"S1" was read/);
});

test.each([
  ['<c r="C8" t="e"><v>#DIV/0!</v></c>', /Row 8 has the text "#DIV\/0!"/],
  ['<c r="C8" s="1"><v>0.5</v></c>', /Row 8.*date or time/],
  ['<c r="C8"><f>A1</f><v/></c>', /Row 8.*"=A1"/],
])('refuses the cell %s', async (cell, message) => {
  expect((await refusal(() => read(workbook(sheet + row(8, cell))))).message).toMatch(message);
});

test('refuses other archives, damaged ones, and ones that would unpack beyond the limit', async () => {
  const messageOf = async (bytes) => (await refusal(() => read(bytes))).message;
  expect(await messageOf(zipSync({ 'a.txt': strToU8('a') }))).toMatch(/not an \.xlsx/);
  expect(await messageOf(workbook(sheet).slice(0, 300))).toMatch(/damaged/);
  const large = Buffer.from(zipSync({ 'xl/workbook.xml': strToU8('<workbook/>') }, { level: 0 }));
  const unpackedSize = large.lastIndexOf('PK\x01\x02') + 24;
  large.writeUInt32LE(2 ** 30, unpackedSize);
  expect(await messageOf(large)).toMatch(/larger than the limit/);
});

test('a mutated sheet or archive gives a table or an InputError', async () => {
  const bytes = Buffer.from(workbook(sheet)).toString('latin1');
  const input = fc.oneof(
    mutated([sheet], [...'<>/"&', '</row>', '<c>', 'ZZZ9']).map((xml) => workbook(xml)),
    mutated([bytes], ['\xff', '\0']).map((text) => Buffer.from(text, 'latin1')),
  );
  const property = fc.asyncProperty(input, async (content) => {
    const outcome = await read(content).catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
    else expect(outcome.rows.length).toBeGreaterThan(0);
  });
  await fc.assert(property, { seed: 6, numRuns: 400 });
});
