/** Load cases. A case is the problem with some of its entries replaced, added or removed. */
import type { Diagnostic, Path } from '../errors.js';
import { quote } from '../suggest.js';
import { type Checker, isMapping, type Mapping } from './checker.js';
import * as schema from './schema.js';
import { SOURCE, sourceOf } from './source.js';
import type { CaseSpec, ParameterSpec } from './spec.js';

const SECTIONS = Object.keys(schema.loadCase.shape);

/** Keys are the same if they differ only in their spaces, as those of `initial` can. */
function keyOf(written: string): string {
  return written.normalize('NFC').replace(/\s/g, '');
}

function entriesOf(section: unknown): [string, unknown][] {
  return Object.entries(isMapping(section) ? section : {}).filter(([, entry]) => entry !== undefined);
}

/** Whether any text within the value has this name in it. */
function mentions(value: unknown, name: string): boolean {
  if (typeof value === 'string')
    return value
      .normalize('NFC')
      .split(/[^\p{L}\p{M}\p{N}_]+/u)
      .includes(name);
  return (
    typeof value === 'object' && value !== null && Object.values(value).some((part) => mentions(part, name))
  );
}

/** Checks what a case may change. The entries themselves are checked as parts of the case's own definition. */
export function readCase(
  checker: Checker,
  problem: { given: Mapping; parameters: ReadonlyMap<string, ParameterSpec> },
  entry: unknown,
  path: Path,
): CaseSpec | undefined {
  if (!checker.fields(schema.loadCase, entry, path, SECTIONS)) return undefined;
  const changes: CaseSpec = new Map();
  for (const [section, written] of entriesOf(entry).filter(([key]) => SECTIONS.includes(key))) {
    const entries = entriesOf(
      checker.mapping(written, [...path, section], 'Write name: value for each change.'),
    );
    changes.set(section, new Map(entries.map(([name, value]) => [name.normalize('NFC'), value])));
    const known = entriesOf(problem.given[section]).map(([name]) => keyOf(name));
    for (const [name, value] of entries) {
      if (value !== null || section === 'analysis' || known.includes(keyOf(name))) continue;
      const cause = `The problem has no ${quote(name)} under "${section}" to remove.`;
      checker.unknown([...path, section, name], cause, name, known);
    }
  }
  checkParameters(checker, problem.parameters, changes, [...path, 'parameters']);
  return changes;
}

function checkParameters(
  checker: Checker,
  parameters: ReadonlyMap<string, ParameterSpec>,
  changes: CaseSpec,
  path: Path,
): void {
  const others = [...changes].flatMap(([section, entries]) =>
    section === 'data' ? [] : [...entries.values()],
  );
  for (const [name, entry] of changes.get('parameters') ?? []) {
    if (parameters.get(name)?.design || (isMapping(entry) && schema.isDesignVariable(entry))) {
      const cause = `A case cannot set the design variable "${name}": the design is common to all cases.`;
      const remedy = 'Let the case set a fixed parameter, such as a factor or an offset on the variable.';
      checker.fail([...path, name], cause, remedy);
    } else if (
      entry !== null &&
      !parameters.has(name) &&
      !checker.broken.has(name) &&
      !mentions(others, name)
    ) {
      const cause = `The problem has no parameter ${quote(name)}, and nothing in the case uses it.`;
      checker.unknown([...path, name], cause, name, parameters.keys());
    }
  }
}

/** The key under which a source knows the table of a case. */
export function caseTableKey(caseName: string, table: string): string {
  return `${caseName}.${table}`;
}

/** The definition of one case, as a problem of its own. */
export function caseDefinition(problem: Mapping, name: string, changes: CaseSpec): Mapping {
  const definition: Record<string | symbol, unknown> = { ...problem };
  // They may name what only another case has.
  delete definition.units;
  delete definition.plots;
  // Only the names of the cases matter there: what they change is measured against the problem as written.
  definition.cases = Object.fromEntries(entriesOf(problem.cases).map(([other]) => [other, {}]));
  for (const [section, entries] of changes) {
    const merged = new Map(entriesOf(problem[section]).map((entry) => [keyOf(entry[0]), entry]));
    for (const entry of entries) {
      if (entry[1] === null) merged.delete(keyOf(entry[0]));
      else merged.set(keyOf(entry[0]), entry);
    }
    definition[section] = Object.fromEntries(merged.values());
  }
  const source = sourceOf(problem);
  if (!source) return definition;
  const tables = new Map(source.tables);
  for (const table of changes.get('data')?.keys() ?? []) {
    const origin = source.tables.get(caseTableKey(name, table));
    if (origin) tables.set(table, origin);
    else tables.delete(table);
  }
  definition[SOURCE] = { ...source, tables, errors: [], warnings: [] };
  return definition;
}

/** Moves a diagnostic on a case's definition to where the case writes that entry, or else names the case. */
export function withinCase(diagnostic: Diagnostic, name: string, changes: CaseSpec): Diagnostic {
  const { path } = diagnostic;
  if (path[0] === 'cases' || diagnostic.case !== undefined) return diagnostic;
  const isOwn = changes.get(String(path[0]))?.has(String(path[1]));
  return isOwn ? { ...diagnostic, path: ['cases', name, ...path] } : { ...diagnostic, case: name };
}
