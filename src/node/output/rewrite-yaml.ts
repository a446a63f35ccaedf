/**
 * Changes values in a problem file and leaves every other character as it is. The YAML library's own printer
 * would reflow the user's layout, so the changes are spliced into the text.
 */
import { isDeepStrictEqual } from 'node:util';
import { isCollection, isMap, isScalar, isSeq, type ParsedNode, stringify, type YAMLMap } from 'yaml';
import { InputError } from '../../errors.js';
import { isMapping, type Mapping } from '../../format/checker.js';
import { buildTree } from '../read/tree.js';
import { parseYaml } from '../read/yaml.js';

interface Splice {
  start: number;
  end: number;
  text: string;
}

/** A changed anchor changes its aliases, which the next pass writes out with the values that they had. */
const MOST_PASSES = 8;

export function contentOf(text: string): Mapping {
  return buildTree(parseYaml(text, '')).root.value as Mapping;
}

/** The text, changed so that it reads as `wanted`. Only where splicing cannot do that are the comments lost. */
export function rewriteYaml(original: string, wanted: Mapping): string {
  let text = original;
  try {
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const { node, value } = buildTree(parseYaml(text, '')).root;
      if (isDeepStrictEqual(value, wanted)) return text;
      text = applySplices(text, splicesFor(text, node as ParsedNode, value, wanted));
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return stringify(wanted, { aliasDuplicateObjects: false });
}

function splicesFor(text: string, node: ParsedNode, current: unknown, wanted: unknown): Splice[] {
  if (isDeepStrictEqual(current, wanted)) return [];
  if (isSeq(node) && Array.isArray(current) && Array.isArray(wanted) && current.length === wanted.length) {
    return node.items.flatMap((item, i) => splicesFor(text, item, current[i], wanted[i]));
  }
  if (isMap(node) && isMapping(current) && isMapping(wanted)) {
    const keepsEveryKey = Object.keys(current).every((key) => key in wanted);
    if (keepsEveryKey && node.items.length > 0) return entrySplices(text, node, current, wanted);
  }
  return [replacement(text, node, wanted)];
}

function entrySplices(text: string, map: YAMLMap.Parsed, current: Mapping, wanted: Mapping): Splice[] {
  const written = new Map(map.items.map((pair) => [isScalar(pair.key) ? pair.key.value : undefined, pair]));
  return Object.entries(wanted).flatMap(([key, value]): Splice[] => {
    if (isDeepStrictEqual(current[key], value)) return [];
    const pair = written.get(key);
    if (pair === undefined) return [insertion(text, map, key, value)];
    if (pair.value !== null) return splicesFor(text, pair.value, current[key], value);
    return [{ start: pair.key.range[1], end: pair.key.range[1], text: `: ${flowText(value, text)}` }];
  });
}

function replacement(text: string, node: ParsedNode, wanted: unknown): Splice {
  const start = node.range[0];
  const end = start + text.slice(start, node.range[1]).trimEnd().length;
  const value = flowText(wanted, text);
  if (start === end) return { start, end, text: text[start] === '#' ? `${value} ` : ` ${value}` };
  // A block list may stand at its key's own indentation, where a flow list may not.
  return { start, end, text: isCollection(node) && !node.flow ? `  ${value}` : value };
}

/** A new entry goes before the first one, the one place that no comment or nested block can be in the way. */
function insertion(text: string, map: YAMLMap.Parsed, key: string, value: unknown): Splice {
  const start = map.items[0].key.range[0];
  const indent = ' '.repeat(start - text.lastIndexOf('\n', start - 1) - 1);
  const separator = map.flow ? ', ' : `${text.includes('\r\n') ? '\r\n' : '\n'}${indent}`;
  return { start, end: start, text: `${flowText(key, text)}: ${flowText(value, text)}${separator}` };
}

/** A value on one line. In a JSON file it is JSON. */
function flowText(value: unknown, file: string): string {
  const show = (part: unknown): string => flowText(part, file);
  if (Array.isArray(value)) return `[${value.map(show).join(', ')}]`;
  if (isMapping(value)) {
    const entries = Object.entries(value).map(([key, entry]) => `${show(key)}: ${show(entry)}`);
    return `{ ${entries.join(', ')} }`;
  }
  if (typeof value !== 'string') return stringify(value).trimEnd();
  const isPlain = /^[\w./][\w./-]*$/.test(value) && stringify(value).trimEnd() === value;
  return isPlain && !/^\s*\{/.test(file) ? value : JSON.stringify(value);
}

function applySplices(text: string, splices: Splice[]): string {
  let result = '';
  let position = 0;
  for (const splice of splices.toSorted((a, b) => a.start - b.start)) {
    result += text.slice(position, splice.start) + splice.text;
    position = splice.end;
  }
  return result + text.slice(position);
}
