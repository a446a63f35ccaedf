/** What a search tells its user about how it ended. */
import type { RunError } from '../../errors.js';
import type { LimitStatus } from '../../optimize/budget.js';
import type { Ending } from '../../optimize/program.js';
import type { ConstraintReport, FitReport, StallCause } from './types.js';

const KEPT = 'This is the best design so far.';

export const LIMIT_MESSAGES: Record<LimitStatus, string> = {
  'iteration-limit': `The search reached its limit on iterations. ${KEPT}`,
  'evaluation-limit': `The search reached its limit on evaluations. ${KEPT}`,
  'time-limit': `The search reached its limit on time. ${KEPT}`,
  interrupted: `The search was interrupted. ${KEPT}`,
};

const CONVERGED = {
  minimum: 'No nearby design is better.',
  zero: 'The objective has reached zero.',
  kink: 'No nearby design is better. The minimum lies on a kink, such as where two peaks are equal.',
};

const STALLED: Record<StallCause, string> = {
  noise:
    'No step gains, most likely on integration noise that a tighter tolerance did not remove. ' +
    'Smooth any force that switches abruptly, or shorten a run that is chaotic.',
  jump:
    'The search ended at a jump in the objective or a constraint, as when the mechanism assembles on ' +
    'another branch or an event falls outside the run. Bounds or other starts may avoid it.',
  kink:
    'No step gains, most likely at a kink in the objective or a constraint. ' +
    'Write it as a max, min or abs of results, or smooth it.',
  gradient:
    'No step gains, because the gradient disagrees with finite differences. ' +
    'A gradient check at this design shows for which parameter.',
};

interface Circumstances {
  names: readonly string[];
  constraints: Record<string, ConstraintReport>;
  lastFailure?: RunError;
}

export function describeEnding(ending: Ending, { names, constraints, lastFailure }: Circumstances): string {
  const failure = lastFailure ? ` The last design that failed: ${lastFailure.message}` : '';
  switch (ending.status) {
    case 'converged':
      return CONVERGED[ending.at];
    case 'stalled':
      return `${STALLED[ending.cause]} ${KEPT}`;
    case 'unbounded':
      return `The objective keeps improving as ${names[ending.variable]} grows without limit. Give it bounds.`;
    case 'border':
      return (
        'The search ended against a border of designs that fail, with the objective still improving. ' +
        `Add a bound or a constraint that keeps the design clear of it.${failure}`
      );
    case 'infeasible':
      return (
        `No feasible design was found. The nearest one breaks ${broken(constraints)}. ` +
        `Relax the constraints or the bounds, or try more starts.${failure}`
      );
    default:
      return LIMIT_MESSAGES[ending.status];
  }
}

export function broken(constraints: Record<string, ConstraintReport>): string {
  const digits = (value: number): number => Number(value.toPrecision(6));
  return Object.entries(constraints)
    .filter(([, { satisfied }]) => !satisfied)
    .map(([name, { value, relation, limit }]) => `${name} (${digits(value)} ${relation} ${digits(limit)})`)
    .join(', ');
}

export function fitWarnings({ indistinguishable }: FitReport, hasActiveConstraint: boolean): string[] {
  const warnings = indistinguishable.map((group) =>
    group.length === 1
      ? `The data says nothing about ${group[0]}. Fix its value, or fit a signal that depends on it.`
      : `The data cannot tell ${group.join(', ')} apart. Fix one of them, or add data of another kind.`,
  );
  if (hasActiveConstraint) warnings.push('The standard errors take no account of the active constraints.');
  return warnings;
}
