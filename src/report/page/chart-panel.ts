/** The plots, with a cursor that follows the animation. On a plot over time it can be dragged. */
import { render, tag } from '../markup.js';
import { chartSections, type ChartGroup } from '../sections/charts.js';
import type { Chart } from '../sections/signal-charts.js';
import { INK, MUTED, stroke } from '../svg.js';
import { fill, find } from './dom.js';

export class ChartPanel {
  private cursors: ((time: number) => void)[] = [];

  constructor(
    private readonly container: HTMLElement,
    private readonly onPick: (time: number) => void,
  ) {}

  /** Each plot is drawn at the width that the layout gives it, so that its text is never stretched. */
  show(groups: readonly ChartGroup[]): void {
    fill(this.container, chartSections(groups, false));
    const figures = [...this.container.querySelectorAll('.signal')];
    const widths = figures.map((figure) => find('div', figure).clientWidth);
    const charts = groups.flatMap(({ charts, height }) => charts.map((chart) => ({ chart, height })));
    charts.forEach(
      ({ chart, height }, i) => (find('div', figures[i]).innerHTML = chart.draw(widths[i], height)),
    );
    this.cursors = charts.flatMap(({ chart }, i) => this.addCursor(figures[i], chart));
  }

  seek(time: number): void {
    for (const move of this.cursors) move(time);
  }

  private addCursor(figure: Element, chart: Chart): ((time: number) => void)[] {
    const cursorAt = chart.cursor?.bind(chart);
    if (!cursorAt) return [];
    const [svg, area] = [find<SVGSVGElement>('svg', figure), find<SVGRectElement>('.plot-area', figure)];
    const [left, right, low, high] = (area.dataset.range ?? '').split(' ').map(Number);
    const [x, y, width, height] = [area.x, area.y, area.width, area.height].map(
      ({ baseVal }) => baseVal.value,
    );
    const isOverTime = cursorAt(0).y === undefined;
    const mark = isOverTime
      ? stroke(`M${x} ${y}v${height}`, MUTED, 1, { class: 'cursor' })
      : tag('circle', { class: 'cursor', cx: x, cy: y + height, r: 4, fill: INK });
    svg.insertAdjacentHTML('beforeend', render(mark));
    const [cursor, readout] = [find('.cursor', figure), find('output', figure)];

    const pick = ({ buttons, clientX }: PointerEvent): void => {
      const box = area.getBoundingClientRect();
      if (buttons === 1) this.onPick(left + ((clientX - box.left) / box.width) * (right - left));
    };
    if (isOverTime) {
      svg.classList.add('draggable');
      svg.addEventListener('pointerdown', pick);
      svg.addEventListener('pointermove', pick);
    }

    const move = (time: number): void => {
      const at = cursorAt(time);
      const shift = [
        ((at.x - left) / (right - left)) * width,
        ((low - (at.y ?? low)) / (high - low)) * height,
      ];
      if (shift.every(Number.isFinite))
        cursor.setAttribute('transform', `translate(${shift.map((d) => d.toFixed(1))})`);
      readout.textContent = at.text;
    };
    return [move];
  }
}
