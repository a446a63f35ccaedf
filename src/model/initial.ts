/** The equations of `initial`, on positions and on velocities. */
import type { Path } from '../errors.js';
import type { Scalar } from '../expr/graph.js';
import { sub } from '../expr/scalar.js';
import { ExpressionError } from '../expr/syntax.js';
import { asScalar, asVector, components, isVector } from '../expr/value.js';
import { isLinearInVelocities, type Coordinates, type Row } from './coordinates/coordinates.js';
import { OF_MOTION, type Reader } from './names/reader.js';
import type { Quantity, Spec, VectorQuantity } from '../format/spec.js';
import { POSITION, VELOCITY } from './tags.js';

export interface InitialConditions {
  positions: Row[][];
  velocities: Row[][];
}

function checkLinear(value: Scalar): void {
  if (isLinearInVelocities(value)) return;
  throw new ExpressionError(
    'This is not linear in the velocities, so it does not say which way the mechanism moves.',
    'Give a signed velocity, such as der(joint.angle) or der(body.center.x).',
  );
}

function readEquation(
  reader: Reader,
  text: string,
  target: Quantity | VectorQuantity,
): { values: Scalar[]; isVelocity: boolean } | undefined {
  const path: Path = ['initial', text];
  const reported = reader.errors.length;
  const left = reader.any(path, text, OF_MOTION);
  // An offset would point into the value, and these mistakes are in the key.
  for (const error of reader.errors.slice(reported)) delete error.offset;
  const right = reader.any(path, target, OF_MOTION);
  if (!left || !right) return undefined;
  return reader.attempt(path, () => {
    if (!(left.uses & POSITION)) {
      const remedy = 'Name a position or a velocity, such as joint.angle or der(joint.angle).';
      throw new ExpressionError(`"${text}" does not depend on the mechanism's state.`, remedy);
    }
    const targets = components(isVector(left.value) ? asVector(right.value) : asScalar(right.value));
    const values = components(left.value).map((value, i) => sub(value, targets[i]));
    const isVelocity = ((left.uses | right.uses) & VELOCITY) !== 0;
    if (isVelocity) values.forEach(checkLinear);
    return { values: values.filter((value) => value !== 0), isVelocity };
  });
}

export function readInitial(reader: Reader, spec: Spec, coordinates: Coordinates): InitialConditions {
  const conditions: InitialConditions = { positions: [], velocities: [] };
  for (const [text, target] of spec.initial) {
    const equation = readEquation(reader, text, target);
    if (!equation || equation.values.length === 0) continue;
    const rows = equation.values.map((value) => coordinates.row(text, 'initial', value));
    if (equation.isVelocity) for (const row of rows) row.level = 'velocity';
    (equation.isVelocity ? conditions.velocities : conditions.positions).push(rows);
  }
  return conditions;
}
