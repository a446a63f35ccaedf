/** Brings a report to life: ties the view, the plots, the player and the live panel together. */
import type { PageData } from '../page-data.js';
import type { Recording } from '../record/recording.js';
import { chartGroups } from '../sections/charts.js';
import { colorKey } from '../sections/mechanism.js';
import { eventsSection, runCaption, runSwitch } from '../sections/runs.js';
import { designsOf, showing, type Showing } from '../sections/showing.js';
import { ChartPanel } from './chart-panel.js';
import { fill, find, readJson } from './dom.js';
import type { MechanismView } from './flat-view.js';
import { LivePanel } from './live-panel.js';
import { Player } from './player.js';

class Page {
  private readonly compare = find<HTMLInputElement>('#compare input');
  private readonly charts = new ChartPanel(find('#charts'), (time) => this.player.stopAt(time));
  private readonly player: Player = new Player((time) => {
    this.view.seek(time);
    this.charts.seek(time);
  });
  /** The design that the sliders give, if it is not the report's. */
  private tried?: Recording;
  /** The name of the run that the reader chose. */
  private chosen?: string;

  constructor(
    private readonly data: PageData,
    private readonly view: MechanismView,
  ) {}

  start(): void {
    const { data } = this;
    if (data.live) new LivePanel(data.live, data.shown.recording, (recording) => this.try(recording)).start();
    this.compare.addEventListener('change', () => this.refresh());
    find('#runs').addEventListener('change', ({ target }) => {
      this.choose((target as HTMLInputElement).value);
      find('#runs input:checked').focus();
    });
    document.addEventListener('click', ({ target }) => this.follow((target as HTMLElement).dataset));
    this.refresh();
    // A run that fails opens on the instant of its failure.
    if (this.current(false).run.failure) this.player.stopAt(Infinity);
    new ResizeObserver(() => requestAnimationFrame(() => this.draw())).observe(find('#view'));
    if (!matchMedia('(prefers-reduced-motion: reduce)').matches) this.player.play();
  }

  /** A design from the sliders is shown against the report's, and the report's against the start. */
  private current(isCompared: boolean): Showing {
    const { data, tried, chosen } = this;
    const earlier = tried ? data.shown : data.before;
    const design = tried ? { label: 'this design', recording: tried } : data.shown;
    return showing(design, isCompared ? earlier : undefined, chosen) as Showing;
  }

  /** A design with nothing to draw leaves the last drawing, which the live panel fades. */
  private try(recording: Recording | undefined): void {
    if (recording?.runs.length === 0) return;
    this.tried = recording;
    this.refresh();
  }

  private choose(name: string): void {
    this.chosen = name;
    this.refresh();
  }

  /** The buttons in the tables name a run or a time. */
  private follow({ run, time }: DOMStringMap): void {
    if (run !== undefined) this.choose(run);
    if (time !== undefined) this.player.stopAt(Number(time));
    if ((run ?? time) !== undefined) find('.viewer').scrollIntoView({ block: 'nearest' });
  }

  private refresh(): void {
    const shown = this.current(true);
    const ghost = shown.run.backdrop?.label ?? (shown.earlier && shown.before?.label);
    find('#compare').hidden = !ghost;
    find('#compare span').textContent = ghost ? `${ghost}, in grey` : '';
    fill(find('#key'), colorKey(shown.run.scene));
    fill(find('#runs'), runSwitch(shown));
    fill(find('#caption'), runCaption(shown));
    fill(find('#events'), eventsSection(shown));
    this.draw();
  }

  private draw(): void {
    const shown = this.current(this.compare.checked);
    const { scene, ghost } = designsOf(shown);
    this.view.show({ scene, ghost: this.compare.checked ? ghost : undefined });
    this.charts.show(chartGroups(shown));
    this.player.show(scene);
  }
}

export function startPage(makeView: (container: HTMLElement) => MechanismView): void {
  const container = find('#view');
  container.classList.add('scripted');
  new Page(readJson<PageData>('data'), makeView(container)).start();
}
