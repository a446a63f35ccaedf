/** The headline figures and the notices at the top of a report. */
import type { FailureKind, RunError } from '../../errors.js';
import type { CheckResult, ModesResult } from '../../problem/types.js';
import { attempt } from '../../problem/trace.js';
import { formatNumber, formatQuantity } from '../format.js';
import type { CommandResult } from '../input.js';
import { notice, type Fact } from '../layout.js';
import type { Content } from '../markup.js';
import type { Recorder } from '../record/recorder.js';
import { holds, type Recording } from '../record/recording.js';
import { objectiveLabel, searchFacts } from './search.js';
import { VERDICT_TONES } from './sensitivity.js';

const FAILURES: Partial<Record<FailureKind, string>> = {
  assembly: 'cannot assemble',
  locked: 'locks',
  singular: 'singular position',
  'no-equilibrium': 'no equilibrium',
  'no-cycle': 'no steady cycle',
};

export function failureFacts({ kind, time, elements }: RunError): Fact[] {
  return [
    {
      label: 'Status',
      value: FAILURES[kind] ?? 'fails',
      tone: 'bad',
      note: FAILURES[kind] ? undefined : kind,
    },
    ...(time === undefined ? [] : [{ label: 'At time', value: formatNumber(time) }]),
    ...(elements.length > 0 ? [{ label: 'Involved', value: elements.slice(0, 6).join(', ') }] : []),
  ];
}

function freedomsFact({ freedoms, driven }: CheckResult): Fact {
  return { label: 'Freedoms', value: String(freedoms), note: driven > 0 ? `${driven} driven` : undefined };
}

function checkFacts(result: CheckResult): Fact[] {
  return [
    { label: 'Status', value: 'assembles', tone: 'good' },
    freedomsFact(result),
    {
      label: 'Redundant constraints',
      value: String(result.redundantConstraints),
      note: 'counted in three dimensions',
    },
    { label: 'Largest joint error', value: formatNumber(result.constraintError, 2) },
  ];
}

function modesFacts({ modes }: ModesResult): Fact[] {
  const moving = modes.filter(({ frequency }) => frequency > 0);
  const free = modes.length - moving.length;
  const count = {
    label: 'Modes',
    value: String(modes.length),
    note: free > 0 ? `${free} of zero frequency` : undefined,
  };
  if (moving.length === 0) return [count];
  return [
    count,
    { label: 'Lowest frequency', value: formatNumber(moving[0].frequency, 5) },
    { label: 'Highest frequency', value: formatNumber(moving[moving.length - 1].frequency, 5) },
    {
      label: 'Least damping ratio',
      value: formatNumber(Math.min(...moving.map(({ dampingRatio }) => dampingRatio)), 3),
    },
  ];
}

function runFacts(recorder: Recorder, { objective, constraints, stats, runs, units }: Recording): Fact[] {
  const { t } = runs[0].scene;
  const broken = constraints.filter((constraint) => !holds(constraint)).length;
  const assembled = attempt(() => recorder.assemble({}));
  const facts: (Fact | false)[] = [
    objective !== undefined && {
      label: objectiveLabel(recorder.evaluator.sense < 0),
      value: formatQuantity(objective, units.objective),
    },
    constraints.length > 0 && {
      label: 'Constraints',
      value: broken > 0 ? `${broken} broken` : 'all met',
      tone: broken > 0 ? 'bad' : 'good',
    },
    {
      label: 'Analysis',
      value: recorder.spec.analysis.type,
      note: t.length > 1 ? `from t = 0 to ${formatQuantity(t.at(-1), units.t)}` : undefined,
    },
    'freedoms' in assembled && freedomsFact(assembled),
    { label: 'Largest joint error', value: formatNumber(stats?.maxConstraintError, 2) },
  ];
  return facts.filter((fact) => fact !== false);
}

export function commandFacts(
  { command, result }: CommandResult,
  recorder: Recorder,
  recording: Recording,
): Fact[] {
  if (command === 'optimize') return searchFacts(result, recording.units.objective);
  if (command === 'check') return checkFacts(result);
  if (command === 'modes') return modesFacts(result);
  if (command !== 'gradcheck') return runFacts(recorder, recording);
  const gap = Math.max(0, ...result.checks.map(({ relativeError }) => relativeError));
  return [
    { label: 'Verdict', value: result.verdict, tone: VERDICT_TONES[result.verdict] },
    { label: 'Largest relative gap', value: formatNumber(gap, 2) },
    { label: 'Derivatives checked', value: String(result.checks.length) },
    { label: 'Evaluations', value: String(result.evaluations) },
  ];
}

export function commandNotices({ command, result }: CommandResult): Content {
  return [
    command === 'optimize' && result.status !== 'converged' && notice('bad', result.message),
    command === 'gradcheck' &&
      result.verdict !== 'agree' &&
      notice(VERDICT_TONES[result.verdict], result.message),
    result.warnings.map((warning) => notice('warning', warning)),
  ];
}
