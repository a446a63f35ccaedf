/** Records the runs of one load case, or of the problem as written. */
import { InputError, RunError } from '../../errors.js';
import type { PlotSpec } from '../../format/spec.js';
import { lazy } from '../../mechanics/workspace.js';
import { analysisOf } from '../../model/analysis.js';
import { REDUCER_NAMES } from '../../model/objective/reducers.js';
import type { CompiledEvaluator } from '../../problem/compile-evaluator.js';
import { createProblem } from '../../problem/compile.js';
import { attempt, startOf, traceOf, type Start, type Trace } from '../../problem/trace.js';
import type { RunOptions } from '../../problem/types.js';
import { read } from '../expressions.js';
import { formatNumber } from '../format.js';
import { buildScene, type SceneOptions } from '../scene/build.js';
import { Placement, type Motion } from '../scene/placement.js';
import type { Scene } from '../scene/scene.js';
import type { Units } from '../units.js';
import type { Reading, Readings } from './readings.js';
import { bareRun, type Recording, type Run } from './recording.js';
import { limitsOf, SignalList, withJumps } from './signals.js';

/** An objective of thousands of terms would else give as many marks. */
const MOST_READINGS = 200;

export interface CaseSetup {
  name: string;
  evaluator: CompiledEvaluator;
  units: Units;
  readings: () => Readings;
  plots: readonly PlotSpec[];
  /** Whether the problem has load cases, in some of which a plot may have no meaning. */
  hasCases: boolean;
}

export class CaseRecorder {
  readonly name: string;
  private readonly readings = lazy(() =>
    this.setup.readings().in(this.name, this.setup.evaluator.selection.outputs).slice(0, MOST_READINGS),
  );
  private readonly extended = lazy(() => this.extend());

  constructor(private readonly setup: CaseSetup) {
    this.name = setup.name;
  }

  /** The mechanism at t = 0, or the nearest pose to it. Undefined if there is none. `faults` are marked in it. */
  assembly(options: RunOptions, faults: readonly string[] = []): Run | undefined {
    const start = startOf(this.setup.evaluator, options);
    const { state, open, failure } = start;
    if (!state) return undefined;
    const poses = Object.entries(state.bodies).map(([name, { position, orientation }]) => [
      name,
      [{ position, orientation }],
    ]);
    const motion = { t: [0], poses: Object.fromEntries(poses), signals: {}, events: [] };
    const marked = failure ? (open.length > 0 ? open : failure.elements) : faults;
    const scene = this.scene(options, start, motion, { faults: marked });
    const named = open.length > 0 ? ` These do not hold, the worst first: ${open.join(', ')}.` : '';
    const caption = failure
      ? `This is the nearest pose that was found.${named}`
      : 'The mechanism as assembled at t = 0.';
    return { ...bareRun(this.name, scene), caption, failure: failure?.message };
  }

  /** The run, or as much of it as there is. `blamed` is a failure that this run alone may not meet, as of a gradient. */
  run(
    options: RunOptions,
    samples: number,
    constraints: Recording['constraints'],
    blamed?: RunError,
  ): Run | undefined {
    const { evaluator, unlisted } = this.extended();
    const trace = traceOf(evaluator, options, samples);
    const { failure, events, cycle } = trace;
    const faults = (failure ?? blamed)?.elements;
    if (!trace.series) {
      const still = this.assembly(options, faults);
      return still && { ...still, failure: failure?.message };
    }
    const series = withJumps(trace.series);
    const { units, plots } = this.setup;
    const list = new SignalList({
      series,
      trace,
      readings: this.readings(),
      plots,
      constraints,
      units,
      unlisted,
    });
    const repeats = cycle !== undefined;
    const scene = this.scene(
      options,
      startOf(evaluator, options),
      { ...series, events },
      { repeats, faults },
    );
    return {
      name: this.name,
      scene,
      caption: captionOf(scene, failure),
      failure: failure?.message,
      isRead: this.readings().some(({ isGoal }) => isGoal),
      signals: series.t.length > 1 ? list.signals() : [],
      plots: series.t.length > 1 ? list.plots() : [],
      responses: failure ? [] : this.responses(evaluator, options, constraints),
      events,
      whens: this.whens(trace, series.t[series.t.length - 1]),
      cycle,
      results: this.ownResults(trace),
    };
  }

