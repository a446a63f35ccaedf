/** Scalar functions of position, for drivers and initial conditions: their text, value and gradient as loads. */
import { mutual } from './loads.js';
import { add, AXES, cross, dot, locate, multiply, norm, rotate, scale, subtract, unit } from './vectors.js';

/** A joint's points and unit vectors in the global frame. */
export function jointFrame({ first, second, axis, axis2, normal, normal2 }, states) {
  const global = (point, v) => rotate(states[point.body].orientation, v);
  return {
    span: subtract(locate(states, second), locate(states, first)),
    at: locate(states, second),
    a1: global(first, axis),
    a2: global(second, axis2),
    n1: global(first, normal),
    n2: global(second, normal2),
  };
}

export function jointAngle(joint) {
  return {
    text: `${joint.name}.angle`,
    value(states) {
      const { a1, n1, n2 } = jointFrame(joint, states);
      return Math.atan2(dot(a1, cross(n1, n2)), dot(n1, n2));
    },
    loads: (states) => mutual(joint.first.body, joint.second.body, { torque: jointFrame(joint, states).a1 }),
  };
}

function jointTravel(joint) {
  return {
    text: `${joint.name}.travel`,
    value(states) {
      const { a1, span } = jointFrame(joint, states);
      return dot(a1, span);
    },
    loads(states) {
      const { a1, at } = jointFrame(joint, states);
      return mutual(joint.first.body, joint.second.body, { force: a1, at });
    },
  };
}

export function separation(first, second) {
  const span = (states) => subtract(locate(states, second), locate(states, first));
  return {
    text: `distance(${first.text}, ${second.text})`,
    value: (states) => norm(span(states)),
    loads: (states) =>
      mutual(first.body, second.body, { force: unit(span(states)), at: locate(states, second) }),
  };
}

export function component(point, index) {
  return {
    text: `${point.text}.${'xyz'[index]}`,
    value: (states) => locate(states, point)[index],
    loads: (states) => [{ body: point.body, force: AXES[index], at: locate(states, point) }],
  };
}

/** ė = ½ (0, ω) e */
function eulerParameter(body, index) {
  return {
    text: `${body}.e${index}`,
    value: (states) => states[body].orientation[index],
    loads: (states) => [
      { body, torque: AXES.map((axis) => multiply([0, ...axis], states[body].orientation)[index] / 2) },
    ],
  };
}

export const hinges = (draft) =>
  draft.joints.filter(({ type }) => type === 'revolute' || type === 'cylindrical');
const slides = (draft) => draft.joints.filter(({ type }) => type === 'prismatic' || type === 'cylindrical');

/** A point of a body, and one about a unit of length away on another. */
export function pointPair(draft, body = draft.anyBody()) {
  const second = draft.anyPoint(body);
  const away = scale(draft.space.slide(draft.dice), draft.dice.between(1, 1.5));
  return [draft.addPoint(draft.otherThan(body), add(locate(draft.states, second), away)), second];
}

/** Each draws one of its kind, or gives undefined if the mechanism has none. */
export const COORDINATES = {
  angle: (draft) => draft.dice.pick(hinges(draft).map(jointAngle)),
  travel: (draft) => draft.dice.pick(slides(draft).map(jointTravel)),
  center: (draft) => component(draft.dice.pick(draft.bodies).center, draft.dice.pick([0, 1, 2])),
  euler: (draft) => eulerParameter(draft.anyBody(), draft.dice.pick([0, 1, 2, 3])),
  distance: (draft) => separation(...pointPair(draft)),
};
