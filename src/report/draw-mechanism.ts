/** The library's drawing of a problem. */
import { runOptionsOf } from '../problem/search/trial-runs.js';
import type { ParameterValues, RunOptions } from '../problem/types.js';
import { inputError } from '../errors.js';
import type { ProblemDefinition } from '../format/index.js';
import { fitCamera, fullHeight } from './drawing/camera.js';
import { drawDesigns } from './drawing/drawing.js';
import { keyEntries, type KeyEntry } from './drawing/look.js';
import { crosshair, segment } from './drawing/symbols.js';
import { tag, type Content } from './markup.js';
import { heading } from './plot/axes.js';
import { Recorder } from './record/recorder.js';
import type { Scene } from './scene/scene.js';
import { stroke, svg, type Pixel } from './svg.js';
import { type OptionNames, printUnknownOptions } from '../unknown-options.js';
import { RUN_OPTIONS } from '../problem/option-names.js';

export interface DrawingOptions extends RunOptions {
  /** The instant to draw; 0 by default. */
  time?: number;
  /** The parameter values of an earlier design, to draw in grey behind. `{}` is the problem's own design. */
  before?: ParameterValues;
  title?: string;
  /** Whether to name the colours. True by default. */
  legend?: boolean;
  /** In pixels. By default the height suits the mechanism. */
  width?: number;
  height?: number;
}

function keySample({ mark, color }: KeyEntry, [x, y]: Pixel): Content {
  if (mark === 'cross') return stroke(crosshair([x, y], 4), color, 1.3);
  return stroke(segment(x - 6, y, x + 6, y), color, mark === 'bar' ? 7 : 1.6);
}

const OPTIONS: OptionNames<DrawingOptions> = {
  ...RUN_OPTIONS,
  time: true,
  before: true,
  title: true,
  legend: true,
  width: true,
  height: true,
};

/** Simulates the problem and draws it, with the paths of its output points, as an SVG document. */
export function drawMechanism(definition: ProblemDefinition, options: DrawingOptions = {}): string {
  printUnknownOptions(options, OPTIONS);
  const { time = 0, before, title, legend = true, width = 560, height } = options;
  const recorder = new Recorder(definition, runOptionsOf({ ...options, parameters: undefined }));
  const sceneOf = (design: ParameterValues): Scene => {
    const samples = recorder.samplesFor(recorder.simulate(design).stats.steps);
    return recorder.record(design, samples).runs[0].scene;
  };
  const scene = sceneOf(options.parameters ?? {});
  const ghost = before && sceneOf(before);
  const end = scene.t[scene.t.length - 1];
  if (!(time >= 0 && time <= end * (1 + 1e-12))) {
    throw inputError(['time'], `${time} is outside the run.`, `Give a time from 0 to ${end}.`);
  }

  const entries = (legend ? keyEntries(scene, ghost && 'before') : []).map((entry) => ({
    label: entry.label,
    sample: (center: Pixel) => keySample(entry, center),
  }));
  const head = heading(title, entries, width);
  const camera = fitCamera(ghost ? [scene, ghost] : [scene], width, height && height - head.height);
  const picture = tag(
    'g',
    { transform: `translate(0 ${head.height})` },
    drawDesigns({ scene, ghost }, camera, time),
  );
  return svg(
    width,
    head.height + fullHeight(camera),
    title ?? 'Drawing of the mechanism',
    head.content,
    picture,
  );
}
