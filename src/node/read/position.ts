/** Finds where a value, or a character within an expression, stands in the text of a problem file. */
import { isScalar, type Scalar } from 'yaml';
import type { Path } from '../../errors.js';
import type { Branch } from './tree.js';

/** The offset in `text` of the entry at `path`, or else of its nearest ancestor. */
export function offsetOf(text: string, root: Branch, path: Path, offset?: number): number {
  let branch = root;
  for (const key of path) {
    const child = branch.children?.get(String(key));
    if (child === undefined) return branch.start;
    branch = child;
  }
  return offset !== undefined && isScalar(branch.node)
    ? withinScalar(text, branch.node, offset)
    : branch.start;
}

/** Folding changes only white space, so the n-th visible character of the value is the n-th of its text. */
function withinScalar(text: string, scalar: Scalar.Parsed, offset: number): number {
  const [start, end] = scalar.range;
  const visible = scalar.type === 'QUOTE_DOUBLE' ? /\\u.{4}|\\[^nrt\s]|(?<!\\)[^\s\\]/g : /\S/g;
  visible.lastIndex = start;
  if (scalar.type?.startsWith('QUOTE')) visible.lastIndex++;
  if (scalar.type?.startsWith('BLOCK')) visible.lastIndex = Math.max(start, text.indexOf('\n', start));
  const before = scalar.source.slice(0, offset).replace(/\s+/g, '').length;
  for (let i = 0; i < before; i++) if (!visible.test(text)) return start;
  const last = visible.lastIndex;
  const index = visible.exec(text)?.index ?? end;
  return index < end ? index : Math.min(last, end);
}
