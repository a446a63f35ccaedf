/**
 * A variance is mean((x − c)²) − mean(x − c)² for any origin c. Where c is far from the signal, the two terms cancel
 * and rounding is all that is left. The run is then made again with c at the mean: the two-pass algorithm.
 */
import { bind } from '../../expr/substitute.js';
import type { Engine } from '../../mechanics/engine.js';

/** A variance below this share of the squared mean has lost half of its digits. */
const CANCELLED = 1e-8;

export function resetOrigins({ heap, origins, model }: Engine): void {
  heap.clear(origins, model.reducers.spreads.length);
}

/** Moves the origins that a first pass, with these values of the reducers, shows to be far off. True if any is. */
export function centreOrigins(engine: Engine, reducerValues: () => Float64Array): boolean {
  const { spreads, list } = engine.model.reducers;
  if (spreads.length === 0) return false;
  const variables = list.map(({ variable }) => variable);
  const evaluate = engine.evaluatorAt(0, [], bind(variables, reducerValues()));
  const means = spreads.map(({ mean, variance }) =>
    evaluate(variance) < CANCELLED * evaluate(mean) ** 2 ? evaluate(mean) : 0,
  );
  engine.heap.values.set(means, engine.origins);
  return means.some((mean) => mean !== 0);
}
