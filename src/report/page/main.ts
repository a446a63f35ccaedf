/** Brings a report to life: ties the view, the plots, the player and the live panel together. */
import type { Labelled, PageData } from '../page-data.js';
import type { Recording } from '../recorder.js';
import { colorKey } from '../sections/mechanism.js';
import { fill, find, readJson } from './dom.js';
import type { MechanismView } from './flat-view.js';
import { LivePanel } from './live-panel.js';
import { Player } from './player.js';
import { SignalPlots } from './signal-plots.js';

export function startPage(makeView: (container: HTMLElement) => MechanismView): void {
  const data = readJson<PageData>('data');
  const container = find('#view');
  container.classList.add('scripted');
  const view = makeView(container);
  const signals = document.querySelector<HTMLElement>('#signals');
  const plots = signals && new SignalPlots(signals, (time) => player.stopAt(time));
  const player = new Player(data.shown.recording.scene, (time) => {
    view.seek(time);
    plots?.seek(time);
  });
  const compare = find<HTMLInputElement>('#compare input');
  let tried: Recording | undefined;

  /** A design from the sliders is shown against the report's, and the report's against the start. */
  function refresh(): void {
    const shown: Labelled = tried ? { label: 'this design', recording: tried } : data.shown;
    const earlier = tried ? data.shown : data.before;
    const before = compare.checked ? earlier : undefined;
    const { scene } = shown.recording;
    find('#compare').hidden = !earlier;
    find('#compare span').textContent = earlier ? `${earlier.label}, in grey` : '';
    fill(find('#key'), colorKey(scene));
    view.show({ scene, ghost: before?.recording.scene });
    plots?.show(shown, before);
    player.setDuration(scene.t[scene.t.length - 1]);
  }

  if (data.live) {
    new LivePanel(data.live, data.shown.recording, (recording) => {
      tried = recording;
      refresh();
    }).start();
  }
  compare.addEventListener('change', refresh);
  refresh();
  new ResizeObserver(() => requestAnimationFrame(refresh)).observe(container);
  if (!matchMedia('(prefers-reduced-motion: reduce)').matches) player.play();
}
