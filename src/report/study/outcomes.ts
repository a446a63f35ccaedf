/** The parts of a study's report that say what went wrong. */
import type { Outcomes, StudyCounts } from '../../study/types.js';
import { formatCount } from '../../limits.js';
import { card, type Fact, note, notice, section, table } from '../layout.js';
import { formatNumber } from '../format.js';
import type { Content } from '../markup.js';

type Tally = StudyCounts & Outcomes;

export function percent(fraction: number): string {
  return `${formatNumber(100 * fraction, 3)}%`;
}

export function outcomeFacts({ finished, failed, infeasible, broken }: Tally, noun: string): Fact[] {
  const share = (label: string, count: number): Fact => ({
    label,
    value: formatCount(count),
    note: count > 0 ? percent(count / finished) : undefined,
    tone: count > 0 ? 'warning' : undefined,
  });
  const constrained = Object.keys(broken).length > 0 ? [share('Break a constraint', infeasible)] : [];
  return [{ label: noun, value: formatCount(finished) }, share('Failed', failed), ...constrained];
}

export function outcomeNotices({ runs, finished, warnings }: Tally): Content {
  const unfinished = `The study was interrupted after ${formatCount(finished)} of ${formatCount(runs)} runs.`;
  return [finished < runs && notice('bad', unfinished), warnings.map((text) => notice('warning', text))];
}

export function outcomeSection({ finished, reasons, broken }: Tally): Content {
  const counted = (count: number): string[] => [formatCount(count), percent(count / finished)];
  const statuses = Object.entries(reasons).map(([status, { count, reason }]) => [
    status,
    ...counted(count),
    note(reason),
  ]);
  const constraints = Object.entries(broken).map(([name, count]) => [name, ...counted(count)]);
  return section(
    'Failures and constraints',
    statuses.length > 0 &&
      card('Runs that did not succeed', table(['Status', 'Runs', 'Share', 'First reason'], statuses)),
    constraints.length > 0 &&
      finished > 0 &&
      card(
        'Runs that break a constraint',
        table(['Constraint', 'Runs', 'Share'], constraints),
        note('Runs that failed are not counted here.'),
      ),
  );
}
