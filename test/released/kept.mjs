// What a later release must keep of a result of release 0.1.0. It may add fields, and may take another path to the result.

/** These describe the path or its wording, so only their shape is kept. */
const SHAPE_ONLY = new Set([
  ...[
    'stats',
    'evaluations',
    'failedEvaluations',
    'iterations',
    'history',
    'optimality',
    'starts',
    'tolerance',
  ],
  ...['sweep', 'step', 'fdError', 'relativeError', 'constraintError', 'gradient', 'start', 'time'],
  ...['message', 'reason', 'cause', 'remedy', 'warnings'],
  // A joint may be written with other equations.
  ...['equations', 'Phi', 'PhiQ', 'multipliers', 'stiffness'],
]);

/** Lists of names, which may grow. */
const NAME_LISTS = new Set(['files', 'columns', 'fields', 'options', 'texts']);

/** As JSON, with the numbers that JSON lacks as text, and one entry left of each list that is kept in shape only. */
export function plain(value, shapeOnly = false) {
  if (typeof value === 'number')
    return Number.isFinite(value) ? Number(value.toPrecision(11)) : String(value);
  if (value === null || typeof value !== 'object') return value;
  if (Array.isArray(value))
    return (shapeOnly ? value.slice(0, 1) : value).map((item) => plain(item, shapeOnly));
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(
    entries.map(([key, item]) => [key, plain(item, shapeOnly || SHAPE_ONLY.has(key))]),
  );
}

/** A search locates an optimum only to about the root of the objective's accuracy. */
export const toleranceOf = (name) => (name.startsWith('optimize') ? 2e-3 : 1e-6);

const kindOf = (value) => (Array.isArray(value) ? 'list' : value === null ? 'null' : typeof value);

/** Rounding leaves noise in a number that should be zero, in proportion to the numbers beside it. */
function noiseIn(container, tolerance) {
  const sizes = Object.values(container).map((item) => (typeof item === 'number' ? Math.abs(item) : 0));
  return 0.01 * tolerance * (1 + Math.max(0, ...sizes));
}

/** A line for each place where `got` lacks what `released` has. Numbers must agree within `tolerance`, relatively. */
export function breaks(got, released, tolerance, path = [], noise = 0) {
  const differs = [`${path.join('.')} is ${JSON.stringify(got)}, and was ${JSON.stringify(released)}`];
  const shapeOnly = path.some((key) => SHAPE_ONLY.has(key));
  if (kindOf(got) !== kindOf(released)) return differs;
  if (released === null || typeof released !== 'object') {
    const isNear = Math.abs(got - released) <= tolerance * Math.abs(released) + noise;
    return shapeOnly || got === released || (typeof got === 'number' && isNear) ? [] : differs;
  }
  if (Array.isArray(released)) {
    if (NAME_LISTS.has(path.at(-1))) return released.every((name) => got.includes(name)) ? [] : differs;
    if (got.length !== released.length) return shapeOnly ? [] : differs;
  }
  return Object.entries(released).flatMap(([key, item]) =>
    breaks(got[key], item, tolerance, [...path, key], noiseIn(released, tolerance)),
  );
}
