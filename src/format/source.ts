/** Ties a definition to the file that it was read from, so that messages can give lines and columns. */
import type { Diagnostic, Path } from '../errors.js';
import { LIMITS } from '../limits.js';
import { listed } from './listing.js';
import { inRodTerms } from './rod-messages.js';
import type { Table } from './spec.js';

export interface TableOrigin extends Required<Pick<Table, 'file' | 'rows' | 'textColumns'>> {
  sheet?: string;
  /** The name of the column of times in the file. */
  timeName: string;
}

export interface Source {
  file: string;
  /** Where the value at `path` stands, or else its nearest ancestor. Both numbers count from 1. */
  position(path: Path, offset?: number): { line: number; column: number };
  /** For each table that came from a data file, what the table itself does not tell. */
  tables: Map<string, TableOrigin>;
  errors: Diagnostic[];
  warnings: Diagnostic[];
}

/** JSON and structured clones leave a symbol key out, while `{ ...definition }` keeps it. */
export const SOURCE = Symbol.for('linkgrad.source');

export function sourceOf(definition: unknown): Source | undefined {
  return (definition as { [SOURCE]?: Source } | null | undefined)?.[SOURCE];
}

/** The diagnostics with their file, line and column, in the order of the file and without repeats. */
export function locate(definition: unknown, diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const source = sourceOf(definition);
  const distinct = new Map<string, Diagnostic>();
  for (const diagnostic of inRodTerms(definition, diagnostics)) {
    const found = place(diagnostic, source);
    const key = JSON.stringify([found.path, found.offset, found.line, found.cause]);
    if (!distinct.has(key)) distinct.set(key, found);
  }
  const files = [...new Set([source?.file, ...diagnostics.map(({ file }) => file)])];
  const sorted = [...distinct.values()].sort(
    (a, b) =>
      files.indexOf(a.file) - files.indexOf(b.file) ||
      (a.line ?? 0) - (b.line ?? 0) ||
      (a.column ?? 0) - (b.column ?? 0),
  );
  return listed(sorted.slice(0, LIMITS.listedMistakes), sorted.length);
}

function place(diagnostic: Diagnostic, source: Source | undefined): Diagnostic {
  if (source === undefined || diagnostic.file !== undefined) return diagnostic;
  return { ...diagnostic, file: source.file, ...source.position(diagnostic.path, diagnostic.offset) };
}
