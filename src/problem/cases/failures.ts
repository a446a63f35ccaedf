import { RunError } from '../../errors.js';
import type { Scalar } from '../../expr/graph.js';
import type { NumericEvaluator } from '../../expr/substitute.js';
import { culpritError, culpritAmong } from '../../mechanics/failures.js';

/** Explains a combination of finite results that is not finite, or whose gradient is not. */
export function notFiniteResult(label: string, expression: Scalar, evaluate: NumericEvaluator): RunError {
  const culprit = culpritAmong([{ path: [label], value: expression }], evaluate);
  return culprit ? culpritError(culprit) : new RunError('not-finite', `${label} is not a finite number.`);
}
