/**
 * The local model of a function that is made of smooth pieces, such as `peak(a) + max(b, c)`. Each piece is
 * replaced by its tangent plane, so the model is a convex, piecewise linear function of the step d.
 */
import { addScaled, dot, norm, type Vector } from './vectors.js';

/** value + gradient · d */
export interface Plane {
  value: number;
  gradient: Vector;
}

/** One of the functions of which the largest counts. */
export interface Piece {
  model: Piecewise;
  /** Tells the pieces apart from one point to the next. Neighbours on a grid, and arguments, are 1 apart. */
  position: number;
  /** Whether the position moves with the variables, as that of a local peak does. */
  moves: boolean;
}

/** A bundle holds models of one and the same function, which come from different points. */
export type Piecewise = Plane | { sum: Piecewise[] } | { max: Piece[]; isBundle?: boolean };

/** A piece is continued by one of the other kind only if that is nearer by this much. */
const PREFERENCE = 0.9;

/** The largest of the models, which keep their order from one point to the next. */
export function largestOf(models: readonly Piecewise[]): { max: Piece[] } {
  return { max: models.map((model, position) => ({ model, position, moves: false })) };
}

/** The model's value at the step d, or at its own point. */
export function valueAt(model: Piecewise, d?: Vector): number {
  if ('gradient' in model) return d ? model.value + dot(model.gradient, d) : model.value;
  if ('sum' in model) return model.sum.reduce((total, term) => total + valueAt(term, d), 0);
  let most = -Infinity;
  for (const piece of model.max) most = Math.max(most, valueAt(piece.model, d));
  return most;
}

/** The branch that counts at the step d, which is the model with only the largest piece left in each maximum. */
export function branchAt(model: Piecewise, d: Vector): { branch: Piecewise; value: number } {
  if ('gradient' in model) return { branch: model, value: valueAt(model, d) };
  if ('sum' in model) {
    const terms = model.sum.map((term) => branchAt(term, d));
    const value = terms.reduce((total, term) => total + term.value, 0);
    return { branch: { sum: terms.map(({ branch }) => branch) }, value };
  }
  let [piece, largest] = [model.max[0], branchAt(model.max[0].model, d)];
  for (let k = 1; k < model.max.length; k++) {
    const other = branchAt(model.max[k].model, d);
    if (other.value > largest.value) [piece, largest] = [model.max[k], other];
  }
  return model.isBundle ? largest : { ...largest, branch: { max: [{ ...piece, model: largest.branch }] } };
}

export function planeCount(model: Piecewise): number {
  if ('gradient' in model) return 1;
  const parts = 'sum' in model ? model.sum : model.max.map((piece) => piece.model);
  return parts.reduce((count, part) => count + planeCount(part), 0);
}

/** The plane of the branch that counts at the model's own point. */
export function planeOf(model: Piecewise): Plane {
  if ('max' in model) return planeOf(leastBy(model.max, (piece) => -valueAt(piece.model)).model);
  if (!('sum' in model)) return model;
  const planes = model.sum.map(planeOf);
  const total = { value: 0, gradient: new Float64Array(planes[0].gradient.length) };
  for (const { value, gradient } of planes) {
    total.value += value;
    addScaled(total.gradient, 1, gradient);
  }
  return total;
}

/** The length of the gradient at the model's own point. */
export function slopeOf(model: Piecewise): number {
  return norm(planeOf(model).gradient);
}

/** The branch of `model` that continues `branch`, which belongs to the same function at another point. */
export function continuation(branch: Piecewise, model: Piecewise): Piecewise {
  if ('sum' in branch && 'sum' in model && branch.sum.length === model.sum.length) {
    return { sum: model.sum.map((term, i) => continuation(branch.sum[i], term)) };
  }
  if (!('max' in branch && 'max' in model)) return model;
  const [piece] = branch.max;
  const distance = ({ position, moves }: Piece): number =>
    Math.abs(position - piece.position) + (moves === piece.moves ? 0 : PREFERENCE);
  return continuation(piece.model, leastBy(model.max, distance).model);
}

export function mapPlanes(model: Piecewise, change: (plane: Plane) => Plane): Piecewise {
  if ('sum' in model) return { sum: model.sum.map((term) => mapPlanes(term, change)) };
  if (!('max' in model)) return change(model);
  return { ...model, max: model.max.map((piece) => ({ ...piece, model: mapPlanes(piece.model, change) })) };
}

/** The model without the samples that stand beside its local peaks. */
export function withoutSamples(model: Piecewise): Piecewise {
  if ('sum' in model) return { sum: model.sum.map(withoutSamples) };
  if (!('max' in model)) return model;
  const peaks = model.max.filter(({ moves }) => moves);
  return {
    max:
      peaks.length > 0 ? peaks : model.max.map((piece) => ({ ...piece, model: withoutSamples(piece.model) })),
  };
}

/** The model plus a constant. */
export function raised(model: Piecewise, offset: number): Piecewise {
  if ('sum' in model) return { sum: model.sum.with(0, raised(model.sum[0], offset)) };
  if (!('max' in model)) return { value: model.value + offset, gradient: model.gradient };
  return { ...model, max: model.max.map((piece) => ({ ...piece, model: raised(piece.model, offset) })) };
}

export function leastBy<T>(items: readonly T[], measure: (item: T) => number): T {
  let [best, least] = [items[0], Infinity];
  for (const item of items) {
    const size = measure(item);
    if (size < least) [best, least] = [item, size];
  }
  return best;
}