  /** `start` must have a state. */
  scene(options: RunOptions, { state }: Start, motion: Motion, sceneOptions: SceneOptions): Scene {
    const { evaluator } = this.setup;
    const constant = (expression: string): ReturnType<CompiledEvaluator['constant']> =>
      evaluator.constant(expression, options.parameters);
    return buildScene(
      new Placement(evaluator.spec, state as NonNullable<Start['state']>, motion, constant),
      sceneOptions,
    );
  }

  /** The evaluator that also gives what the plots and the drawing need. */
  private extend(): { evaluator: CompiledEvaluator; unlisted: Set<string> } {
    const { evaluator, plots, hasCases } = this.setup;
    const { spec } = evaluator;
    const showing = (texts: readonly string[]): CompiledEvaluator =>
      evaluator.showing([...new Set(texts)].map((text) => ({ text, path: ['plots'] })));
    if (!analysisOf(spec).hasTime) return { evaluator, unlisted: new Set() };
    const hasMeaning = (text: string): boolean => {
      try {
        return showing([text]) !== undefined;
      } catch (error) {
        if (error instanceof InputError) return false;
        throw error;
      }
    };
    const isOutput = (text: string): boolean => evaluator.selection.outputs.includes(text);
    const plotted = plots
      .flatMap(({ x, y }) => [x.text, ...y.map(({ text }) => text)])
      .filter((text) => text !== 't' && !isOutput(text) && (!hasCases || hasMeaning(text)));
    const unlisted = new Set([...plotted, ...[...spec.contacts.keys()].map((name) => `${name}.gap`)]);
    const reduced = this.readings()
      .filter(({ reducer }) => REDUCER_NAMES.includes(reducer))
      .flatMap(({ text, signal, isAbsolute, times }) => [text, ...times, ...(isAbsolute ? [signal] : [])]);
    return { evaluator: showing([...unlisted, ...reduced]), unlisted };
  }

  private whens({ results }: Trace, end: number): Run['whens'] {
    return [...this.setup.evaluator.spec.outputs].flatMap(([name, value]) => {
      const [{ node }, time = NaN] = [read(value), results.get(name)];
      return node.kind === 'call' && node.name === 'when' && time >= 0 && time <= end ? [{ name, time }] : [];
    });
  }

  private ownResults({ results }: Trace): Run['results'] {
    const labels = this.setup.evaluator.results.filter(
      (label) => label !== 'objective' && results.has(label),
    );
    return Object.fromEntries(labels.map((label) => [label, results.get(label) as number]));
  }

  private responses(
    evaluator: CompiledEvaluator,
    options: RunOptions,
    constraints: Recording['constraints'],
  ): Run['responses'] {
    const found = attempt(() => createProblem(evaluator).frequencyResponses(options));
    if (found instanceof RunError) return [];
    const readingOf = (result: string): Reading | undefined =>
      this.readings().find(({ text }) => text === result);
    return found.responses.map((response) => ({
      ...response,
      limits: response.marks.flatMap(({ result, frequency, band }) => {
        const reading = readingOf(result);
        return reading ? limitsOf(reading, constraints, band ?? [frequency, frequency]) : [];
      }),
    }));
  }
}

function captionOf({ t, repeats }: Scene, failure?: RunError): string | undefined {
  const end = formatNumber(t.at(-1), 5);
  if (failure) return t.length > 1 ? `The motion up to t = ${end}, where the run fails.` : undefined;
  return repeats ? `One steady cycle, of period ${end}. It repeats.` : undefined;
}
