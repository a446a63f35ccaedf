/** Finds the field of the problem behind a number that is not finite. */
import { RunError, type Path } from '../errors.js';
import { dependsOn, postorder, type Node, type Scalar } from '../expr/graph.js';
import type { NumericEvaluator } from '../expr/substitute.js';
import { REDUCED } from '../model/tags.js';
import { atTime, listed } from './messages.js';
import type { Workspace } from './workspace.js';

interface Culprit {
  path: Path;
  cause: string;
}

/** Why an operation on finite numbers gave one that is not. */
function whyNotFinite({ op }: Node, [a, b]: number[]): string {
  const shown = Number(a.toPrecision(3));
  if (typeof op === 'object') return op.fault ?? `gets no finite number from the function "${op.name}"`;
  if (op === 'sqrt') return `takes the square root of a negative number (${shown})`;
  if (op === 'log') return `takes the logarithm of ${a === 0 ? 'zero' : `a negative number (${shown})`}`;
  if (op === 'asin' || op === 'acos') return `takes ${op} of ${a}, outside −1 to 1`;
  if (op === 'pow' && a < 0) return `raises a negative number (${shown}) to the power ${b}`;
  return op === 'div' || (op === 'pow' && a === 0) ? 'divides by zero' : 'overflows';
}

/** Why an operation with a finite value has no finite slope, if that is so. */
function whyNoSlope({ op }: Node, [a, b]: number[]): string | undefined {
  if (a === 0 && (op === 'sqrt' || (op === 'pow' && b < 1)))
    return 'takes a root of zero, where the slope is infinite';
  if (Math.abs(a) === 1 && (op === 'asin' || op === 'acos'))
    return `takes ${op} of ${a}, where the slope is infinite`;
  return op === 'atan2' && a === 0 && b === 0 ? 'takes atan2(0, 0), which has no slope' : undefined;
}

/** Looks through the fields that use reducers, or else through the others. */
export function findCulprit(
  workspace: Workspace,
  evaluate: NumericEvaluator,
  inResults: boolean,
): Culprit | undefined {
  const { fields } = workspace.model.reader;
  return culpritAmong(
    fields.filter(({ value }) => dependsOn(value, REDUCED) === inResults),
    evaluate,
  );
}

/** Values come before slopes. */
export function culpritAmong(
  fields: readonly { path: Path; value: Scalar }[],
  evaluate: NumericEvaluator,
): Culprit | undefined {
  let steep: Culprit | undefined;
  for (const { path, value } of fields) {
    for (const node of postorder([value])) {
      const args = node.args.map(evaluate);
      if (node.op === 'variable' || !args.every(Number.isFinite)) continue;
      if (!Number.isFinite(evaluate(node))) return { path, cause: whyNotFinite(node, args) };
      const cause = whyNoSlope(node, args);
      if (cause) steep ??= { path, cause };
    }
  }
  return steep;
}

export function culpritError({ path, cause }: Culprit, t?: number): RunError {
  const when = t === undefined ? 'After the run,' : `At ${atTime(t)},`;
  const remedy =
    'Keep the argument in range, as with max(x, 0) or clamp(x, low, high), or change the parameters.';
  const element = String(path[1] ?? path[0]);
  return new RunError('not-finite', `${when} ${path.join('.')} ${cause}. ${remedy}`, t, [element]);
}

export function notFinite(workspace: Workspace, t: number, state: ArrayLike<number>): RunError {
  const culprit = findCulprit(workspace, workspace.evaluatorAt(t, state), false);
  if (culprit) return culpritError(culprit, t);
  const cause =
    'the equations have no finite solution, as at a singular position or where a freedom moves no mass.';
  return new RunError('not-finite', `At ${atTime(t)}, ${cause} Check the masses, and the pose there.`, t);
}

export function overConstrained(t: number, elements: string[]): RunError {
  const cause = `There is no gradient: the equations of ${listed(elements)} are redundant, and agree only at these very parameter values.`;
  const remedy =
    'Tie the dimensions that must match to one parameter, or remove a redundant joint or condition.';
  return new RunError('singular', `${cause} ${remedy}`, t, elements);
}
