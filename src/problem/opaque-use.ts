/** Finds the field that needs more derivatives than an opaque function has. */
import { inputError, type InputError } from '../errors.js';
import { dependsOn, postorder, type Scalar } from '../expr/graph.js';
import type { NoSecondDerivative } from '../expr/user-function.js';
import type { Model } from '../model/model.js';
import { SIGNAL } from '../model/tags.js';

/** The equations of motion hold the second derivatives of these. */
const CONSTRAINTS = new Set<unknown>(['drivers', 'joints', 'contacts', 'initial']);

export function opaqueUseError(
  { reader }: Model,
  { functionName, message, remedy }: NoSecondDerivative,
): InputError {
  const callsIt = (value: Scalar): boolean =>
    postorder([value]).some(
      (node) => typeof node.op === 'object' && node.op.name === functionName && dependsOn(node, SIGNAL),
    );
  const uses = reader.fields.filter(({ value }) => callsIt(value)).map(({ path }) => path);
  const path =
    uses.find(([section]) => CONSTRAINTS.has(section)) ??
    (uses.length === 1 ? uses[0] : ['functions', functionName]);
  return inputError(path, message, remedy);
}
