/** The animated mechanism with its controls, and the panel in which to try other designs. */
import type { Parameter } from '../../problem/types.js';
import { fitCamera } from '../drawing/camera.js';
import { stageSvg } from '../drawing/drawing.js';
import { keyEntries } from '../drawing/look.js';
import { fieldText, formatNumber } from '../format.js';
import { note } from '../layout.js';
import { Markup, tag, type Content } from '../markup.js';
import type { Labelled } from '../page-data.js';
import type { Scene } from '../scene/scene.js';

const MOST_TALL_SLIDERS = 7;
const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4];

export function colorKey(scene: Scene): Content {
  return keyEntries(scene).map(({ label, color, mark }) =>
    tag('span', {}, tag('i', { class: mark, style: `color: ${color}` }), label),
  );
}

function transport(): Content {
  const speeds = SPEEDS.map((speed) => tag('option', { value: speed, selected: speed === 1 }, `${speed}×`));
  return [
    tag('button', { id: 'play', type: 'button' }, 'Play'),
    tag('input', { id: 'time', type: 'range', step: 'any', value: 0, 'aria-label': 'Time' }),
    tag('output', { id: 'clock', 'aria-live': 'off' }),
    tag('select', { id: 'speed', 'aria-label': 'Speed' }, speeds),
  ];
}

/** It holds a still drawing, for readers that run no scripts. */
export function viewer(shown: Labelled, before?: Labelled): Content {
  const stage = { scene: shown.recording.scene, ghost: before?.recording.scene };
  const scenes = stage.ghost ? [stage.scene, stage.ghost] : [stage.scene];
  const compare = [tag('input', { type: 'checkbox', checked: true }), tag('span', {}, before?.label)];
  return tag(
    'div',
    { class: 'card viewer' },
    tag('div', { id: 'view' }, new Markup(stageSvg(stage, fitCamera(scenes, 800), 0))),
    tag(
      'div',
      { class: 'key' },
      tag('span', { id: 'key' }, colorKey(stage.scene)),
      tag('label', { id: 'compare', hidden: !before }, compare),
    ),
    tag('div', { id: 'transport', hidden: true }, transport()),
  );
}

/** Where a bound is missing, the slider reaches as far from the value as the value is from zero. */
function sliderRange({ value, min, max }: Parameter): { min: number; max: number } {
  const reach = Math.abs(value) || 1;
  return {
    min: Math.min(value, Number.isFinite(min) ? min : value - reach),
    max: Math.max(value, Number.isFinite(max) ? max : value + reach),
  };
}

function slider(variable: Parameter): Content {
  const { name, value } = variable;
  const [min, max] = [variable.min, variable.max].map((bound) => Number.isFinite(bound) && bound);
  return tag(
    'div',
    { class: 'variable', 'data-name': name },
    tag('span', { class: 'name', title: name }, name),
    tag('input', {
      type: 'number',
      step: 'any',
      min,
      max,
      value: fieldText(value),
      'aria-label': `Value of ${name}`,
    }),
    tag('output', { title: `Derivative of the objective by ${name}`, 'aria-live': 'off' }),
    tag('input', { type: 'range', step: 'any', ...sliderRange(variable), value, 'aria-label': name }),
  );
}

export function livePanel(variables: readonly Parameter[], objective: number | undefined): Content {
  const hasObjective = objective !== undefined;
  const button = (id: string, label: string): Content => tag('button', { id, type: 'button' }, label);
  const columns = ['Variable', 'Value', hasObjective && 'Gradient'].map((name) => tag('span', {}, name));
  const readout = tag('output', { id: 'objective' }, formatNumber(objective, 8));
  return tag(
    'fieldset',
    { id: 'live', class: variables.length > MOST_TALL_SLIDERS ? 'card compact' : 'card', disabled: true },
    tag('h3', {}, 'Try a design'),
    tag('p', { class: 'objective', hidden: !hasObjective }, tag('span', {}, 'Objective'), readout),
    tag('div', { class: 'variable note' }, columns),
    tag('div', { class: 'variables' }, variables.map(slider)),
    tag('div', { id: 'readings' }),
    tag(
      'p',
      { class: 'buttons' },
      hasObjective && button('optimize', 'Optimize'),
      button('reset', 'Reset'),
      button('save', 'Save as YAML'),
    ),
    tag('p', { id: 'status', role: 'status', class: 'note' }),
    tag('noscript', {}, note('Open this file in a browser to move the sliders.')),
  );
}
