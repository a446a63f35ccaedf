/** Chooses the optimizer and the way to differentiate, from the structure of the objective and the constraints. */
import { chooseOptimizer } from '../../optimize/arguments.js';
import { valueAt, type Piecewise } from '../../optimize/piecewise.js';
import type { Optimizer } from '../../optimize/program.js';
import type { Evaluator } from '../evaluator.js';

export interface Strategy {
  optimizer: Optimizer;
  /** Whether SQP may take over from L-BFGS-B. */
  maySwitch: boolean;
  /** Whether the search gets Gauss-Newton curvature. */
  isLeastSquares: boolean;
  request: { method: 'adjoint' | 'tangent'; localPeaks: boolean; peakSamples?: number };
}

/**
 * A tangent run gives every gradient at once, with samples of each peak and the rows of each misfit. Those save
 * most of the evaluations, which pays for the dearer run up to this many variables.
 */
const MOST_TANGENTS = 40;
/** A backward sweep costs about as much as this many tangent directions. */
const TANGENTS_PER_SWEEP = 2;
/** The intervals of the grid on which a peak's signal is sampled: at least so many, and so many for each variable. */
const [LEAST_SAMPLES, SAMPLES_PER_VARIABLE] = [64, 10];
/** So many local peaks within this share of the highest show a signal that is flattening out against its limit. */
const [PLATEAU_PEAKS, PLATEAU_DEPTH] = [4, 0.05];

export function chooseStrategy(
  evaluator: Evaluator,
  variables: number,
  wanted?: Optimizer | 'auto',
): Strategy {
  const objective = evaluator.structure('objective', evaluator.sense);
  const sides = evaluator.constraints.map(({ left, right }) =>
    [left, right].map((label) => evaluator.structure(label, 1)),
  );
  const isFew = variables <= MOST_TANGENTS;
  const isSmooth = !objective.hasKinks && !(objective.isSumOfSquares && isFew);
  const choice = chooseOptimizer(
    wanted,
    sides.length > 0 ? 'constrained' : isSmooth ? 'smooth' : 'structured',
  );
  const isSqp = choice.optimizer === 'sqp';

  const isLeastSquares = isSqp && isFew && objective.isSumOfSquares;
  const localPeaks = isSqp && [objective, ...sides.flat()].some(({ hasPeaks }) => hasPeaks);
  const sweeps = sides.reduce(
    (sum, [left, right]) => sum + Math.max(left.pieces, right.pieces),
    objective.pieces,
  );
  const isTangent =
    isLeastSquares || (localPeaks && isFew) || (isSqp && variables <= TANGENTS_PER_SWEEP * sweeps);
  return {
    ...choice,
    isLeastSquares,
    request: isTangent ? tangentRequest(variables, localPeaks) : { method: 'adjoint', localPeaks },
  };
}

export function tangentRequest(variables: number, localPeaks: boolean): Strategy['request'] {
  const peakSamples = localPeaks ? Math.max(LEAST_SAMPLES, SAMPLES_PER_VARIABLE * variables) : 0;
  return { method: 'tangent', localPeaks, peakSamples };
}

/** A peak with a plateau stands for as many constraints as there are variables, which is too many for adjoints. */
export function hasPlateau(model: Piecewise): boolean {
  if ('sum' in model) return model.sum.some(hasPlateau);
  if (!('max' in model)) return false;
  const top = valueAt(model);
  const level = model.max.filter(
    (piece) => piece.moves && top - valueAt(piece.model) <= PLATEAU_DEPTH * Math.abs(top),
  );
  return level.length >= PLATEAU_PEAKS || model.max.some((piece) => hasPlateau(piece.model));
}
