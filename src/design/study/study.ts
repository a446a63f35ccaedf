/** A study is plain data, and run i follows from it and i alone, so runs can be made anywhere in any order. */
import type { ProblemDefinition } from '../../model/schema/index.js';
import { SOURCE } from '../../model/schema/source.js';
import { compileEvaluator } from '../compile-evaluator.js';
import { optimizeStartSteps } from '../search/starts.js';
import type { OptimizeOptions, Start, StartOutcome, Steps } from '../search/types.js';
import { type DesignPlan, designRow, warningsOfRun } from './design-run.js';
import { pointsByIndex } from './points.js';

export interface StartsPlan {
  kind: 'starts';
  starts: Start[];
  options: Omit<OptimizeOptions, 'signal' | 'onIteration' | 'maxTime'>;
}

export interface Study {
  problem: ProblemDefinition;
  plan: DesignPlan | StartsPlan;
}

/** What every run gives: JSON data that holds its own number. */
export interface Run {
  run: number;
}

export interface StartRun extends Run {
  outcome: StartOutcome;
}

/** Makes one run. Only a search reads `signal`, and then ends early. */
export type Runner = (run: number, signal: { readonly aborted: boolean }) => Steps<Run>;

/** Compiles the problem. It does so without the ties to its file, which a worker lacks, so messages are the same. */
export function runnerOf({ problem, plan }: Study): Runner {
  const evaluator = compileEvaluator({ ...problem, [SOURCE]: undefined } as ProblemDefinition);
  if (plan.kind === 'designs') {
    const pointAt = pointsByIndex(plan.points);
    return (run, signal) => designRow(evaluator, plan, run, pointAt(run), signal);
  }
  return function* (run, signal): Steps<StartRun> {
    const outcome = yield* optimizeStartSteps(evaluator, plan.starts[run], { ...plan.options, signal });
    if ('result' in outcome) outcome.result.warnings = warningsOfRun(evaluator, outcome.result.warnings);
    return { run, outcome };
  };
}

/** Code cannot leave the thread that it was given in. */
export function hasCode({ problem }: Study): boolean {
  return Object.keys(problem.functions ?? {}).length > 0;
}

/** No name in a problem can be this key. */
const NOT_FINITE = '#number';

/** JSON that keeps infinite bounds, empty cells and typed arrays. */
export function studyText({ problem, plan }: Study): string {
  return JSON.stringify({ problem: { ...problem, functions: undefined }, plan }, (_, value: unknown) => {
    if (typeof value === 'number' && !Number.isFinite(value)) return { [NOT_FINITE]: String(value) };
    return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  });
}

export function parseStudy(text: string): Study {
  return JSON.parse(text, (_, value) => (value?.[NOT_FINITE] ? Number(value[NOT_FINITE]) : value));
}
