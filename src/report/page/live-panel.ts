/** The panel in which a reader tries designs, optimizes from them and saves them. */
import type { ParameterValues } from '../../problem/types.js';
import { formatQuantity, formatValue, inUnit, withUnit } from '../format.js';
import { table, type Tone } from '../layout.js';
import { tag, type Content } from '../markup.js';
import type { PageData, Reply, Request } from '../page-data.js';
import { holds, type Recording } from '../record/recording.js';
import { comparisonText } from '../sections/tables.js';
import { fill, find, readJson } from './dom.js';
import { EngineClient } from './engine-client.js';
import { Sliders } from './sliders.js';

function readings({ outputs, constraints, units }: Recording): Content {
  const limits = constraints.map((constraint) => {
    const text = comparisonText(constraint, 4);
    return [
      withUnit(constraint.name, constraint.unit),
      holds(constraint) ? text : tag('b', { class: 'bad' }, `broken: ${text}`),
    ];
  });
  const results = Object.entries(outputs).map(([name, value]) => [
    withUnit(name, units[name]),
    formatValue(inUnit(value, units[name]), 5),
  ]);
  return table(['Name', 'Value'], [...limits, ...results]);
}

function download(name: string, text: string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([text], { type: 'application/yaml' }));
  link.download = name;
  link.click();
}

export class LivePanel {
  private readonly panel = find<HTMLFieldSetElement>('#live');
  private readonly optimize = document.querySelector<HTMLButtonElement>('#optimize');
  private readonly sliders = new Sliders(this.panel, (name, value) =>
    this.change({ ...this.design, [name]: value }),
  );
  private readonly engine = new EngineClient(readJson('engine'), (reply, job) => this.receive(reply, job));
  private design: ParameterValues;
  private isSearching = false;

  /** `onRun` gets the run of each design that is tried, and undefined for the report's own. */
  constructor(
    private readonly live: NonNullable<PageData['live']>,
    private readonly reported: Recording,
    private readonly onRun: (recording: Recording | undefined) => void,
  ) {
    this.design = live.design;
  }

  start(): void {
    this.optimize?.addEventListener('click', () => (this.isSearching ? this.engine.stop() : this.search()));
    find('#reset').addEventListener('click', () => this.change(this.live.design));
    find('#save').addEventListener('click', () => this.ask('save'));
    this.panel.disabled = false;
    this.showResults(this.reported);
    this.engine.ask({ type: 'load', setup: this.live.setup });
    this.change(this.design);
  }

  private ask(type: 'simulate' | 'optimize' | 'save'): void {
    this.panel.ariaBusy = 'true';
    this.engine.ask({ type, design: this.design });
  }

  private change(design: ParameterValues): void {
    this.setDesign(design);
    this.ask('simulate');
  }

  private setDesign(design: ParameterValues): void {
    this.design = design;
    this.sliders.show(design);
  }

  private search(): void {
    this.setSearching(true);
    this.sliders.showGradient(undefined);
    this.say('Optimizing…');
    this.ask('optimize');
  }

  private setSearching(isSearching: boolean): void {
    this.isSearching = isSearching;
    this.sliders.setLocked(isSearching);
    for (const id of ['#reset', '#save']) find<HTMLButtonElement>(id).disabled = isSearching;
    if (this.optimize) this.optimize.textContent = isSearching ? 'Stop' : 'Optimize';
  }

  private say(message: string, tone?: Tone): void {
    find('#status').textContent = message;
    find('#status').className = tone ? `notice ${tone}` : 'note';
  }

  /** A design that fails leaves no number standing. If it has nothing to draw, the last motion fades. */
  private showResults(recording: Recording | undefined): void {
    find('#objective').textContent = formatQuantity(recording?.objective, recording?.units.objective, 8);
    find('#objective').dataset.value = String(recording?.objective ?? '');
    fill(find('#readings'), recording && readings(recording));
    document.body.classList.toggle('stale', !recording?.runs.length);
    if (!recording || recording.failure) this.sliders.showGradient(undefined);
  }

  private showRun(recording: Recording, job: Request): void {
    const isReported = job.type === 'simulate' && job.design === this.live.design;
    this.showResults(recording);
    this.onRun(isReported ? undefined : recording);
    if (job.type !== 'simulate' || this.isSearching) return;
    if (isReported) this.say('Move a slider to try another design.');
    else if (recording.failure) this.say(recording.failure, 'bad');
    else this.say('The drawing and the plots show this design.');
  }

  private receive(reply: Reply, job: Request): void {
    switch (reply.type) {
      case 'recording':
        return this.showRun(reply.recording, job);
      case 'gradient':
        return this.sliders.showGradient(reply.gradient);
      case 'iteration':
        this.setDesign({ ...this.design, ...reply.iteration.parameters });
        return this.say(`Optimizing: iteration ${reply.iteration.iteration}.`);
      case 'optimum':
        this.setDesign(reply.design);
        return this.say(reply.message, reply.status === 'converged' ? 'good' : 'warning');
      case 'file':
        if (reply.fault) this.say(`design.yaml does not repeat this design. ${reply.fault}`, 'warning');
        return download('design.yaml', reply.text);
      case 'failure':
        if (reply.hasRun) this.sliders.showGradient(undefined);
        else this.showResults(undefined);
        return this.say(reply.message, reply.hasRun ? 'warning' : 'bad');
      case 'done':
        if (job.type === 'optimize' || !this.engine.isBusy) this.setSearching(false);
        this.panel.ariaBusy = String(this.engine.isBusy);
    }
  }
}
