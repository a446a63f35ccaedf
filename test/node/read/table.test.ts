import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { mutated } from '../../mutate.js';
import { readTable, refusal, SAVED, scratch } from './files.js';

const write = scratch();
const read = (content) => readTable(write('d.csv', content));
const columnsOf = async (content) => Object.fromEntries((await read(content)).columns);

describe('layouts', () => {
  test.each([
    't,x\n0,1.5\n0.5,-2',
    't;x\n0;1,5\n0,5;-2\n',
    't;x\n0;1.5\n0.5;-2\n',
    't\tx\n0\t1,5\n0,5\t-2\n',
    't x\n0 1,5\n0,5 -2\n',
    't|x\n0|1.5\n0.5|-2\n',
    '   t      x\n 0.0    1.5\n 0.5\t -2.0\n',
    't, x\n0, 1.5\n0.5, -2\n',
    't,x,\n0,1.5,\n0.5,-2,,\n',
    '"t","x"\n"0","1,5"\n"0,5","-2"\n',
    'sep=;\nt;x\n0;1,5\n0,5;-2\n',
    't,x\n+0,15d-1\n.5,−2E0\n',
    '\n\nt,x\n\n0,1.5\n,\n  \n0.5,-2\n,\n',
    'Swing of 3 March, run 2\n\nt,x\n0,1.5\n0.5,-2\n',
    'Swing,\nOperator,Lab\nRate,100\nGain,2\nt,x\n0,1.5\n0.5,-2\n',
    '2026\nAngle against time\nt x\n0 1.5\n0.5 -2\n',
    '# made by a logger\n% 1, 2\nt,x\n0,1.5\n// pause\n0.5,-2\n',
    '# a title\n# t x\n0 1.5\n0.5 -2\n',
    'A 5" pulley\nt,x\n0,1.5\n0.5,-2\n',
    't (s),x [m]\n0,1.5\n0.5,-2\n',
    't (s)  x [m]\n0 1.5\n0.5 -2\n',
    't/s,"x, mm"\n0,1.5\n0.5,-2\n',
    '"t\n(s)","x\n(m)"\n0,1.5\n0.5,-2\n',
    't,x\ns,mm\n0,1.5\n0.5,-2\n',
    't,x\n[s],[furlong]\n0,1.5\n0.5,-2\n',
    't,note,x\n0,"up, then ""down""",1.5\n0.5,,-2\n',
    '```csv\nt,x\n0,1.5\n0.5,-2\n```\n',
    't,x\n0,1.5\n0.5,-2\nEnd of data\n',
  ])('%j', async (text) => {
    expect(await columnsOf(text)).toEqual({ t: [0, 0.5], x: [1.5, -2] });
  });

  test.each(Object.keys(SAVED))('saved as %s', async (way) => {
    expect(await columnsOf(SAVED[way]('Zeit;Höhe\n0;–1,5\n1;2\n'))).toEqual({
      Zeit: [0, 1],
      Höhe: [-1.5, 2],
    });
  });

  test.each([
    ['k\n1\n2.5\n', { k: [1, 2.5] }],
    ['k,c\n1,2\n', { k: [1], c: [2] }],
    ['case,k\nsoft,1\nhard,2\n', { k: [1, 2] }],
    ['t,x,y\n0,,\n1,2\n2,,3\n', { t: [0, 1, 2], x: [NaN, 2, NaN], y: [NaN, NaN, 3] }],
    ['t\tx\ty\n0\t\t1\n1\t2\t3\n', { t: [0, 1], x: [NaN, 2], y: [1, 3] }],
    [',t\n0,5\n1,6\n', { column1: [0, 1], t: [5, 6] }],
    ['Pos (x),Pos (y),dx/dt,2nd arm\n1,2,3,4\n', { Pos_x: [1], Pos_y: [2], dx_dt: [3], _2nd_arm: [4] }],
    ['t;F\n0,5;1.234,5\n1;1 234 567\n', { t: [0.5, 1], F: [1234.5, 1234567] }],
    ['t;F\n1;1,234\n', { t: [1], F: [1.234] }],
  ])('%j', async (text, columns) => {
    expect(await columnsOf(text)).toEqual(columns);
  });

  test('thousands of comments may stand above the header', async () => {
    expect(await columnsOf(`${'# a note\n'.repeat(3000)}# t,x\n0,1\n`)).toEqual({ t: [0], x: [1] });
  });

  test('rows are lines of the file', async () => {
    expect((await read('title\n\nt,x,note\n0,1,"a\nb"\n\n1,2\n')).rows).toEqual([4, 7]);
  });

  test('any table survives any separator, decimal mark and preamble', async () => {
    const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);
    const rows = fc.array(fc.tuple(number, number), { minLength: 1, maxLength: 5 });
    const style = fc.constantFrom(',.', ';.', ';,', '\t.', '\t,', ' .', ' ,');
    const preamble = fc.constantFrom('', 'Run 12\n', '# 1 2 3\n\n');
    const property = fc.asyncProperty(rows, style, preamble, async (values, [separator, mark], above) => {
      const lines = [['t', 'x'], ...values].map((row) =>
        row.map((x) => `${x}`.replace('.', mark)).join(separator),
      );
      const expected = { t: values.map(([t]) => t), x: values.map(([, x]) => x) };
      expect(await columnsOf(above + lines.join('\n'))).toEqual(expected);
    });
    await fc.assert(property, { seed: 4, numRuns: 300 });
  });
});

