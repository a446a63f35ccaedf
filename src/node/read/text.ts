/** Reads a file within a size limit, and decodes it as text. */
import { isUtf8 } from 'node:buffer';
import { open } from 'node:fs/promises';
import { type Diagnostic, InputError } from '../../errors.js';
import { formatBytes } from '../../limits.js';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

export interface DecodedText {
  /** Without a byte-order mark. Lines end in LF or CRLF. */
  text: string;
  warnings: Diagnostic[];
}

const CHUNK = 2 ** 16;

const READ_FAULTS = new Map<unknown, [cause: string, remedy: string]>([
  ['ENOENT', ['There is no such file.', 'Check its name and folder.']],
  ['ENOTDIR', ['There is no such file.', 'Check its name and folder.']],
  ['EISDIR', ['This is a folder.', 'Name a file in it.']],
  ['EACCES', ['The file may not be read.', 'Check its permissions.']],
  ['EBUSY', ['The file is in use.', 'Close it in the other program.']],
]);

/** Bytes 0x80 to 0x9F. Some versions of Node decode Windows-1252 as Latin-1, which lacks them. */
const WINDOWS_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
/** A UTF-8 sequence, or else one byte above ASCII. */
const NON_ASCII = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

export function fileError(file: string, cause: string, remedy: string, line?: number): InputError {
  return new InputError([{ path: [], file, line, cause, remedy }]);
}

/** The limit also holds for a pipe or a device, whose size is not known beforehand. */
export async function readBytes(file: string, limit: number, remedyIfLarge: string): Promise<Buffer> {
  let bytes: Buffer | undefined;
  try {
    bytes = await readUpTo(file, limit);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const [cause, remedy] = READ_FAULTS.get(code) ?? [
      `The file cannot be read (${message}).`,
      'Check its name.',
    ];
    throw fileError(file, cause, remedy);
  }
  if (bytes !== undefined) return bytes;
  throw fileError(file, `The file is larger than the limit of ${formatBytes(limit)}.`, remedyIfLarge);
}

async function readUpTo(file: string, limit: number): Promise<Buffer | undefined> {
  const handle = await open(file);
  try {
    const { size } = await handle.stat();
    if (size > limit) return undefined;
    const chunks: Buffer[] = [];
    for (let total = 0; total <= limit;) {
      const buffer = Buffer.allocUnsafe(Math.max(size - total, CHUNK));
      // Before Node 20.12, a read without an offset and a length reads nothing.
      const { bytesRead } = await handle.read(buffer, 0, buffer.length);
      if (bytesRead === 0) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      chunks.push(buffer.subarray(0, bytesRead));
      total += bytesRead;
    }
    return undefined;
  } finally {
    await handle.close();
  }
}

export function decode(bytes: Buffer, file: string): DecodedText {
  const encoding = wideEncoding(bytes) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  const decoded = encoding ? { text: decodeAs(encoding, bytes), warnings: [] } : decodeLegacy(bytes, file);
  const text = withoutPadding(decoded.text).replace(/\r(?!\n)/g, '\n');
  if (text.includes('\0'))
    throw fileError(file, 'This is not a text file.', 'Save it as plain text, in UTF-8.');
  return { text, warnings: decoded.warnings };
}

/** By the byte-order mark, or else by the zero bytes that wide encodings put beside ASCII characters. */
function wideEncoding(bytes: Buffer): Encoding | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe|..00)0000/.test(start)) return 'utf-32le';
  if (/^0000(feff|00..)/.test(start)) return 'utf-32be';
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  const sample = bytes.subarray(0, 400);
  const zeros = (parity: number): number => sample.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zeros(1) > sample.length / 4 && zeros(1) > 4 * zeros(0)) return 'utf-16le';
  return zeros(0) > sample.length / 4 && zeros(0) > 4 * zeros(1) ? 'utf-16be' : undefined;
}

function decodeAs(encoding: Encoding, bytes: Buffer): string {
  if (encoding === 'utf-8') return bytes.toString('utf8');
  if (encoding.startsWith('utf-16')) return new TextDecoder(encoding).decode(bytes);
  const characters = Array.from({ length: bytes.length >> 2 }, (_, i) => {
    const code = encoding === 'utf-32le' ? bytes.readUInt32LE(4 * i) : bytes.readUInt32BE(4 * i);
    return String.fromCodePoint(code > 0x10ffff ? 0 : code);
  });
  return characters.join('');
}

/** Drops byte-order marks at the start, and the Ctrl-Z and zeros that old tools and loggers leave at the end. */
function withoutPadding(text: string): string {
  let end = text.length;
  while (end > 0 && '\0\x1a'.includes(text[end - 1])) end--;
  return text.slice(0, end).replace(/^(\ufeff|ï»¿)+/, '');
}

/** No file says which code page it is in, so the reading comes with a warning. UTF-8 may have a few stray bytes. */
function decodeLegacy(bytes: Buffer, file: string): DecodedText {
  const raw = bytes.toString('latin1');
  let balance = 0;
  let firstStray: number | undefined;
  for (const { 0: found, index } of raw.matchAll(NON_ASCII)) {
    balance += found.length > 1 ? 1 : -1;
    if (found.length === 1) firstStray ??= index;
  }
  const isMostlyUtf8 = balance >= 0;
  const text = raw.replace(NON_ASCII, (found) =>
    isMostlyUtf8 && found.length > 1 ? Buffer.from(found, 'latin1').toString() : fromWindows(found),
  );
  const line = raw.slice(0, firstStray).split('\n').length;
  const cause = `This line is not UTF-8. It was read as Windows-1252, with a "${fromWindows(raw[firstStray ?? 0])}".`;
  const remedy = 'If that is the wrong code page, save the file as UTF-8.';
  return { text, warnings: [{ path: [], file, line, cause, remedy }] };
}

function fromWindows(latin1: string): string {
  return latin1.replace(/[\x80-\x9f]/g, (character) => WINDOWS_EXTRAS[character.charCodeAt(0) - 0x80]);
}
