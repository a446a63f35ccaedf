/** Validates the ground and the bodies. */
import type { Path } from '../errors.js';
import { parse } from '../expr/parse.js';
import { ExpressionError } from '../expr/syntax.js';
import { type Checker, isMapping, type Mapping } from './checker.js';
import { Namespace, RESERVED_POINTS } from './names.js';
import { rodProperties } from './rod.js';
import * as schema from './schema.js';
import type { BodySpec, OrientationSpec, Quantity, VectorQuantity } from './spec.js';
import * as values from './values.js';

type Points = Map<string, VectorQuantity>;
type PointReader = (value: unknown, path: Path) => Points;

function pointReader(checker: Checker, body: string): PointReader {
  const names = new Namespace(checker, RESERVED_POINTS, `${body}.`);
  return (value, path) => {
    if (value !== undefined && value !== null && !isMapping(value)) checker.broken.add(body);
    return names.section(value, path, (point, at) => checker.value(values.vector, point, at));
  };
}

export function readGround(checker: Checker, value: unknown): { points: Points } {
  const before = checker.errors.length;
  checker.fields(schema.ground, value, ['ground'], ['points']);
  const given = isMapping(value) ? value.points : undefined;
  if (given === undefined && checker.errors.length > before) checker.broken.add('ground');
  return { points: pointReader(checker, 'ground')(given, ['ground', 'points']) };
}

export function readBody(checker: Checker, value: unknown, path: Path, name: string): BodySpec | undefined {
  const fields = checker.fields(schema.body, value, path, ['points', 'orientation', 'rod']);
  if (fields === undefined) return undefined;
  const given = (value ?? {}) as Mapping;
  const readPoints = pointReader(checker, name);
  const body: BodySpec = {
    mass: fields.mass ?? 0,
    center: fields.center ?? [0, 0, 0],
    inertia: fields.inertia ?? 0,
    points: readPoints(given.points, [...path, 'points']),
    position: fields.position,
    orientation: readOrientation(checker, given.orientation, [...path, 'orientation']),
  };
  checkRodKeys(checker, given, path);
  if (given.rod === undefined) return body;

  const ends = readEnds(checker, given.rod, [...path, 'rod'], body.points, readPoints);
  const { mass, massPerLength, radius } = fields;
  if (Number(radius) < 0)
    checker.fail([...path, 'radius'], 'The radius is negative.', 'Make it zero or more.');
  const parts = Object.entries({ mass, massPerLength, radius });
  const wellFormed = parts.map(([key, part]) => parses(checker, part, [...path, key])).every(Boolean);
  if (ends === undefined || !wellFormed) return undefined;
  return { ...body, ...rodProperties({ ends, mass, massPerLength, radius }) };
}

function readOrientation(checker: Checker, value: unknown, path: Path): OrientationSpec | undefined {
  if (!isMapping(value)) return checker.value(schema.body.shape.orientation, value, path);
  const { axis, angle } = checker.fields(values.axisAndAngle, value, path) ?? {};
  return axis === undefined || angle === undefined ? undefined : { axis, angle };
}

function checkRodKeys(checker: Checker, given: Mapping, path: Path): void {
  const refuse = (keys: string[], cause: (key: string) => string, remedy: string): void => {
    for (const key of keys) if (given[key] !== undefined) checker.fail([...path, key], cause(key), remedy);
  };
  if (given.rod === undefined) {
    refuse(['massPerLength', 'radius'], (key) => `Only a rod takes "${key}".`, 'Add "rod", or remove it.');
    return;
  }
  const ordinary = 'Remove it, or write the body with "points" in place of "rod".';
  refuse(['center', 'inertia'], (key) => `A rod's ${key} follows from its ends.`, ordinary);
  if (given.mass === undefined) return;
  refuse(['massPerLength'], () => 'The rod has both "mass" and "massPerLength".', 'Remove one of them.');
}

/** The two ends of a rod. Those that are not yet among the body's points are added to them. */
function readEnds(
  checker: Checker,
  value: unknown,
  path: Path,
  points: Points,
  readPoints: PointReader,
): [VectorQuantity, VectorQuantity] | undefined {
  const rod = isMapping(value) ? value : checker.value(values.rod, value, path);
  if (rod === undefined) return undefined;
  const own = Array.isArray(rod) ? rod.map((end) => points.get(String(end).normalize('NFC'))) : [];
  if (own[0] !== undefined && own[1] !== undefined) {
    const at = (i: number): Path => [...path.slice(0, -1), 'points', String((rod as unknown[])[i])];
    return own.every((end, i) => parses(checker, end, at(i))) ? [own[0], own[1]] : undefined;
  }
  const given = isMapping(rod) ? rod : endsOf(rod);
  if (Object.keys(given).length !== 2) {
    return checker.fail(path, 'A rod has two ends.', 'Name two here, and put other points under "points".');
  }
  const ends = readPoints(given, path);
  if (ends.size !== 2 || !parses(checker, rod, path)) return undefined;
  for (const [name, end] of ends) points.set(name, end);
  return [...ends.values()] as [VectorQuantity, VectorQuantity];
}

function endsOf(rod: Quantity | VectorQuantity[]): Mapping {
  return Array.isArray(rod) ? { a: rod[0], b: rod[1] } : { a: [0, 0, 0], b: [rod, 0, 0] };
}

/** A rod's expressions become parts of longer ones, so each must be whole by itself. */
function parses(checker: Checker, value: unknown, path: Path): boolean {
  if (typeof value === 'object' && value !== null) {
    const key = (text: string): string | number => (Array.isArray(value) ? Number(text) : text);
    return Object.entries(value)
      .map(([text, part]) => parses(checker, part, [...path, key(text)]))
      .every(Boolean);
  }
  try {
    if (typeof value === 'string') parse(value);
    return true;
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    checker.errors.push({ path, offset: error.offset, cause: error.message, remedy: error.remedy });
    return false;
  }
}
