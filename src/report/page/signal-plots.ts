/** The plots of signals, with a cursor that follows the animation and can be dragged. */
import { formatNumber } from '../format.js';
import { render } from '../markup.js';
import type { Labelled } from '../page-data.js';
import { locateTime } from '../scene/scene.js';
import { signalFigures } from '../sections/signals.js';
import { MUTED, stroke } from '../svg.js';
import { fill, find } from './dom.js';

export class SignalPlots {
  private cursors: ((time: number) => void)[] = [];

  constructor(
    private readonly container: HTMLElement,
    private readonly onPick: (time: number) => void,
  ) {}

  /** The plots are drawn at the width that the layout gave the last ones, so their text is never stretched. */
  show(shown: Labelled, before?: Labelled): void {
    const width = this.container.querySelector('.signal svg')?.clientWidth;
    fill(this.container, signalFigures(shown, before, width));
    const { signals, scene } = shown.recording;
    const figures = [...this.container.querySelectorAll('.signal')];
    this.cursors = figures.map((figure, i) => this.addCursor(figure, scene.t, signals[i].values));
  }

  seek(time: number): void {
    for (const move of this.cursors) move(time);
  }

  private addCursor(figure: Element, t: number[], values: number[]): (time: number) => void {
    const [svg, area] = [find<SVGSVGElement>('svg', figure), find<SVGRectElement>('.plot-area', figure)];
    const [start, end] = (area.dataset.range ?? '').split(' ').map(Number);
    const [x, y, width, height] = [area.x, area.y, area.width, area.height].map(
      ({ baseVal }) => baseVal.value,
    );
    svg.insertAdjacentHTML(
      'beforeend',
      render(stroke(`M${x} ${y}v${height}`, MUTED, 1, { class: 'cursor' })),
    );
    const [cursor, readout] = [find('.cursor', figure), find('output', figure)];

    const pick = ({ buttons, clientX }: PointerEvent): void => {
      const box = area.getBoundingClientRect();
      if (buttons === 1) this.onPick(start + ((clientX - box.left) / box.width) * (end - start));
    };
    svg.addEventListener('pointerdown', pick);
    svg.addEventListener('pointermove', pick);

    return (time) => {
      const { index, share } = locateTime(t, time);
      const value = share === 0 ? values[index] : values[index] + share * (values[index + 1] - values[index]);
      cursor.setAttribute('transform', `translate(${(((time - start) / (end - start)) * width).toFixed(1)})`);
      readout.textContent = formatNumber(value, 4);
    };
  }
}
