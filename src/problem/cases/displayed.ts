/** Checks the expressions that only reports read. They get a model of their own, so that runs do not pay for them. */
import { InputError, type Diagnostic } from '../../errors.js';
import { displayedExpressions } from '../../format/display.js';
import type { PlacedExpression } from '../../format/spec.js';
import type { LoadCase } from './load-case.js';

/** The mistakes that these expressions have in one case. */
function mistakesIn(loadCase: LoadCase, expressions: readonly PlacedExpression[]): Diagnostic[] {
  if (expressions.length === 0) return [];
  try {
    loadCase.choose({}, [], { goals: false, outputs: [], expressions });
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.diagnostics.filter((found) => expressions.some(({ path }) => `${path}` === `${found.path}`));
  }
}

/** An expression under `plots` or `units` needs a meaning in the problem as written or in one of its cases. */
export function displayMistakes([written, ...cases]: readonly LoadCase[]): Diagnostic[] {
  const expressions = displayedExpressions(written.variants.spec);
  const mistakes = mistakesIn(written, expressions);
  const isFaulted = (found: readonly Diagnostic[]) => (item: Pick<Diagnostic, 'path'>) =>
    found.some(({ path }) => `${path}` === `${item.path}`);
  return cases.reduce(
    (left, loadCase) => left.filter(isFaulted(mistakesIn(loadCase, expressions.filter(isFaulted(left))))),
    mistakes,
  );
}
