/**
 * Turns a YAML document into plain data, and keeps the place of every value. The library's own conversion gives
 * no places, and takes quadratic time over aliases and duplicate keys.
 */
import {
  type Alias,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type ParsedNode,
  visit,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { type Diagnostic, InputError, type Path } from '../../errors.js';
import { type DecimalComma, decimalCommaAt, decimalCommaInList } from '../../expr/decimal-comma.js';
import { formatBytes, formatCount, LIMITS } from '../../limits.js';
import { spelling } from '../../format/keys.js';
import { quote } from '../../suggest.js';
import { unmask } from './mask.js';
import { tooDeep, tooManyValues, type YamlFile } from './yaml.js';

export interface Branch {
  value: unknown;
  /** Where the entry starts: at its key, if it has one. */
  start: number;
  key?: ParsedNode;
  node?: ParsedNode;
  children?: Map<string, Branch>;
}

/** Also repairs the document: its scalars get their hidden signs back, and its keys the format's spelling. */
export function buildTree(yaml: YamlFile): { root: Branch; errors: Diagnostic[] } {
  const builder = new TreeBuilder(yaml);
  return { root: builder.branch(yaml.document.contents, [], 0), errors: builder.errors };
}

class TreeBuilder {
  readonly errors: Diagnostic[] = [];
  private readonly targets = new Map<Alias, ParsedNode | undefined>();
  private count = 0;
  private characters = 0;
  private depth = 0;

  constructor(private readonly yaml: YamlFile) {
    const anchors = new Map<string, ParsedNode>();
    visit(yaml.document, {
      Node: (_, node) => {
        if (isScalar(node) && typeof node.value === 'string') node.value = node.source = unmask(node.value);
        if (isAlias(node)) this.targets.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node as ParsedNode);
        if (this.targets.size <= LIMITS.aliases) return;
        const cause = `The file passes the limit of ${formatCount(LIMITS.aliases)} aliases.`;
        this.stop(node.range?.[0] ?? 0, { cause, remedy: 'Share values through parameters.' });
      },
    });
  }

  branch(written: ParsedNode | null, path: Path, start: number): Branch {
    const node = isAlias(written) ? this.resolve(written) : written;
    if (isScalar(node)) this.characters += node.source.length;
    if (++this.count > LIMITS.values) this.stop(start, tooManyValues());
    if (this.characters > LIMITS.problemBytes) {
      const cause = `With its aliases written out, the file passes the limit of ${formatBytes(LIMITS.problemBytes)}.`;
      this.stop(start, { cause, remedy: 'Give a long expression a name, under "outputs".' });
    }
    if (node === null) return { value: null, start };
    if (isScalar(node)) return { value: node.value, start, node };
    if (++this.depth > LIMITS.nesting) this.stop(start, tooDeep());
    const children = isMap(node) ? this.entries(node, path) : this.items(node as YAMLSeq.Parsed, path);
    this.depth--;
    const pairs = [...children].map(([key, child]) => [key, child.value]);
    const value = isMap(node) ? Object.fromEntries(pairs) : pairs.map(([, item]) => item);
    return { value, start, node, children };
  }

  private resolve(alias: Alias.Parsed): ParsedNode {
    const cause = `YAML reads ${quote(`*${alias.source}`)} as an alias, and no anchor above has that name.`;
    const remedy = 'Mark a value with &name first, or remove the *.';
    return this.targets.get(alias) ?? this.stop(alias.range[0], { cause, remedy });
  }

  private items({ items, flow }: YAMLSeq.Parsed, path: Path): Map<string, Branch> {
    const spans = items.map(({ range }) => ({ start: range?.[0] ?? 0, end: range?.[1] ?? 0 }));
    const comma = flow && items.every(isScalar) ? decimalCommaInList(this.yaml.text, spans) : undefined;
    if (comma) this.reportComma(path, comma);
    return new Map(items.map((item, i) => [String(i), this.branch(item, [...path, i], spans[i].start)]));
  }

  private entries({ items, flow }: YAMLMap.Parsed, path: Path): Map<string, Branch> {
    const entries = new Map<string, Branch>();
    const merged: Branch[] = [];
    let previous = '';
    for (const { key, value } of items) {
      const start = key.range[0];
      const comma = flow && value === null ? decimalCommaAt(this.yaml.text, start - 1) : undefined;
      const written = isScalar(key) ? (key.source ?? '') : undefined;
      if (comma) this.rejoin(entries.get(previous), `.${written}`, [...path, previous], comma);
      else if (written === '<<') merged.push(...this.mergeSources(value, path, start));
      else if (written === undefined)
        this.report(path, start, 'A key must be plain text.', 'Write name: value.');
      else {
        const name = (previous = spelling(path, written));
        if (isScalar(key)) key.value = name;
        const first = entries.get(name);
        if (first === undefined) entries.set(name, { ...this.branch(value, [...path, name], start), key });
        else {
          const cause = `Duplicate name ${quote(name)}: it is already on line ${this.yaml.at(first.start).line}.`;
          this.report([...path, name], start, cause, 'Rename or remove one of them, or join the two.');
        }
      }
    }
    for (const [name, child] of merged.flatMap(({ children }) => [...(children ?? [])])) {
      if (!entries.has(name)) entries.set(name, child);
    }
    return entries;
  }

  /** The mappings that `<<: *a`, `<<: [*a, *b]` or `<<: *list` copies from. */
  private mergeSources(value: ParsedNode | null, path: Path, start: number): Branch[] {
    const target = isAlias(value) ? this.resolve(value) : value;
    const listed = isSeq<ParsedNode>(target) ? target.items : [value];
    const sources = listed.map((item) => this.branch(item, path, start));
    if (sources.every(({ node }) => isMap(node))) return sources;
    this.report(
      [...path, '<<'],
      start,
      'Only a mapping, or a list of mappings, can be merged.',
      'Write <<: *name, for an anchor &name.',
    );
    return [];
  }

  /** YAML reads `{ mass: 1,5 }` as a mass of 1 and a key 5. The rest of the pass goes on with 1.5. */
  private rejoin(entry: Branch | undefined, fraction: string, path: Path, comma: DecimalComma): void {
    this.reportComma(path, comma);
    if (isScalar(entry?.node)) entry.value = `${entry.node.source}${fraction}`;
  }

  private reportComma(path: Path, { offset, cause, remedy }: DecimalComma): void {
    this.report(path, offset, cause, remedy);
  }

  private report(path: Path, offset: number, cause: string, remedy: string): void {
    this.errors.push({ path, ...this.yaml.at(offset), cause, remedy });
  }

  private stop(offset: number, message: Pick<Diagnostic, 'cause' | 'remedy'>): never {
    throw new InputError([{ path: [], ...this.yaml.at(offset), ...message }]);
  }
}
