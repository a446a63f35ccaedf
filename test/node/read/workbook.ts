import { strToU8, zipSync } from 'fflate';

const TYPES = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

const relationships = (...list) =>
  `<Relationships>${list.map(([type, target], i) => `<Relationship Id="r${i}" Type="${TYPES}/${type}" Target="${target}"/>`).join('')}</Relationships>`;

/** The parts of a workbook with the sheets S0, S1 and so on. None has the name that Excel would give it. */
export function partsOf(...sheets) {
  const files = sheets.map((_, i) => `tabs/${i}.xml`);
  return {
    '_rels/.rels': relationships(['officeDocument', '/book/main.xml']),
    'book/main.xml': `<workbook xmlns:r="${TYPES}"><sheets>${sheets.map((_, i) => `<sheet name="S${i}" r:id="r${i}"/>`).join('')}</sheets></workbook>`,
    'book/_rels/main.xml.rels': relationships(
      ...files.map((file) => ['worksheet', file]),
      ['sharedStrings', '../words.xml'],
      ['styles', 'looks.xml'],
    ),
    'words.xml':
      '<sst><si><t>Time_x000D_\n(s)</t></si><si><r><t>&#952;</t></r><r><t>1 [rad]</t></r><rPh><t>no</t></rPh></si></sst>',
    'book/looks.xml': `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0&quot; mm&quot;"/></numFmts>
      <cellXfs>${[164, 21, 32, 55].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      sheets.map((rows, i) => [`book/${files[i]}`, `<worksheet><sheetData>${rows}</sheetData></worksheet>`]),
    ),
  };
}

export function zip(parts, level = 6) {
  const entries = Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level, mtime: '2020-01-01' }));
}

export const workbook = (...sheets) => zip(partsOf(...sheets));

/** The XML of rows of texts and numbers. */
export function sheetOf(...rows) {
  const cell = (x) =>
    typeof x === 'number' ? `<c><v>${x}</v></c>` : `<c t="inlineStr"><is><t>${x}</t></is></c>`;
  return rows.map((cells) => `<row>${cells.map(cell).join('')}</row>`).join('');
}
