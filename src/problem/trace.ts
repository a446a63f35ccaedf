/** All that a report shows of one run of one case, also of a run that fails. */
import { RunError } from '../errors.js';
import { variablesIn } from '../expr/graph.js';
import { analysisOf } from '../model/analysis.js';
import { REDUCED } from '../model/tags.js';
import type { Simulation, SimulationRequest } from '../stages/simulator.js';
import type { Span } from '../stages/span.js';
import type { CompiledEvaluator } from './compile-evaluator.js';
import type { AssembledState } from './describe.js';
import type { MotionEvent, RunOptions, Series, SimulateResult } from './types.js';
import type { Variant } from './variant.js';

export interface Trace {
  /** Up to the failure, if there is one. Absent if the run failed before its first step. */
  series?: Series;
  /** The results that need no other run, by label. */
  results: Map<string, number>;
  /** The time of each result that is a `peak` or a `trough`, by label. */
  peakTimes: Map<string, number>;
  /** Of a run that fails, only the impacts are known. */
  events: MotionEvent[];
  cycle?: SimulateResult['cycle'];
  failure?: RunError;
}

/** The mechanism at t = 0. If it cannot be assembled, the nearest pose and what is open in it, where one was found. */
export interface Start {
  state?: AssembledState & { planeNormal?: 'x' | 'y' | 'z' };
  open: readonly string[];
  failure?: RunError;
}

/** The value of `action`, or the failure of the design. */
export function attempt<T>(action: () => T): T | RunError {
  try {
    return action();
  } catch (error) {
    if (error instanceof RunError) return error;
    throw error;
  }
}

export function startOf(evaluator: CompiledEvaluator, options: RunOptions): Start {
  const { variant, free } = evaluator.choose(options);
  const state = attempt(() => evaluator.exclusively(() => variant.check()(free)));
  if (!(state instanceof RunError)) return { state, open: [] };
  const nearest = evaluator.nearestPose(state, options);
  return { state: nearest, open: nearest?.open ?? [], failure: state };
}

function peakTimesOf({ model }: Variant, simulation: Simulation): Trace['peakTimes'] {
  const times = new Map(
    [...simulation.peaks()]
      .filter(([index]) => model.reducers.list[index].kind === 'peak')
      .map(([index, [highest]]) => [model.reducers.list[index].variable, highest.time]),
  );
  const found: Trace['peakTimes'] = new Map();
  for (const [label, result] of model.results.scalars) {
    const [variable, ...others] = variablesIn([result], REDUCED);
    const time = times.get(variable);
    if (time !== undefined && others.length === 0) found.set(label, time);
  }
  return found;
}

/** How far a run came, and the impacts on its way. */
interface Watched {
  request: SimulationRequest;
  outcome: Simulation | RunError;
  reached?: number;
  impacts: MotionEvent[];
}

function watch(evaluator: CompiledEvaluator, variant: Variant, request: SimulationRequest): Watched {
  const impacts: MotionEvent[] = [];
  let reached: number | undefined;
  const onSpan = ({ to, after }: Span): void => {
    reached = to;
    for (const { occurrences } of after)
      impacts.push(...occurrences.map((it) => ({ time: to, ...it }) as MotionEvent));
  };
  const outcome = attempt(() => evaluator.exclusively(() => variant.simulator().run({ ...request, onSpan })));
  return { request, outcome, reached, impacts };
}

/** Kinematics finds a lock before its first step. It is then run again, to these shares of the time of the lock. */
const SHORT_OF_LOCK = [1 - 1e-6, 1 - 1e-3];

export function traceOf(evaluator: CompiledEvaluator, options: RunOptions, samples: number): Trace {
  const { variant, request } = evaluator.prepare({ ...options, by: [] });
  let run = watch(evaluator, variant, request);
  const { outcome } = run;
  const sampled = (): Series =>
    evaluator.exclusively(() => variant.series()(run.request, samples, run.reached));
  if (outcome instanceof RunError) {
    const { time = 0 } = outcome;
    for (const share of time > 0 && !analysisOf(evaluator.spec).hasInertia ? SHORT_OF_LOCK : []) {
      if (run.reached === undefined)
        run = watch(evaluator, variant, { ...request, failAt: { time: share * time, error: outcome } });
    }
    const series = run.reached === undefined ? undefined : sampled();
    return { series, results: new Map(), peakTimes: new Map(), events: run.impacts, failure: outcome };
  }
  return {
    results: new Map([...variant.resultIndex].map(([label, index]) => [label, outcome.results[index]])),
    peakTimes: peakTimesOf(variant, outcome),
    events: outcome.run.events,
    cycle: outcome.run.cycle,
    series: sampled(),
  };
}
