/** Signals at evenly spaced instants. They come from a run of their own, so that other runs do not pay for them. */
import type { Span } from '../stages/span.js';
import { Observer } from '../mechanics/observer.js';
import type { SimulationRequest, Simulator } from '../stages/simulator.js';
import { inputError, RunError } from '../errors.js';
import type { Scalar } from '../expr/graph.js';
import type { Address, Heap } from '../kernel/heap.js';
import { formatCount, LIMITS } from '../limits.js';
import type { Model } from '../model/model.js';
import { byBody, poseOf } from './describe.js';
import { keyed } from './records.js';
import { Snapshot } from './snapshot.js';
import type { Pose, Series } from './types.js';

const DEFAULT_SAMPLES = 401;
/** An objective of thousands of terms would else give as many series. */
const MAX_REDUCED = 60;
const MOST_JUMPS = 10_000;

/** Refuses more samples than fit in memory, before the run. A signal has `copies` columns: itself and its derivatives. */
export function checkSamples(model: Model, samples: number | undefined, copies = 1): void {
  if (samples === undefined) return;
  if (!(Number.isInteger(samples) && samples >= 2)) {
    throw inputError(
      ['samples'],
      `${samples} is not a usable number of samples.`,
      'Give a whole number, 2 or more.',
    );
  }
  const columns = 1 + copies * signalsOf(model).size + Math.min(model.reducers.shown.size, MAX_REDUCED);
  const limits = [
    [columns, 'columns', LIMITS.seriesValues, 'values'],
    [model.mechanism.moving.length, 'bodies', LIMITS.seriesPoses, 'poses'],
  ] as const;
  const most = Math.min(...limits.map(([width, , limit]) => Math.floor(limit / width)));
  for (const [width, things, limit, entries] of limits) {
    if (samples * width <= limit) continue;
    const cause = `${formatCount(samples)} samples of ${formatCount(width)} ${things} pass the limit of ${formatCount(limit)} ${entries}.`;
    throw inputError(['samples'], cause, `Ask for at most ${formatCount(most)}.`);
  }
}

/** The outputs that are signals, by the labels of their components. */
export function signalsOf({ results }: Model): Map<string, Scalar> {
  return new Map([...results.signals.values()].flatMap((parts) => [...parts]));
}

/** The time at which the run ends, if a condition ends it. */
function endOf(simulator: Simulator, { parameters, settings, given }: SimulationRequest): number | undefined {
  return (
    simulator.model.reducers.until && simulator.run({ parameters, settings, given }).run.plan.times.at(-1)
  );
}

/**
 * Runs, calls `visit` with the observer's bundle at each instant, and returns the instants. `reached` is the time that
 * the same run came to before. If it is given, the run may fail after the last instant.
 */
export function sampleRun(
  simulator: Simulator,
  request: SimulationRequest,
  observer: Observer,
  samples: number | undefined,
  visit: (out: Address) => void,
  reached?: number,
): number[] {
  const count = simulator.engine.analysis.hasTime ? (samples ?? DEFAULT_SAMPLES) : 1;
  const end = reached ?? endOf(simulator, request);
  const times: number[] = [];
  const onSpan = (span: Span, duration: number): void => {
    request.onSpan?.(span, duration);
    while (times.length < count) {
      const from = times[0] ?? span.from;
      const t = from + ((end ?? duration) - from) * (times.length / Math.max(1, count - 1));
      if (t > span.to && !span.isLast) return;
      times.push(Math.min(t, span.to));
      visit(span.observe(observer, Math.min(t, span.to)));
    }
  };
  try {
    simulator.run({ ...request, onSpan });
  } catch (error) {
    if (!(error instanceof RunError) || reached === undefined || times.length < count) throw error;
  }
  return times;
}

interface Sampled {
  signals: number[];
  reduced: number[];
  poses: Record<string, Pose>;
}

/** Collects both sides of each instant at which something jumps. */
class Jumps {
  readonly t: number[] = [];
  readonly sampled: Sampled[] = [];
  private before?: { sampled: Sampled; noise: Float64Array; values: Float64Array; isListed: boolean };

  constructor(
    private readonly heap: Heap,
    private readonly snapshot: Snapshot<Sampled>,
  ) {}

  follow(span: Span): void {
    const { before, heap, snapshot } = this;
    const { observer } = snapshot;
    if (before && this.t.length < 2 * MOST_JUMPS) {
      const out = span.observe(observer, span.from);
      const differs = (value: number, i: number): boolean =>
        Math.abs(heap.values[out + i] - value) > 100 * before.noise[i];
      if (before.isListed || before.values.some(differs)) {
        this.t.push(span.from, span.from);
        this.sampled.push(before.sampled, snapshot.read(out));
      }
    }
    this.before = undefined;
    if (span.after.length === 0 || span.isLast) return;
    const noise = span.noise(observer);
    const out = span.observe(observer, span.to);
    const isListed = span.after.some(({ occurrences }) => occurrences.length > 0);
    this.before = { sampled: snapshot.read(out), values: heap.read(out, observer.count), noise, isListed };
  }
}

function columns(labels: string[], rows: number[][]): Record<string, number[]> {
  return keyed(labels, (_, i) => rows.map((row) => row[i]));
}

export function seriesMaker(
  simulator: Simulator,
): (request: SimulationRequest, samples?: number, reached?: number) => Series {
  const { engine, model } = simulator;
  const { mechanism, reducers } = model;
  const signals = signalsOf(model);
  const misfits = reducers.list.filter((reducer) => reducer.kind === 'misfit');
  const isMeasured = new Set(misfits.map(({ text }) => text));
  const reduced = new Map(
    [...reducers.shown].filter(
      ([text], i) => !signals.has(text) && (i < MAX_REDUCED || isMeasured.has(text)),
    ),
  );
  const snapshot = new Snapshot<Sampled>(engine, {
    signals: [...signals.values()],
    reduced: [...reduced.values()],
    poses: byBody(mechanism, (body) => poseOf(mechanism, body)),
  });
  const table = (t: number[], sampled: Sampled[]): Series['jumps'] => ({
    t,
    signals: columns(
      [...signals.keys()],
      sampled.map((one) => one.signals),
    ),
    reduced: columns(
      [...reduced.keys()],
      sampled.map((one) => one.reduced),
    ),
    poses: byBody(mechanism, ({ name }) => sampled.map(({ poses }) => poses[name])),
  });
  return (request, samples, reached) => {
    const sampled: Sampled[] = [];
    const jumps = new Jumps(engine.heap, snapshot);
    const t = sampleRun(
      simulator,
      { ...request, onSpan: (span) => jumps.follow(span) },
      snapshot.observer,
      samples,
      (out) => sampled.push(snapshot.read(out)),
      reached,
    );
    return {
      ...table(t, sampled),
      jumps: table(jumps.t, jumps.sampled),
      measured: misfits.map(({ text, column }) => ({
        signal: text,
        column: column.name,
        t: [...column.times],
        values: [...column.values],
      })),
    };
  };
}

/** An observer of all the outputs that are signals. */
export function signalObserver({ engine, model }: Simulator): Observer {
  return new Observer(engine, [...signalsOf(model).values()]);
}
