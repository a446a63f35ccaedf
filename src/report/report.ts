/** The report of one command, as a page that stands alone. */
import type { RunError } from '../errors.js';
import { analysisOf } from '../model/analysis.js';
import type { OptimizeResult } from '../problem/search/types.js';
import { runOptionsOf, unlessFailed } from '../problem/search/trial-runs.js';
import type { Parameter, ParameterValues, RunOptions } from '../problem/types.js';
import { formatNumber } from './format.js';
import type { CommandResult, ReportInput } from './input.js';
import { card, facts, note, notice, page, section, table } from './layout.js';
import { Markup, tag, type Content } from './markup.js';
import type { Labelled, PageData } from './page-data.js';
import { MOST_RUNS, Recorder, type Subject } from './record/recorder.js';
import type { Run } from './record/recording.js';
import { chartGroups, chartSections } from './sections/charts.js';
import { livePanel, viewer } from './sections/mechanism.js';
import { casesCard, cycleCard, eventsSection, modesCard } from './sections/runs.js';
import { convergenceFigures, fitCards, optimaCard } from './sections/search.js';
import { checkSection, gradientSection, rankingFigure } from './sections/sensitivity.js';
import { showing } from './sections/showing.js';
import { MECHANISM_STYLE } from './sections/style.js';
import { commandFacts, commandNotices, failureFacts } from './sections/summary.js';
import {
  constraintsCard,
  fixedParametersCard,
  jointsCard,
  resultsCard,
  variablesCard,
} from './sections/tables.js';
import { FAINT, paletteColor } from './svg.js';

/** Gives the text of a bundled script: the page without or with the 3D view, or the engine. */
export type Scripts = (name: 'planar' | 'spatial' | 'engine') => string;

const COMMANDS: Record<CommandResult['command'], { kind: string; subject: Subject }> = {
  check: { kind: 'Assembly', subject: 'assembly' },
  modes: { kind: 'Modes', subject: 'modes' },
  simulate: { kind: 'Simulation', subject: 'runs' },
  gradient: { kind: 'Gradient', subject: 'runs' },
  gradcheck: { kind: 'Gradient check', subject: 'runs' },
  optimize: { kind: 'Optimization', subject: 'runs' },
};
/** Beyond this many numbers in its tables, a problem would make the page too large to mail. */
const MOST_DATA_CELLS = 500_000;

/** Data in a script element. With no `<` in it, nothing in it can close the element. */
function jsonScript(id: string, value: unknown): Content {
  const text = JSON.stringify(value, (key, item: unknown) => {
    if (item instanceof Float64Array) return [...item];
    return item === Infinity || item === -Infinity ? undefined : item;
  });
  return tag('script', { id, type: 'application/json' }, new Markup(text.replaceAll('<', '\\u003c')));
}

/** The numbers of a run make most of a page, and a picture needs only half their digits. */
function compact({ label, recording }: Labelled): Labelled {
  const text = JSON.stringify(recording.runs, (_, item: unknown) =>
    typeof item === 'number' ? Number(item.toPrecision(9)) : item,
  );
  return { label, recording: { ...recording, runs: JSON.parse(text) as Run[] } };
}

export class Report {
  readonly recorder: Recorder;
  /** The design variables of the result. */
  readonly design: ParameterValues;
  /** One of the two is present. */
  private readonly done?: CommandResult;
  private readonly error?: RunError;
  private readonly search?: OptimizeResult;
  private readonly options: RunOptions;
  private readonly parameters: Parameter[];
  private readonly variables: Parameter[];
  private readonly samples: number;
  private readonly shown: Labelled;
  private readonly before?: Labelled;

  constructor(private readonly input: ReportInput) {
    if ('error' in input) this.error = input.error;
    else this.done = input;
    const search = (this.search = this.done?.command === 'optimize' ? this.done.result : undefined);
    this.options = runOptionsOf({ ...input.options, ...(search && { tolerance: search.tolerance }) });
    const recorder = (this.recorder = new Recorder(
      input.definition,
      this.options,
      COMMANDS[input.command].subject,
      input.case,
    ));
    const given = recorder.parameters({}).filter(({ design }) => design);
    this.design = Object.fromEntries(
      given.map(({ name, value }) => [name, this.done?.result.parameters[name] ?? value]),
    );
    this.parameters = recorder.parameters(this.design);
    this.variables = this.parameters.filter(({ design }) => design);
    this.samples = recorder.samplesFor(this.steps());

    const label = !search ? 'as reported' : search.status === 'converged' ? 'optimized' : 'best found';
    this.shown = { label, recording: recorder.record(this.design, this.samples, this.error) };
    const start = search && recorder.record(search.start.parameters, this.samples);
    if (start && !start.failure) this.before = { label: 'starting design', recording: start };
  }

  html(scripts: Scripts): string {
    const { input, done, error, recorder } = this;
    const mechanism = this.mechanism(scripts);
    return page({
      title: recorder.spec.name ?? 'Mechanism',
      kind: COMMANDS[input.command].kind + (input.case === undefined ? '' : ` of the case ${input.case}`),
      style: MECHANISM_STYLE,
      hasUnits: recorder.units.areGiven,
      body: [
        error && [facts(failureFacts(error)), notice('bad', error.message)],
        done && [facts(commandFacts(done, recorder, this.shown.recording)), commandNotices(done)],
        done?.command === 'gradcheck' && checkSection(done.result),
        mechanism?.body,
        this.sections(),
      ],
      scripts: mechanism?.scripts,
    });
  }

