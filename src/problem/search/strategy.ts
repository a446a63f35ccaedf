/** Chooses the optimizer and the way to differentiate, from the structure of the objective and the constraints. */
import { chooseOptimizer } from '../../optimize/arguments.js';
import type { Optimizer } from '../../optimize/program.js';
import type { EvaluationRequest, Evaluator } from '../evaluator.js';

export interface Strategy {
  optimizer: Optimizer;
  /** Whether SQP may take over from L-BFGS-B. */
  maySwitch: boolean;
  /** Whether the search gets Gauss-Newton curvature. */
  isLeastSquares: boolean;
  request: Required<Pick<EvaluationRequest, 'method' | 'localPeaks' | 'peakSamples'>>;
}

/**
 * A tangent run gives every gradient at once, with samples of each peak and the rows of each misfit. Those save
 * most of the evaluations, which pays for the dearer run up to this many variables.
 */
const MOST_TANGENTS = 40;
/** A backward sweep costs about as much as this many tangent directions. */
const TANGENTS_PER_SWEEP = 2;
/** The intervals of the grid on which a peak's signal is sampled. */
const PEAK_SAMPLES = 64;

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
  const peakSamples = isTangent && localPeaks ? PEAK_SAMPLES : 0;
  return {
    ...choice,
    isLeastSquares,
    request: { method: isTangent ? 'tangent' : 'adjoint', localPeaks, peakSamples },
  };
}
