import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { readSheet } from '../../../src/node/read/table.js';

/** Gives a function that writes a file into a folder of this test file's own, and returns its path. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'linkgrad-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name, content) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

/** The columns of numbers in a file, by name. It throws the mistakes that the reader lists. */
export async function readTable(file) {
  const { rows, columns, errors, warnings } = await readSheet(file);
  const numeric = columns.filter(({ isText }) => !isText);
  const mistakes = [...errors, ...numeric.flatMap((column) => column.mistakes)];
  if (mistakes.length > 0) throw new InputError(mistakes);
  return { rows, columns: new Map(numeric.map(({ name, values }) => [name, values])), warnings };
}

/** The `InputError` that an action ends in. */
export async function refusal(action) {
  try {
    await action();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  throw new Error('The input was accepted.');
}

const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

/** The ways that a text is saved. It must keep to the characters of Windows-1252. */
export const SAVED = {
  'UTF-8': (text) => text,
  'UTF-8 with a mark': (text) => `\ufeff${text}`,
  'UTF-16 LE': (text) => utf16(`\ufeff${text}`),
  'UTF-16 BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 LE with no mark': utf16,
  'UTF-16 BE with no mark': (text) => utf16(text).swap16(),
  'UTF-32': (text) => utf32(`\ufeff${text}`),
  'Windows-1252': (text) => Buffer.from(text.replaceAll('–', '\x96'), 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'decomposed accents': (text) => text.normalize('NFD'),
  'Ctrl-Z at the end': (text) => `${text}\x1a`,
};
