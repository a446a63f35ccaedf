import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { csvLine, csvTable } from '../../src/report/csv.js';

it('keeps text that a spreadsheet would run as text, and negative numbers as numbers', () => {
  expect(csvLine(['=1+1', '+a', '-tip.x', '@SUM(A1)', ' =2', 'a-b', -1.5])).toBe(
    "'=1+1,'+a,'-tip.x,'@SUM(A1),' =2,a-b,-1.5\n",
  );
});

it('quotes the separators of other locales too', () => {
  expect(csvLine(['a;=1', 'b\t=2', undefined, null, true])).toBe('"a;=1","b\t=2",,,true\n');
});

it('marks the encoding only where a name needs it', () => {
  expect(csvTable(['t', 'θ'], [])).toBe('\ufefft,θ\n');
  expect(csvTable(['t', 'x'], [])).toBe('t,x\n');
});

it('is read back by another parser, with exact numbers', () => {
  const name = fc.string({ unit: fc.constantFrom(...'a,"\n\r; θ') }).map((text) => `n${text}`);
  const property = fc.property(name, fc.double({ noNaN: true }), (text, value) => {
    const [header, row] = parse(csvTable([text, 'x'], [[value + 0, text]]), { bom: true });
    expect(header).toEqual([text, 'x']);
    expect([Number(row[0]), row[1]]).toEqual([value + 0, text]);
  });
  fc.assert(property, { seed: 1 });
});
