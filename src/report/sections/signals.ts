/** Each signal over time. The page draws these again when the design changes. */
import { note } from '../layout.js';
import { Markup, tag, type Content } from '../markup.js';
import type { Labelled } from '../page-data.js';
import { linePlot, type Curve } from '../plot/lines.js';
import type { Signal } from '../recorder.js';
import { FAINT, paletteColor } from '../svg.js';

const MOST_PLOTS = 36;

function curves({ name, values, measured }: Signal, shown: Labelled, before?: Labelled): Curve[] {
  const list = measured.map((data): Curve => ({
    label: `${data.column} (data)`,
    x: data.t,
    y: data.values,
    style: 'points',
    color: paletteColor(1),
  }));
  const earlier = before?.recording.signals.find((signal) => signal.name === name);
  if (before && earlier) {
    list.unshift({
      label: before.label,
      x: before.recording.scene.t,
      y: earlier.values,
      style: 'dashed',
      color: FAINT,
    });
  }
  const label = list.length > 0 ? shown.label : undefined;
  return [...list, { label, x: shown.recording.scene.t, y: values, color: paletteColor(0) }];
}

/** Undefined if there is nothing to plot. */
export function signalFigures(shown: Labelled, before?: Labelled, chosenWidth?: number): Content {
  const { signals, scene } = shown.recording;
  if (scene.t.length < 2 || signals.length === 0) return undefined;
  const width = chosenWidth ?? (signals.length > 2 ? 380 : 560);
  const figures = signals.slice(0, MOST_PLOTS).map((signal) => {
    const plot = linePlot({ xLabel: 'time', curves: curves(signal, shown, before), width, height: 230 });
    const caption = tag('h3', {}, tag('span', { title: signal.name }, signal.name), tag('output'));
    return tag('figure', { class: 'card signal' }, caption, new Markup(plot));
  });
  const rest = signals.length - MOST_PLOTS;
  return [figures, rest > 0 && note(`${rest} more signals are in results.csv.`)];
}
