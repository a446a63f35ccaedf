/** Curves through knots. Where the values of one are design variables, each becomes a parameter, `name_0` and so on. */
import type { Path } from '../errors.js';
import { formatCount, LIMITS } from '../limits.js';
import { type Checker, isMapping, type Mapping } from './checker.js';
import * as schema from './schema.js';
import type { CurveSpec, ParameterSpec, Quantity } from './spec.js';
import * as values from './values.js';

/** Reads entries as parameters and adds them to the problem's. Those with a mistake are left out. */
export type AddParameters = (entries: Mapping, path: Path) => Map<string, ParameterSpec>;

const knots = new WeakMap<Path, number>();

/** The knot whose `x` the expression at this path may use. All knots can share one place in the file. */
export function knotAt(path: Path): number | undefined {
  return knots.get(path);
}

export function pathForKnot(path: Path, written: unknown, index: number): Path {
  const own = Array.isArray(written) ? [...path, index] : [...path];
  knots.set(own, index);
  return own;
}

export function knotName(curve: string, index: number): string {
  return `${curve}_${index}`;
}

export function readCurve(
  checker: Checker,
  entry: unknown,
  path: Path,
  add: AddParameters,
): CurveSpec | undefined {
  const before = checker.errors.length;
  const { shape = 'cubic', periodic = false } = checker.fields(schema.curve, entry, path, ['x', 'y']) ?? {};
  if (entry !== null && !isMapping(entry)) return undefined;
  const x = readKnots(checker, entry?.x, [...path, 'x']);
  if (x === undefined) return undefined;
  // The last of a list of knots ends the period, and has the value of the first.
  const count = 'count' in x ? x.count : x.length - Number(periodic);
  const fits = (list: unknown, at: Path): boolean => {
    if (!Array.isArray(list) || list.length === count) return true;
    if (periodic && list.length === count + 1 && list[0] === list[count]) return true;
    const cause = `There are ${list.length} values for ${count} knots${periodic ? ' in a period' : ''}.`;
    const remedy = periodic
      ? 'The end of the period has the first value: repeat it exactly, or leave it out.'
      : 'Give one for each x.';
    return checker.fail(at, cause, remedy) ?? false;
  };

  const at = [...path, 'y'];
  const y = isMapping(entry?.y)
    ? checker.fields(schema.knotVariables, entry.y, at)
    : checker.value(values.atKnots, entry?.y, at);
  const lists = isMapping(y)
    ? Object.entries(y).map(([key, list]) => fits(list, [...at, key]))
    : [fits(y, at)];
  if (checker.errors.length > before || lists.includes(false)) return undefined;
  const curve = { x, count, shape, periodic };
  if (!isMapping(y)) return { ...curve, y: y as Quantity | Quantity[] };
  return addVariables(String(path.at(-1)), y, count, at, add) ? curve : undefined;
}

function readKnots(checker: Checker, value: unknown, path: Path): CurveSpec['x'] | undefined {
  const x = isMapping(value)
    ? checker.fields(schema.evenKnots, value, path)
    : checker.value(values.knots, value, path);
  const count = Array.isArray(x) ? x.length : x?.count;
  if (x === undefined || count === undefined) return undefined;
  if (Number.isInteger(count) && count >= 2 && count <= LIMITS.knots) return x as CurveSpec['x'];
  const cause = `A curve has from 2 to ${formatCount(LIMITS.knots)} knots, not ${count}.`;
  const remedy = count > LIMITS.knots ? 'Put a longer table under "data".' : 'Give a whole number of them.';
  return checker.fail(path, cause, remedy);
}

function addVariables(
  curve: string,
  fields: Mapping,
  count: number,
  path: Path,
  add: AddParameters,
): boolean {
  const entries = Array.from({ length: count }, (_, i) => {
    const own = Object.entries(fields).map(([key, field]) => [key, Array.isArray(field) ? field[i] : field]);
    return [knotName(curve, i), Object.fromEntries(own)];
  });
  const added = add(Object.fromEntries(entries), path);
  [...added.values()].forEach((parameter, i) => {
    parameter.knot = { curve, pathOf: (key) => pathForKnot([...path, key], fields[key], i) };
  });
  return added.size === count;
}
