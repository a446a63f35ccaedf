/** A problem with a design written into it, checked to assemble as that design does. */
import { InputError, RunError } from '../errors.js';
import { isMapping } from '../format/checker.js';
import { knotName } from '../format/curves.js';
import type { ProblemDefinition } from '../format/index.js';
import { compile } from './compile.js';
import type { BodyState, CheckResult, ParameterValues, RunOptions } from './types.js';

export interface SavedDesign {
  /** Only `parameters`, `bodies`, `guess`, `curves` and the parameters of `cases` differ from the original. */
  definition: ProblemDefinition;
  /** Why it does not give the design's starting state, if it does not. */
  fault?: string;
}

/** Two assemblies are the same if they agree to this fraction of the mechanism's size, or of a radian. */
const SAME_ASSEMBLY = 1e-7;

/**
 * The guesses pick a branch at a problem's own values, so with new values they may pick another. Only then are they
 * replaced: first the points under `guess`, and if that is not enough, the bodies' poses.
 */
export function saveDesign(
  original: ProblemDefinition,
  values: ParameterValues,
  options: RunOptions = {},
): SavedDesign {
  const design = compile(original).check({ ...options, parameters: values });
  const faultOf = (candidate: ProblemDefinition): string | undefined =>
    assemblyFault(candidate, design, { ...options, parameters: {} });

  const withNewValues = withCurves(withValues(original, values), design.parameters, values);
  const withNewPoints = withPoints(withNewValues, design);
  const withNewPoses = withPoses(withNewPoints, design, ({ orientation }) =>
    orientation.map((e) => tidy(e, 1)),
  );
  let fault: string | undefined;
  // Unlike Euler parameters, an axis and an angle can start a hinge more than half a turn from zero.
  for (const definition of new Set([
    withNewValues,
    withNewPoints,
    withNewPoses,
    withPoses(withNewPoints, design, axisAndAngle),
  ])) {
    fault = faultOf(definition);
    if (fault === undefined) return { definition };
  }
  return { definition: withNewPoses, fault };
}

function mapSection<Part extends object>(
  definition: Part,
  key: keyof Part,
  change: (entry: unknown, name: string) => unknown,
): Part {
  const entries = Object.entries(definition[key] ?? {}).map(([name, entry]) => [
    name,
    change(entry, name.normalize()),
  ]);
  return entries.length === 0 ? definition : { ...definition, [key]: Object.fromEntries(entries) };
}

function withValues(definition: ProblemDefinition, values: ParameterValues): ProblemDefinition {
  const withParameters = <Part extends { parameters?: unknown }>(part: Part, prefix: string): Part =>
    mapSection(part, 'parameters', (entry, name) => {
      if (!Object.hasOwn(values, prefix + name)) return entry;
      return isMapping(entry) ? { ...entry, value: values[prefix + name] } : values[prefix + name];
    });
  return mapSection(withParameters(definition, ''), 'cases', (entry, name) =>
    isMapping(entry) ? withParameters(entry, `${name}.`) : entry,
  );
}

/** A curve with any new value gets the list of them all. */
function withCurves(
  definition: ProblemDefinition,
  all: ParameterValues,
  changed: ParameterValues,
): ProblemDefinition {
  return mapSection(definition, 'curves', (entry, curve) => {
    if (!isMapping(entry) || !isMapping(entry.y)) return entry;
    const names: string[] = [];
    while (knotName(curve, names.length) in all) names.push(knotName(curve, names.length));
    if (!names.some((name) => name in changed)) return entry;
    return { ...entry, y: { ...entry.y, value: names.map((name) => all[name]) } };
  });
}

function tidy(x: number, scale: number): number {
  return Math.abs(x) < 1e-12 * scale ? 0 : Number(x.toPrecision(12));
}

function written(point: readonly number[], design: CheckResult, size: number): number[] {
  const numbers = point.map((x) => tidy(x, size));
  return numbers[2] === 0 && design.planeNormal === 'z' ? numbers.slice(0, 2) : numbers;
}

function axisAndAngle({ orientation: [e0, ...axis] }: BodyState): unknown {
  const sine = Math.hypot(...axis);
  const angle = tidy(2 * Math.atan2(sine, e0), 1);
  return sine === 0 ? angle : { axis: axis.map((x) => tidy(x / sine, 1)), angle };
}

function withPoints(definition: ProblemDefinition, design: CheckResult): ProblemDefinition {
  const size = sizeOf(design);
  return mapSection(definition, 'guess', (_, text) => {
    const [body, point] = text.split('.').map((name) => name.trim());
    return written(design.bodies[body].points[point], design, size);
  });
}

/** `inSpace` writes the orientation of a body that does not turn about z alone. */
function withPoses(
  definition: ProblemDefinition,
  design: CheckResult,
  inSpace: (body: BodyState) => unknown,
): ProblemDefinition {
  const size = sizeOf(design);
  return mapSection(definition, 'bodies', (entry, name) => {
    const body = design.bodies[name];
    return {
      ...(entry as object | null),
      position: written(body.position, design, size),
      orientation: body.angle === undefined ? inSpace(body) : tidy(body.angle, 1),
    };
  });
}

function assemblyFault(
  definition: ProblemDefinition,
  design: CheckResult,
  options: RunOptions,
): string | undefined {
  let assembled: CheckResult;
  try {
    assembled = compile(definition).check(options);
  } catch (error) {
    if (error instanceof InputError || error instanceof RunError) return error.message;
    throw error;
  }
  const size = sizeOf(design);
  const moved = [
    ...Object.keys(design.bodies).filter(
      (name) => !samePose(design.bodies[name], assembled.bodies[name], size),
    ),
    ...Object.keys(design.joints).filter(
      (name) => !near([design.joints[name].angle ?? 0], [assembled.joints[name].angle ?? 0], 1),
    ),
  ];
  if (moved.length === 0) return undefined;
  return `It assembles otherwise at ${moved.join(', ')}. State their starting positions under "initial".`;
}

/** The sign of the Euler parameters and the whole turns count, since expressions can read them. */
function samePose(a: BodyState, b: BodyState, size: number): boolean {
  return (
    near(a.position, b.position, size) &&
    near([...a.orientation, a.angle ?? 0], [...b.orientation, b.angle ?? 0], 1)
  );
}

function near(a: readonly number[], b: readonly number[], scale: number): boolean {
  return a.every((x, i) => Math.abs(x - b[i]) <= SAME_ASSEMBLY * scale);
}

function sizeOf({ bodies }: CheckResult): number {
  const points = Object.values(bodies).flatMap((body) => [body.position, ...Object.values(body.points)]);
  return points.reduce((size, point) => Math.max(size, Math.hypot(...point)), 0) || 1;
}
