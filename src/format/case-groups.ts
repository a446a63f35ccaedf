/**
 * Finds the cases that differ only in numbers. Such a group has one definition, in which each number that differs
 * is a parameter, so that it is compiled once.
 */
import { evaluateFormula } from '../expr/formula.js';
import { parse } from '../expr/parse.js';
import { ExpressionError } from '../expr/syntax.js';
import { CONSTANTS } from '../expr/value.js';
import { partsOf } from '../expr/walk.js';
import { caseDefinition } from './cases.js';
import { isMapping, type Mapping } from './checker.js';
import type { CaseSpec } from './spec.js';

export interface CaseGroup {
  definition: Mapping;
  /** For each case, its values of the parameters that stand for the numbers. */
  members: Map<string, Record<string, number>>;
}

interface Member {
  /** Absent for the problem as written. */
  name?: string;
  definition: Mapping;
  numbers: number[];
}

/** The sections whose numbers may differ within a group. In `outputs` a number can be a count, as of a mode. */
const NUMERIC_SECTIONS = ['parameters', 'analysis', 'initial', 'drivers', 'forces'];

/** The value of a number, or of plain arithmetic such as `30 deg`. */
function numberOf(value: unknown): number | undefined {
  if (typeof value !== 'string') return Number.isFinite(value) ? (value as number) : undefined;
  try {
    const syntax = parse(value);
    if (partsOf(syntax).some((part) => 'name' in part && !CONSTANTS.has(part.name))) return undefined;
    return numberOf(evaluateFormula(syntax, { name: () => undefined, names: () => [] }));
  } catch (error) {
    if (error instanceof ExpressionError) return undefined;
    throw error;
  }
}

type Replace = (number: number, written: unknown) => unknown;

/** Visits the numbers in an order that does not depend on the order of the keys, which it keeps. */
function replaceNumbers(value: unknown, replace: Replace): unknown {
  if (Array.isArray(value)) return value.map((item) => replaceNumbers(item, replace));
  if (isMapping(value)) {
    const replaced = Object.keys(value)
      .sort()
      .map((key) => [key, replaceNumbers(value[key], replace)]);
    return { ...value, ...Object.fromEntries(replaced) };
  }
  const number = numberOf(value);
  return number === undefined ? value : replace(number, value);
}

function withSortedKeys(_: string, value: unknown): unknown {
  return isMapping(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;
}

/**
 * Where the problem as written has the form of a group, its numbers are the group's own. The cases then assemble
 * on the branch that the bodies' guesses choose for it.
 */
export function groupCases(problem: Mapping, cases: ReadonlyMap<string, CaseSpec>): CaseGroup[] {
  const sections = NUMERIC_SECTIONS.filter((section) =>
    [...cases.values()].some((changes) => changes.has(section)),
  );
  const replaced = (definition: Mapping, replace: Replace): Mapping =>
    Object.fromEntries(
      sections.map((section) => [section, replaceNumbers(definition[section] ?? {}, replace)]),
    );

  const byForm = new Map<string, Member[]>();
  const add = (definition: Mapping, name?: string, ownData?: string): void => {
    const numbers: number[] = [];
    const blanked = replaced(definition, (number) => numbers.push(number) && 0);
    const form = JSON.stringify([blanked, definition.outputs, ownData], withSortedKeys);
    byForm.set(form, [...(byForm.get(form) ?? []), { name, definition, numbers }]);
  };
  add(problem);
  for (const [name, changes] of cases) {
    add(caseDefinition(problem, name, changes), name, changes.get('data')?.size ? name : undefined);
  }
  const groups = [...byForm.values()].map((members) => groupOf(members, replaced));
  return groups.filter(({ members }) => members.size > 0);
}

function groupOf(all: Member[], replaced: (definition: Mapping, replace: Replace) => Mapping): CaseGroup {
  const [first] = all;
  const differing = new Set(
    [...first.numbers.keys()].filter((i) => all.some(({ numbers }) => numbers[i] !== first.numbers[i])),
  );
  const nameOf = (index: number): string => `_caseNumber${index}`;
  const valuesOf = ({ numbers }: Member): Record<string, number> =>
    Object.fromEntries([...differing].map((i) => [nameOf(i), numbers[i]]));

  let index = -1;
  const changed = replaced(first.definition, (_, written) =>
    differing.has(++index) ? nameOf(index) : written,
  );
  const definition = { ...first.definition, ...changed };
  definition.parameters = { ...(definition.parameters as Mapping | undefined), ...valuesOf(first) };
  const members = all.flatMap((member) =>
    member.name === undefined ? [] : [[member.name, valuesOf(member)] as const],
  );
  return { definition, members: new Map(members) };
}
