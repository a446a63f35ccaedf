import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { prepareFolder } from '../../../src/node/output/folder.js';
import { OutputError } from '../../../src/node/output/output-error.js';
import { writeFiles } from '../../../src/node/output/write.js';
import { scratchFolder } from '../../cli/run.js';

describe('writing results', () => {
  it('takes text, bytes and pieces', () => {
    const folder = scratchFolder();
    writeFiles(folder, { a: 'θ', b: new Uint8Array([65]), c: ['1', '2'] });
    expect(readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual([
      'θ',
      'A',
      '12',
    ]);
  });

  it('replaces no file if one cannot be written, and leaves no draft', () => {
    const folder = scratchFolder();
    writeFiles(folder, { a: 'earlier' });
    expect(() => writeFiles(folder, { a: 'later', 'missing/b': 'later' })).toThrow(OutputError);
    expect(readdirSync(folder)).toEqual(['a']);
    expect(readFileSync(join(folder, 'a'), 'utf8')).toBe('earlier');
  });
});

describe('preparing a folder', () => {
  it('makes it with its parents, and leaves it empty', () => {
    const folder = join(scratchFolder(), 'a', 'b');
    prepareFolder(folder);
    expect(readdirSync(folder)).toEqual([]);
  });

  it('refuses a file in its place, a folder in the place of a file, and no name', () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'file'), '');
    mkdirSync(join(folder, 'result.json'));
    expect(() => prepareFolder(join(folder, 'file'))).toThrow(/is a file, not a folder/);
    expect(() => prepareFolder(join(folder, 'file', 'below'))).toThrow(InputError);
    expect(() => prepareFolder(folder, ['result.json'])).toThrow(/in the way/);
    expect(() => prepareFolder('')).toThrow(/empty/);
  });

  it('refuses to replace an input, also through a link', () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'results.csv'), '');
    symlinkSync(join(folder, 'results.csv'), join(folder, 'link.csv'));
    expect(() => prepareFolder(folder, ['results.csv'], [join(folder, 'link.csv')])).toThrow(/an input/);
    expect(() => prepareFolder(folder, ['results.csv'], [join(folder, 'other.csv')])).not.toThrow();
  });
});
