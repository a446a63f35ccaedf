/** Stops, pulses, contacts and friction, put where a generated mechanism is sure to meet them. */
import fc from 'fast-check';
import { compile } from '../../src/index.js';
import { freeCoordinate } from './mechanism.js';

/** A switch must be found in whatever unit its argument is. */
const UNITS = [1e-9, 1, 1e9];

/** Independent coordinates, each with the range that it covers while nothing is in its way. */
function sweptCoordinates(draft, count) {
  const taken = [...draft.drivers];
  for (let i = 0; i < count; i++) taken.push(...[freeCoordinate(draft, taken)].filter(Boolean));
  const coordinates = taken.slice(draft.drivers.length);
  const outputs = Object.fromEntries(
    coordinates.map(({ text }, i) => [`range${i}`, [`trough(${text})`, `initial(${text})`, `peak(${text})`]]),
  );
  const found = compile({ ...draft.definition, outputs }).simulate({ tolerance: 1e-6 }).outputs;
  const swept = coordinates
    .map((coordinate, i) => ({ ...coordinate, range: found[`range${i}`] }))
    .filter(({ range: [least, , most] }) => most - least > 0.01);
  fc.pre(swept.length > 0);
  return swept;
}

/** A gap that closes part of the way along the longer side of the range. `sense` is its slope by the coordinate. */
function gapAcross(draft, { text, range: [least, start, most] }) {
  const end = most - start > start - least ? most : least;
  const wall = draft.vary('wall', start + draft.dice.between(0.1, 0.4) * (end - start), 0.5);
  return end > start ? { gap: `(${wall}) - ${text}`, sense: -1 } : { gap: `${text} - (${wall})`, sense: 1 };
}

export function addContacts(draft, restitution, count = 2, prefix = 'contact') {
  const contacts = sweptCoordinates(draft, count).map((coordinate, i) => ({
    name: `${prefix}${i}`,
    ...coordinate,
    ...gapAcross(draft, coordinate),
  }));
  const written =
    restitution > 0 && restitution < 1 ? draft.vary('restitution', restitution, 0.5) : restitution;
  for (const { name, gap } of contacts)
    (draft.definition.contacts ??= {})[name] = { gap, restitution: written };
  return contacts;
}

/** With a `load`, the limits grow with it. */
export function addFrictions(draft, load, count = 2, prefix = 'friction', size = 1) {
  const taken = [...draft.drivers];
  for (let i = 0; i < count; i++) taken.push(...[freeCoordinate(draft, taken)].filter(Boolean));
  return taken.slice(draft.drivers.length).map(({ text }, i) => {
    const name = `${prefix}${i}`;
    const limit =
      draft.term('limit', size * draft.dice.between(0.1, 1.5)) +
      (load ? ` + ${draft.term('mu', 0.03)} * ${load}` : '');
    const most = `${draft.dice.pick([1, 1.3])} * (${limit})`;
    draft.definition.forces[name] = { type: 'friction', coordinate: text, limit, static: most };
    return { name, text, most };
  });
}

/** One-sided springs. It returns the text of their energy. */
export function addStops(draft) {
  const energies = sweptCoordinates(draft, 2).map((coordinate, i) => {
    const { gap, sense } = gapAcross(draft, coordinate);
    const unit = draft.dice.pick(UNITS);
    const [k, depth] = [draft.term('stiffness', 300), `(max(0, -${unit} * (${gap})) / ${unit})`];
    draft.definition.forces[`stop${i}`] = {
      type: 'effort',
      coordinate: coordinate.text,
      value: `${sense} * ${k} * ${depth}`,
    };
    return `${k} * ${depth}^2 / 2`;
  });
  return energies.join(' + ');
}

/** A damper that acts only beyond some place, and there more in one direction than in the other. */
export function addSwitchedLaw(draft) {
  const [coordinate] = sweptCoordinates(draft, 1);
  const rate = `der(${coordinate.text})`;
  const law = `-${draft.term('damping', 1)} * ${rate} - 0.5 * abs(${rate})`;
  const value = `if(${draft.dice.pick(UNITS)} * (${gapAcross(draft, coordinate).gap}) < 0, ${law}, 0)`;
  draft.definition.forces.switched = { type: 'effort', coordinate: coordinate.text, value };
}

export function addPulse(draft) {
  const from = draft.vary('from', draft.dice.between(0.03, 0.15), 1);
  const value = `if(t > ${from} and t < ${from} + ${draft.vary('width', 0.002, 0.5)}, 100, 0)`;
  draft.definition.forces.pulse = {
    type: 'force',
    at: draft.anyPoint().text,
    value: `${value} * [${draft.space.slide(draft.dice)}]`,
  };
}

/** Each driver stops dead, at a time that is a design variable. */
export function kinkDrivers(draft) {
  for (const driver of Object.values(draft.definition.drivers))
    driver.motion = driver.motion.replace(
      '5 * t',
      `5 * min(t, ${draft.vary('halt', draft.dice.between(0.05, 0.15), 1)})`,
    );
}
