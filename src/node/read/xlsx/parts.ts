/** The XML parts of a workbook, and the relationships that lead from one to the next (ECMA-376, part 2). */
import { posix } from 'node:path';
import { SaxesParser } from 'saxes';
import { LIMITS } from '../../../limits.js';
import { quote } from '../../../suggest.js';
import type { Archive } from './zip.js';

export type Attributes = Record<string, string | undefined>;

export interface Element {
  /** Names are without their namespace prefixes. */
  name: string;
  parent?: Element;
  attributes: Attributes;
  text: string;
}

export interface Relationship {
  id?: string;
  /** The last word of the type's address, such as `worksheet`. */
  type: string;
  part: string;
}

const CHUNK = 2 ** 14;

/** Each element as it closes, so children come before their parent. A large sheet is never held as a tree. */
export function* elementsOf(archive: Archive, part: string, bytes = archive.read(part)): Generator<Element> {
  const parser = new SaxesParser();
  const open: Element[] = [];
  const closed: Element[] = [];
  const addText = (text: string): void => {
    if (open.length > 0) open[open.length - 1].text += text;
  };
  parser.on('opentag', ({ name, attributes }) => {
    if (open.length === LIMITS.nesting) parser.fail('elements are nested too deeply.');
    open.push({ name: name.slice(name.indexOf(':') + 1), parent: open.at(-1), attributes, text: '' });
  });
  parser.on('closetag', () => closed.push(open.pop() as Element));
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('error', ({ message }) =>
    archive.damaged(`the part ${quote(part)} is not valid XML (${message.slice(0, 100).replace(/\.$/, '')})`),
  );
  const decoder = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8');
  for (let start = 0; start < bytes.length; start += CHUNK) {
    parser.write(decoder.decode(bytes.subarray(start, start + CHUNK), { stream: true }));
    yield* closed.splice(0);
  }
  parser.close();
}

/** Those of a part, or with an empty name those of the package. */
export function relationshipsOf(archive: Archive, source: string): Relationship[] {
  const folder = posix.dirname(source);
  const list = posix.join(folder, '_rels', `${posix.basename(source)}.rels`);
  const relationships: Relationship[] = [];
  for (const { name, attributes } of archive.has(list) ? elementsOf(archive, list) : []) {
    if (name !== 'Relationship') continue;
    const { Id: id, Type: type = '', Target: target = '' } = attributes;
    const path = posix.resolve('/', folder, target.replaceAll('\\', '/')).slice(1);
    const part = archive.has(path) ? path : path.replaceAll('%20', ' ');
    relationships.push({ id, type: posix.basename(type), part });
  }
  return relationships;
}

/** A workbook writes the characters that XML cannot hold as `_xHHHH_`. */
export function decodeText(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}
