/**
 * Prints the problem as commented YAML. The YAML library cannot print entries that are commented out, nor keep a
 * list of numbers on one line while it breaks the mapping around it.
 */
import type { Entry, Value } from './draft.js';

const WIDTH = 120;
const EXAMPLE_MARK = '#> ';

const NOTES = new Map(
  Object.entries({
    bodies: 'Each body keeps its frame from the model. Its position and orientation are where it starts.',
    joints: "A hinge's angle and a slide's travel are the model's joint values.",
    initial: 'The start is at rest. Give a speed as der(joint.angle).',
    forces: `Remove every "${EXAMPLE_MARK}" below to add a driver, a design variable and an objective for "linkgrad optimize".`,
  }),
);

/** Text from the model must not end a comment or a line, nor act on a terminal. */
export function oneLine(text: string): string {
  return text.replace(/[\p{C}\p{Z}]/gu, ' ');
}

export function printProblem(content: Entry, example: Entry, header: string[]): string {
  const blocks = [header.flatMap(comment)];
  for (const key of new Set([...Object.keys(content), ...Object.keys(example)])) {
    const own = sectionLines(key, content[key]);
    const added = sectionLines(key, example[key]).slice(own.length > 0 ? 1 : 0);
    const lines = [...own, ...added.map((line) => EXAMPLE_MARK + line)];
    if (lines.length > 0) blocks.push([...(NOTES.has(key) ? comment(NOTES.get(key) ?? '') : []), ...lines]);
  }
  return `${blocks.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

function comment(text: string): string[] {
  const lines = oneLine(text).match(new RegExp(`\\S(.{0,${WIDTH - 3}}(?= |$)|\\S*)`, 'g')) ?? [''];
  return lines.map((line) => `# ${line}`.trimEnd());
}

function entriesOf(value: Value | undefined): [string, Value][] | undefined {
  if (typeof value !== 'object' || Array.isArray(value)) return undefined;
  return Object.entries(value).filter((entry): entry is [string, Value] => entry[1] !== undefined);
}

function sectionLines(key: string, value: Value | undefined): string[] {
  return value === undefined || entriesOf(value)?.length === 0 ? [] : entryLines(key, value, '');
}

/** A mapping takes one line if it fits there, and else a line for each key. A section always takes the latter. */
function entryLines(key: string, value: Value, indent: string): string[] {
  const line = `${indent}${key}: ${flow(value)}`;
  const entries = entriesOf(value);
  if (entries === undefined || (indent !== '' && line.length <= WIDTH)) return [line];
  return [`${indent}${key}:`, ...entries.flatMap(([name, entry]) => entryLines(name, entry, `${indent}  `))];
}

function flow(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(flow).join(', ')}]`;
  if (typeof value === 'number') return String(value);
  if (typeof value === 'string') return isPlain(value) ? value : JSON.stringify(value);
  return `{ ${entriesOf(value)
    ?.map(([key, entry]) => `${key}: ${flow(entry)}`)
    .join(', ')} }`;
}

/** Whether YAML reads the text as that text, without quotes. */
function isPlain(text: string): boolean {
  const isOtherScalar = /^(null|true|false|0[xo].*|[-+\d.e]+)$/i.test(text);
  return !isOtherScalar && /^-?[\p{L}\d_(][\p{L}\d_ ()^*/+.-]*$/u.test(text) && !text.endsWith(' ');
}