  private steps(): number {
    const { done } = this;
    if (done?.command === 'gradcheck') return this.recorder.simulate(this.design).stats.steps;
    return done && 'stats' in done.result ? done.result.stats.steps : 0;
  }

  /** The part of the page that its script brings to life. A design with no pose has none. */
  private mechanism(scripts: Scripts): { body: Content; scripts: Content } | undefined {
    const { shown, before, input, recorder, options, samples } = this;
    const first = showing(shown, before);
    if (!first) return undefined;
    const obstacle = this.obstacleToLive();
    const isLive = obstacle === undefined && this.variables.length > 0;
    const { subject } = COMMANDS[input.command];
    const setup = {
      definition: input.definition,
      case: input.case,
      options,
      subject,
      samples,
      fixed: input.options?.fixed ?? [],
    };
    const data: PageData = {
      shown: compact(shown),
      before: before && compact(before),
      live: isLive ? { setup, design: this.design } : undefined,
    };
    const hasObjective = subject === 'runs' && recorder.evaluator.results.includes('objective');
    const goal = { objective: shown.recording.objective, isMaximized: recorder.evaluator.sense < 0 };
    const panel = isLive && livePanel(this.variables, recorder.units, hasObjective ? goal : undefined);
    const isFlat = [shown, before].every(
      (each) => each?.recording.runs.every(({ scene }) => scene.plane) ?? true,
    );
    return {
      body: [
        tag('div', { class: 'stage' }, viewer(first), panel),
        obstacle && note(`This report has no sliders, because ${obstacle}.`),
        subject !== 'modes' &&
          recorder.runCount > MOST_RUNS &&
          note(`The first ${MOST_RUNS - 1} cases are shown.`),
        tag('div', { id: 'charts' }, chartSections(chartGroups(first), true)),
        tag('div', { id: 'events' }, eventsSection(first)),
      ],
      scripts: [
        jsonScript('data', data),
        isLive && jsonScript('engine', scripts('engine')),
        tag('script', {}, new Markup(scripts(isFlat ? 'planar' : 'spatial'))),
      ],
    };
  }

  private obstacleToLive(): string | undefined {
    const { functions, data } = this.recorder.spec;
    if (functions.size > 0) return 'the problem has TypeScript functions, which a page cannot carry';
    const cells = [...data.values()].reduce(
      (sum, { times, columns }) => sum + times.length * (columns.size + 1),
      0,
    );
    return cells > MOST_DATA_CELLS ? 'the data tables are too large to go in the page' : undefined;
  }

  private sections(): Content {
    const { done, search, parameters } = this;
    const { units } = this.recorder;
    const { recording } = this.shown;
    const results =
      done && 'outputs' in done.result ? done.result : done?.command === 'gradcheck' && recording;
    return [
      done?.command === 'gradient' && gradientSection(done.result, parameters, units),
      done?.command === 'modes' &&
        done.result.modes.length > 0 &&
        section('Modes', modesCard(done.result, MOST_RUNS)),
      section(
        'Design',
        variablesCard(this.variables, units, search?.start.parameters),
        constraintsCard(recording, units, search?.constraints),
        results && resultsCard(results, units, search?.start),
        casesCard(recording),
        cycleCard(recording),
        done?.command === 'check' && jointsCard(done.result),
        fitCards(search, units),
        fixedParametersCard(parameters, units),
        results && this.runCard(),
      ),
      search && section('Search', convergenceFigures(search, units), this.ranking(search)),
      search && section('', optimaCard(search, units)),
    ];
  }

  private ranking({ start, gradient: atEnd }: OptimizeResult): Content {
    const atStart = unlessFailed(() => this.recorder.gradient(start.parameters));
    const candidates = [
      { label: 'starting design', color: FAINT, gradient: atStart },
      { label: this.shown.label, color: paletteColor(0), gradient: atEnd },
    ];
    const gradients = candidates.flatMap(({ gradient, ...rest }) =>
      gradient ? [{ ...rest, gradient }] : [],
    );
    return rankingFigure('objective', gradients, this.variables, this.recorder.units);
  }

  private runCard(): Content {
    const { done, recorder, options } = this;
    const stats = done && 'stats' in done.result ? done.result.stats : this.shown.recording.stats;
    if (!stats) return undefined;
    const { type, formulation } = recorder.spec.analysis;
    const rows = [
      [
        'Analysis',
        analysisOf(recorder.spec).hasInertia ? `${type}, ${options.formulation ?? formulation}` : type,
      ],
      ...(stats.integrators.length > 0 ? [['Integrator', stats.integrators.join(', ')]] : []),
      ['Tolerance', recorder.evaluator.tolerance(options)],
      ['Steps', String(stats.steps)],
      ['Largest joint error', formatNumber(stats.maxConstraintError, 2)],
    ];
    return card('Run', table(['Item', 'Value'], rows));
  }
}
