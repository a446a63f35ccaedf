/** Joints fitted to placed bodies. Each tells what it keeps at zero (`gaps`) and how it can push (`rows`). */
import { component, jointFrame } from './coordinates.js';
import { mutual, scaleLoads } from './loads.js';
import { add, AXES, cross, dot, norm, rotate, scale, subtract, turn, unit, ZERO } from './vectors.js';

const forces = (...directions) => directions.map((force) => ({ force, torque: ZERO }));
const torques = (...directions) => directions.map((torque) => ({ force: ZERO, torque }));

/** Conditions on a joint's frame, and the wrenches at its second point that enforce them. */
const together = ({ span }) => ({ gaps: span, wrenches: forces(...AXES) });
const onLine = ({ span, a1, n1 }) => ({ gaps: cross(span, a1), wrenches: forces(n1, cross(a1, n1)) });
const inPlane = ({ span, a1 }) => ({ gaps: [dot(span, a1)], wrenches: forces(a1) });
const apart = ({ span }, length) => ({ gaps: [norm(span) - length], wrenches: forces(unit(span)) });
const parallel = ({ a1, a2, n1 }) => ({ gaps: subtract(a1, a2), wrenches: torques(n1, cross(a1, n1)) });
const square = ({ a1, a2 }) => ({ gaps: [dot(a1, a2)], wrenches: torques(cross(a1, a2)) });
const untwisted = ({ a1, n1, n2 }) => ({ gaps: subtract(n1, n2), wrenches: torques(a1) });

const CONDITIONS = {
  spherical: [together],
  revolute: [together, parallel],
  prismatic: [onLine, parallel, untwisted],
  cylindrical: [onLine, parallel],
  universal: [together, square],
  planar: [inPlane, parallel],
  fixed: [together, parallel, untwisted],
  distance: [apart],
  perpendicular: [square],
};

function across({ space, dice }, axis) {
  const product = cross(axis, dice.chance(0.5) ? space.hinge(dice) : space.slide(dice));
  const staysInPlane = !space.normal || Math.abs(dot(product, space.normal)) < 1e-9;
  return norm(product) > 0.3 && staysInPlane ? unit(product) : across({ space, dice }, axis);
}

/** Global directions, and the span from the first point to the second. */
function drawGeometry(draft, type) {
  const { space, dice } = draft;
  const has = (condition) => CONDITIONS[type].includes(condition);
  const axis = has(onLine) || type === 'perpendicular' ? space.slide(dice) : space.hinge(dice);
  const normal = across(draft, axis);
  const canTwist = has(parallel) && !has(untwisted) && !(space.normal && has(onLine));
  let span = ZERO;
  if (has(onLine)) span = scale(axis, dice.around(0.5));
  if (has(inPlane)) span = scale(normal, dice.around(0.5));
  if (has(apart)) span = scale(space.slide(dice), dice.between(0.8, 1.2));
  const normal2 = rotate(turn(axis, canTwist ? dice.around(2) : 0), normal);
  return { span, axis, axis2: has(square) ? normal : axis, normal, normal2 };
}

function addPair(draft, type, [body1, body2], at, exact, geometry = drawGeometry(draft, type)) {
  const varies = exact ? [false, false, false] : undefined;
  const first = draft.addPoint(body1, subtract(at, geometry.span), varies);
  const second = draft.addPoint(body2, at, varies);
  const length = norm(geometry.span);
  const joint = { name: `joint${draft.joints.length}`, type, first, second };
  const written = { type, between: [first.text, second.text] };
  const usesAxes = type !== 'spherical' && type !== 'distance';
  const usesNormals = CONDITIONS[type].includes(parallel) && type !== 'planar';
  for (const [key, body] of Object.entries({ axis: body1, axis2: body2, normal: body1, normal2: body2 })) {
    joint[key] = draft.toLocal(body, geometry[key]);
    if (key.startsWith('axis') ? usesAxes : usesNormals)
      written[key] = draft.writeAxis(body, geometry[key], exact);
  }
  if (type === 'distance') written.length = draft.vary('length', length);
  if (type === 'perpendicular') written.between = [body1, body2];

  const conditions = (states) =>
    CONDITIONS[type].map((condition) => condition(jointFrame(joint, states), length));
  joint.gaps = (states) => conditions(states).flatMap(({ gaps }) => gaps);
  joint.wrenches = (states) => conditions(states).flatMap(({ wrenches }) => wrenches);
  joint.loads = (states, wrench) => mutual(body1, body2, { ...wrench, at: jointFrame(joint, states).at });
  joint.rows = (states) => joint.wrenches(states).map((wrench) => joint.loads(states, wrench));
  draft.joints.push(joint);
  draft.definition.joints[joint.name] = written;
}

/** A cam: one coordinate follows the sine of another, and of time where work may be done. */
function addEquation(draft, bodies) {
  const { dice } = draft;
  const [lead, follower] = bodies.map((body) => component(draft.anyPoint(body), dice.pick([0, 1, 2])));
  const ratio = dice.between(0.4, 1);
  const wobble = draft.conservative || draft.analysis === 'statics' ? 0 : 0.03;
  const difference = (states) => follower.value(states) - ratio * Math.sin(lead.value(states));
  const offset = difference(draft.states);
  const name = `joint${draft.joints.length}`;
  const cam = `${draft.term('cam', ratio)} * sin(${lead.text}) + ${draft.term('cam', offset)}`;
  const zero = `${follower.text} - (${cam})${wobble ? ` - ${wobble} * sin(2 * t)` : ''}`;
  draft.definition.joints[name] = { type: 'equation', zero };
  draft.joints.push({
    name,
    type: 'equation',
    gaps: (states, t) => [difference(states) - offset - wobble * Math.sin(2 * t)],
    rows: (states) => [
      [...follower.loads(states), ...scaleLoads(lead.loads(states), -ratio * Math.cos(lead.value(states)))],
    ],
  });
}

/** A `doubled` revolute joint has a second bearing on its axis, like a door, whose equations are all redundant. */
export function addJoint(draft, type, bodies, doubled = false) {
  if (type === 'free') return;
  if (type === 'equation') return addEquation(draft, bodies);
  const { space, dice, states } = draft;
  const middle = scale(add(...bodies.map((body) => states[body].position)), 0.5);
  const at = space.pivot ?? add(middle, space.offset(dice, 0.3));
  if (!doubled || type !== 'revolute') return addPair(draft, type, bodies, at, false);
  const geometry = drawGeometry(draft, type);
  addPair(draft, type, bodies, at, true, geometry);
  addPair(draft, 'spherical', bodies, add(at, scale(geometry.axis, 0.4)), true);
}