describe('warnings', () => {
  test.each([
    ['t,x\n0,1\n1,NaN\n', /NaN, first in row 3/],
    [Buffer.from('t,Höhe\n0,1\n', 'latin1'), /Windows-1252.*"ö"/],
  ])('%j', async (text, cause) => {
    expect((await read(text)).warnings.map((warning) => warning.cause)).toEqual([
      expect.stringMatching(cause),
    ]);
  });
});

describe('refusals', () => {
  test.each([
    ['t,x\n0,1\n1,oops\n', /d\.csv:3:2: Row 3 has the text "oops" in the column "x"/],
    ['t,x\nabc,1\n1,2\n2,3\n', /Row 2 has the text "abc"/],
    ['t,x\nERR,ERR\n1,2\n2,3\n', /Row 2 has the text "ERR"/],
    ['t,x\n0,1\n#N/A,2\n2,3\n', /Row 3 has the text "#N\/A"/],
    ['t,x\n0,1\nsecond run\n2,3\n', /Row 3 has the text/],
    ['t,x\n0,1\n1,0x10\n2,1e999\n', /"0x10"[^]*"1e999"/],
    ['t,x\n0,0,1,5\n0,5,2,5\n', /Row 2 has 4 cells.*decimal commas/],
    ['t x y\n0 1 2\n1 2\n', /Row 3 has 2 cells.*NaN/],
    ['t,F\n0.5,"1,234"\n', /"1,234" may have a decimal comma or a thousands separator/],
    ['t;F\n0,5;1.234\n', /"1.234" may have a decimal point/],
    ['t,x,x\n0,1,2\n', /Duplicate column "x"/],
    ['0,1\n1,2\n', /No header/],
    ['t,x\n', /no rows of numbers/],
    ['', /empty/],
    [`t,x\n${'1,'.repeat(2000)}`, /limit of 1,000 columns/],
    [`t,x\n${'0,1\n'.repeat(5_000_000)}`, /limit of 5,000,000 rows/],
    [`${'x,'.repeat(1000)}\n${'0,1\n'.repeat(25_000)}`, /limit of 25,000,000 cells/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old \.xls/],
  ])('%#', async (text, message) => {
    expect((await refusal(() => read(text))).message).toMatch(message);
  });

  test('many bad rows are counted, not listed', async () => {
    const { diagnostics } = await refusal(() => read(`t,x\n0,1\n${'1,bad\n'.repeat(2000)}`));
    expect(diagnostics).toHaveLength(10);
    expect(diagnostics.at(-1).remedy).toMatch(/1,990 more/);
  });

  test('mutated text gives columns of one length, or an InputError', async () => {
    const samples = [
      '# run 1\nTime (s),"Theta [deg]"\n0,1.5\n0.1,\n0.2,-2e-3\n',
      'Title\nt;x;y\ns;m;m\n0;1,5;2\n0,5;1.234,5;3\n',
      't x\r\n0 1\r\n1 NaN\r\n',
    ];
    const property = fc.asyncProperty(
      mutated(samples, [...',;\t "\n\r#.-e([\0', '""', 'sep=']),
      async (text) => {
        try {
          const { rows, columns } = await read(text);
          expect(rows.length).toBeGreaterThan(0);
          for (const values of columns.values()) expect(values).toHaveLength(rows.length);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 2000 });
  });
});
