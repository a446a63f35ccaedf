/** A study is plain data, and run i follows from it and i alone, so runs can be made anywhere in any order. */
import type { ProblemDefinition } from '../format/index.js';
import { SOURCE } from '../format/source.js';
import { compileEvaluator } from '../problem/compile-evaluator.js';
import { type DesignPlan, designRow } from './design-run.js';
import { pointsByIndex } from './points.js';
import type { RunSteps } from './run.js';
import { type ChoicePlan, choiceRun, startRun, type StartsPlan } from './start-runs.js';

export interface Study {
  problem: ProblemDefinition;
  plan: DesignPlan | ChoicePlan | StartsPlan;
}

export type Runner = (run: number) => RunSteps;

/** Compiles the problem. It does so without the ties to its file, which a worker lacks, so messages are the same. */
export function runnerOf({ problem, plan }: Study): Runner {
  const evaluator = compileEvaluator({ ...problem, [SOURCE]: undefined } as ProblemDefinition);
  if (plan.kind === 'choice') return () => choiceRun(evaluator, plan);
  if (plan.kind === 'starts') return (run) => startRun(evaluator, plan, run);
  const pointAt = pointsByIndex(plan.points);
  return (run) => designRow(evaluator, plan, run, pointAt(run));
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
