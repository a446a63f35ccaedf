/** The animated mechanism with its controls, and the panel in which to try other designs. */
import type { Parameter } from '../../problem/types.js';
import { fitCamera } from '../drawing/camera.js';
import { designsSvg, scenesOf } from '../drawing/drawing.js';
import { keyEntries } from '../drawing/look.js';
import { fieldText, formatQuantity, inUnit, withUnit } from '../format.js';
import { note } from '../layout.js';
import { Markup, tag, type Content } from '../markup.js';
import type { Recording } from '../record/recording.js';
import type { Scene } from '../scene/scene.js';
import type { Units } from '../units.js';
import { runCaption, runSwitch } from './runs.js';
import { objectiveLabel } from './search.js';
import { designsOf, type Showing } from './showing.js';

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
export function viewer(shown: Showing): Content {
  const designs = designsOf(shown);
  const time = shown.run.failure ? (designs.scene.t.at(-1) ?? 0) : 0;
  const ghost = shown.run.backdrop?.label ?? shown.before?.label;
  const compare = [tag('input', { type: 'checkbox', checked: true }), tag('span', {}, ghost)];
  return tag(
    'div',
    { class: 'card viewer' },
    tag('div', { id: 'runs', role: 'radiogroup', 'aria-label': 'What to show' }, runSwitch(shown)),
    tag('div', { id: 'view' }, new Markup(designsSvg(designs, fitCamera(scenesOf(designs), 800), time))),
    tag(
      'div',
      { class: 'key' },
      tag('span', { id: 'key' }, colorKey(designs.scene)),
      tag('label', { id: 'compare', hidden: !ghost }, compare),
    ),
    tag('div', { id: 'caption' }, runCaption(shown)),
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

function slider(variable: Parameter, unit: string): Content {
  const { name, value } = variable;
  // Rounding keeps a bound of 30 degrees from coming back as 29.999999999999996.
  const [min, max] = [variable.min, variable.max].map(
    (bound) => Number.isFinite(bound) && Number(inUnit(bound, unit).toPrecision(15)),
  );
  return tag(
    'div',
    { class: 'variable', 'data-name': name, 'data-unit': unit },
    tag('span', { class: 'name', title: withUnit(name, unit) }, withUnit(name, unit)),
    tag('input', {
      type: 'number',
      step: 'any',
      min,
      max,
      value: fieldText(inUnit(value, unit)),
      'aria-label': `Value of ${name}`,
    }),
    tag('output', { title: `Derivative of the objective by ${name}`, 'aria-live': 'off' }),
    tag('input', { type: 'range', step: 'any', ...sliderRange(variable), value, 'aria-label': name }),
  );
}

/** `goal` is present if the page shows an objective. */
export function livePanel(
  variables: readonly Parameter[],
  units: Units,
  goal?: Pick<Recording, 'objective'> & { isMaximized: boolean },
): Content {
  const hasObjective = goal !== undefined;
  const derivativeNote =
    hasObjective && units.derivativeNote(['objective', ...variables.map(({ name }) => name)]);
  const button = (id: string, label: string): Content => tag('button', { id, type: 'button' }, label);
  const columns = ['Variable', 'Value', hasObjective && 'Gradient'].map((name) => tag('span', {}, name));
  const readout = tag(
    'output',
    { id: 'objective' },
    formatQuantity(goal?.objective, units.of('objective'), 8),
  );
  return tag(
    'fieldset',
    { id: 'live', class: variables.length > MOST_TALL_SLIDERS ? 'card compact' : 'card', disabled: true },
    tag('h3', {}, 'Try a design'),
    tag(
      'p',
      { class: 'objective', hidden: !hasObjective },
      tag('span', {}, objectiveLabel(goal?.isMaximized)),
      readout,
    ),
    tag('div', { class: 'variable note' }, columns),
    tag(
      'div',
      { class: 'variables' },
      variables.map((each) => slider(each, units.of(each.name))),
    ),
    derivativeNote && note(derivativeNote),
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
