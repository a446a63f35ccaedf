/** Force elements, each with its law written a second time: `loads(states, t)`, and `energy(states)` if it stores any. */
import { hinges, jointAngle, pointPair, separation } from './coordinates.js';
import { scaleLoads } from './loads.js';
import { add, cross, dot, locate, scale, subtract, ZERO } from './vectors.js';

function velocityAt(state, at) {
  return add(state.velocity, cross(state.omega, subtract(at, state.position)));
}

/** The rate of a coordinate is the power of its gradient. */
export function power(loads, states) {
  const ofLoad = ({ body, force = ZERO, at = ZERO, torque = ZERO }) =>
    dot(force, velocityAt(states[body], at)) + dot(torque, states[body].omega);
  return loads.reduce((sum, load) => sum + ofLoad(load), 0);
}

/** Whether forces may depend on time and on velocities. */
const isLively = (draft) => !draft.conservative && draft.analysis !== 'statics';

function register(draft, written, law) {
  const name = `force${draft.forces.length}`;
  draft.definition.forces[name] = written(name);
  draft.forces.push({ name, type: draft.definition.forces[name].type, ...law });
}

/** Pushes along a coordinate x with: drive · cos(2 t + x) − stiffness · (x − rest) − damping · x′. */
function addElastic(draft, coordinate, fields, { stiffness, damping, rest, drive }) {
  const isSpring = fields.type === 'spring';
  const time = isLively(draft) ? 2 : 0;
  const phase = (name) => `${time ? `${time} * t + ` : ''}${isSpring ? `${name}.length` : coordinate.text}`;
  const written = (name) => ({
    ...fields,
    stiffness: draft.vary('stiffness', stiffness),
    damping: damping && draft.vary('damping', damping),
    [isSpring ? 'restLength' : 'restAngle']: draft.vary('rest', rest),
    actuator: drive && `${draft.term('drive', drive)} * cos(${phase(name)})`,
  });
  // The format counts whole turns, which one state does not tell.
  const value = (states) => states.angles?.[coordinate.text] ?? coordinate.value(states);
  register(draft, written, {
    energy: (states) => (stiffness * (value(states) - rest) ** 2) / 2,
    loads(states, t) {
      const [x, gradient] = [value(states), coordinate.loads(states)];
      const push =
        drive * Math.cos(time * t + x) - stiffness * (x - rest) - damping * power(gradient, states);
      return scaleLoads(gradient, push);
    },
  });
}

function drawElastic(draft, coordinate, stiffness) {
  const { dice, conservative } = draft;
  return {
    stiffness: dice.between(stiffness / 2, stiffness),
    damping: conservative ? 0 : dice.between(0, stiffness / 10),
    rest: coordinate.value(draft.states) + dice.around(0.3),
    drive: conservative ? 0 : dice.around(0.5),
  };
}

function addSpring(draft, [first, second] = pointPair(draft), law) {
  const length = separation(first, second);
  const fields = { type: 'spring', between: [first.text, second.text] };
  addElastic(draft, length, fields, law ?? drawElastic(draft, length, 10));
}

function addTorsion(draft) {
  const joint = draft.dice.pick(hinges(draft));
  if (!joint) return;
  const angle = jointAngle(joint);
  addElastic(draft, angle, { type: 'torsion', joint: joint.name }, drawElastic(draft, angle, 2));
}

/** A global vector that, in a lively mechanism, swells with time and drags against a `rate`. */
function drawVector(draft, steady, rate) {
  const text = `[${draft.varyVector('load', steady).join(', ')}]`;
  if (!isLively(draft)) return { text, value: () => steady };
  const drag = draft.dice.between(0, 0.3);
  return {
    text: `cos(2 * t) * ${text} - ${draft.term('drag', drag)} * ${rate}`,
    value: (t, speed) => subtract(scale(steady, Math.cos(2 * t)), scale(speed, drag)),
  };
}

function addForce(draft) {
  const point = draft.anyPoint();
  const vector = drawVector(draft, draft.space.offset(draft.dice, 1.5), `der(${point.text})`);
  register(draft, () => ({ type: 'force', at: point.text, value: vector.text }), {
    loads(states, t) {
      const at = locate(states, point);
      return [{ body: point.body, at, force: vector.value(t, velocityAt(states[point.body], at)) }];
    },
  });
}

function addTorque(draft) {
  const body = draft.anyBody();
  const vector = drawVector(draft, scale(draft.space.hinge(draft.dice), 0.5), `${body}.omega`);
  register(draft, () => ({ type: 'torque', body, value: vector.text }), {
    loads: (states, t) => [{ body, torque: vector.value(t, states[body].omega) }],
  });
}

/** Three taut, damped springs that pull a body outward, so that it has a stable equilibrium nearby. */
export function addTethers(draft, body) {
  const { space, dice, states } = draft;
  const first = space.slide(dice);
  const second = cross(first, space.hinge(dice));
  for (const arm of [first, add(scale(first, -0.6), second), subtract(scale(first, -0.6), second)]) {
    const out = (reach) => add(states[body].position, scale(arm, reach));
    const ends = [draft.addPoint('ground', out(1.5)), draft.addPoint(body, out(0.6))];
    addSpring(draft, ends, { stiffness: dice.between(20, 30), damping: 8, rest: 0.3, drive: 0 });
  }
}

export const FORCES = { spring: addSpring, torsion: addTorsion, force: addForce, torque: addTorque };
