/** The report of one command, as a page that stands alone. */
import { runOptionsOf, unlessFailed } from '../problem/search/trial-runs.js';
import type { Parameter, ParameterValues, RunOptions } from '../problem/types.js';
import { formatNumber } from './format.js';
import { card, facts, notice, page, section, table, type Fact } from './layout.js';
import type { ReportInput } from './input.js';
import { Markup, tag, type Content } from './markup.js';
import type { Labelled, PageData } from './page-data.js';
import { Recorder, type Recording } from './recorder.js';
import { livePanel, viewer } from './sections/mechanism.js';
import { convergenceFigures, fitCards, optimaCard, searchFacts } from './sections/search.js';
import { checkSection, gradientSection, rankingFigure, VERDICT_TONES } from './sections/sensitivity.js';
import { signalFigures } from './sections/signals.js';
import { MECHANISM_STYLE } from './sections/style.js';
import { constraintsCard, fixedParametersCard, resultsCard, variablesCard } from './sections/tables.js';
import { FAINT, paletteColor } from './svg.js';

/** Gives the text of a bundled script: the page without or with the 3D view, or the engine. */
export type Scripts = (name: 'planar' | 'spatial' | 'engine') => string;

const KINDS = {
  simulate: 'Simulation',
  gradient: 'Gradient',
  gradcheck: 'Gradient check',
  optimize: 'Optimization',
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

export class Report {
  readonly recorder: Recorder;
  /** The design variables of the result. */
  readonly design: ParameterValues;
  private readonly options: RunOptions;
  private readonly variables: Parameter[];
  private readonly samples: number;
  private readonly shown: Labelled;
  private readonly before?: Labelled;

  constructor(private readonly input: ReportInput) {
    const { command, result } = input;
    this.options = runOptionsOf({
      ...input.options,
      ...(command === 'optimize' && { tolerance: result.tolerance }),
    });
    this.recorder = new Recorder(input.definition, this.options);
    this.design = Object.fromEntries(
      this.recorder.variables({}).map(({ name }) => [name, result.parameters[name]]),
    );
    this.variables = this.recorder.variables(this.design);
    const { steps } = command === 'gradcheck' ? this.recorder.simulate(this.design).stats : result.stats;
    this.samples = this.recorder.samplesFor(steps);

    const label =
      command !== 'optimize' ? 'as reported' : result.status === 'converged' ? 'optimized' : 'best found';
    this.shown = { label, recording: this.recorder.record(this.design, this.samples) };
    const start =
      command === 'optimize' &&
      unlessFailed(() => this.recorder.record(result.start.parameters, this.samples));
    if (start) this.before = { label: 'starting design', recording: start };
  }

  html(scripts: Scripts): string {
    const { shown, before, input } = this;
    const obstacle = this.obstacleToLive();
    const isLive = obstacle === undefined && this.variables.length > 0;
    const setup = {
      definition: input.definition,
      options: this.options,
      samples: this.samples,
      fixed: input.options?.fixed ?? [],
    };
    const data: PageData = { shown, before, live: isLive ? { setup, design: this.design } : undefined };
    const signals = signalFigures(shown, before);
    return page({
      title: this.recorder.spec.name ?? 'Mechanism',
      kind: KINDS[input.command],
      style: MECHANISM_STYLE,
      body: [
        facts(this.facts()),
        this.notices(),
        input.command === 'gradcheck' && checkSection(input.result),
        tag(
          'div',
          { class: 'stage' },
          viewer(shown, before),
          isLive && livePanel(this.variables, shown.recording.objective),
        ),
        obstacle && tag('p', { class: 'note' }, `This report has no sliders, because ${obstacle}.`),
        signals &&
          tag(
            'section',
            {},
            tag('h2', {}, 'Signals'),
            tag('div', { id: 'signals', class: 'cards' }, signals),
          ),
        this.sections(),
      ],
      scripts: [
        jsonScript('data', data),
        isLive && jsonScript('engine', scripts('engine')),
        tag('script', {}, new Markup(scripts(shown.recording.scene.plane ? 'planar' : 'spatial'))),
      ],
    });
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

  private facts(): Fact[] {
    const { command, result } = this.input;
    if (command === 'optimize') return searchFacts(result);
    if (command === 'gradcheck') {
      const gap = Math.max(0, ...result.checks.map(({ relativeError }) => relativeError));
      return [
        { label: 'Verdict', value: result.verdict, tone: VERDICT_TONES[result.verdict] },
        { label: 'Largest relative gap', value: formatNumber(gap, 2) },
        { label: 'Derivatives checked', value: String(result.checks.length) },
        { label: 'Evaluations', value: String(result.evaluations) },
      ];
    }
    const { t } = this.shown.recording.scene;
    const { freedoms, driven } = this.recorder.assemble(this.design);
    const duration = t.length > 1 ? `from t = 0 to ${formatNumber(t.at(-1))}` : undefined;
    return [
      ...(result.objective === undefined
        ? []
        : [{ label: 'Objective', value: formatNumber(result.objective) }]),
      { label: 'Analysis', value: this.recorder.spec.analysis.type, note: duration },
      { label: 'Freedoms', value: String(freedoms), note: driven > 0 ? `${driven} driven` : undefined },
      { label: 'Largest joint error', value: formatNumber(result.stats.maxConstraintError, 2) },
    ];
  }

  private notices(): Content {
    const { command, result } = this.input;
    return [
      command === 'optimize' && result.status !== 'converged' && notice('bad', result.message),
      command === 'gradcheck' &&
        result.verdict !== 'agree' &&
        notice(VERDICT_TONES[result.verdict], result.message),
      result.warnings.map((warning) => notice('warning', warning)),
    ];
  }

  private sections(): Content {
    const { command, result } = this.input;
    const { recording } = this.shown;
    const search = command === 'optimize' ? result : undefined;
    const parameters = this.recorder.evaluator.parameters(this.recorder.optionsFor(this.design).parameters);
    return [
      command === 'gradient' && gradientSection(result, parameters),
      section(
        'Design',
        variablesCard(this.variables, search?.start.parameters),
        resultsCard(command === 'gradcheck' ? recording : result, search?.start),
        constraintsCard(recording, search?.constraints),
        fitCards(search?.fit, result.parameters),
        fixedParametersCard(result.parameters, this.variables),
        this.runCard(recording),
      ),
      search &&
        section(
          'Search',
          convergenceFigures(search.history),
          this.ranking(search.start.parameters, search.gradient),
        ),
      search && section('', optimaCard(search)),
    ];
  }

  private ranking(start: ParameterValues, atEnd: ParameterValues | undefined): Content {
    const candidates = [
      { label: 'starting design', color: FAINT, gradient: unlessFailed(() => this.recorder.gradient(start)) },
      { label: this.shown.label, color: paletteColor(0), gradient: atEnd },
    ];
    const gradients = candidates.flatMap(({ gradient, ...rest }) =>
      gradient ? [{ ...rest, gradient }] : [],
    );
    return rankingFigure('objective', gradients, this.variables);
  }

  private runCard(recording: Recording): Content {
    const { command, result } = this.input;
    const stats = command === 'gradcheck' ? recording.stats : result.stats;
    const { type, formulation } = this.recorder.spec.analysis;
    const rows = [
      ['Analysis', type === 'dynamics' ? `${type}, ${this.options.formulation ?? formulation}` : type],
      ...(stats.integrators.length > 0 ? [['Integrator', stats.integrators.join(', ')]] : []),
      ['Tolerance', this.recorder.evaluator.tolerance(this.options)],
      ['Steps', String(stats.steps)],
      ['Largest joint error', formatNumber(stats.maxConstraintError, 2)],
    ];
    return card('Run', table(['Item', 'Value'], rows));
  }
}
