/** Seeded generators of well-posed mechanisms. */
import fc from 'fast-check';
import { COORDINATES } from './coordinates.js';
import { Dice } from './dice.js';
import { Draft } from './draft.js';
import { addTethers, FORCES } from './forces.js';
import { addJoint } from './joints.js';
import { resultant, span } from './loads.js';
import { SPACES } from './spaces.js';
import { add, AXES, locate } from './vectors.js';

/** The least singular value that counts as well away from a singular position. */
const WELL_CONDITIONED = 0.12;
const ATTEMPTS = 8;

/** The Jacobian of these rows, by each body's velocity and angular velocity. */
export const jacobian = (draft, rows) => rows.map((loads) => resultant(loads, draft.bodies, draft.states));

const jointRows = (draft) => draft.joints.flatMap((joint) => joint.rows(draft.states));

/** The freedoms that the joints and these further rows leave, or NaN near a singular position. */
function freedomsLeft(draft, rows) {
  const { basis, weakest } = span(jacobian(draft, [...jointRows(draft), ...rows]));
  return weakest > WELL_CONDITIONED ? 6 * draft.bodies.length - basis.length : NaN;
}

const rowsOf = (draft, coordinates) => coordinates.map(({ loads }) => loads(draft.states));

/** A coordinate of one of these kinds that is independent of the joints and of those `taken`. */
export function freeCoordinate(draft, taken, kinds = Object.keys(COORDINATES)) {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const kind = draft.dice.pick(kinds);
    const coordinate = COORDINATES[kind](draft);
    const left = coordinate && freedomsLeft(draft, rowsOf(draft, [...taken, coordinate]));
    if (left === draft.freedoms - taken.length - 1) return { kind, ...coordinate };
  }
  return undefined;
}

function addLinkage(draft, { links, closure, doubled }) {
  const { space, dice, states } = draft;
  let last = 'ground';
  for (const { joint, body, reversed } of links) {
    const parent = dice.chance(0.8) ? last : (draft.otherThan(last) ?? last);
    last = draft.addBody(add(states[parent].position, space.offset(dice, 1)), body);
    addJoint(draft, joint, reversed ? [last, parent] : [parent, last], doubled);
  }
  if (closure) addJoint(draft, closure, [last, dice.chance(0.7) ? 'ground' : draft.otherThan(last)]);
}

function addDriver(draft, kinds) {
  const coordinate = freeCoordinate(draft, draft.drivers, kinds);
  if (!coordinate) return false;
  const name = `driver${draft.drivers.length}`;
  const start = coordinate.value(draft.states);
  const stroke = draft.analysis === 'statics' ? 0 : draft.dice.around(0.02);
  const motion =
    draft.term('start', start) + (stroke ? ` + ${draft.term('stroke', stroke)} * sin(5 * t)` : '');
  draft.definition.drivers[name] = { coordinate: coordinate.text, motion };
  draft.drivers.push({ name, ...coordinate, motion: (t) => start + stroke * Math.sin(5 * t) });
  return true;
}

/** Fixes some of the free positions and velocities, and leaves the rest to the guess and to least energy. */
function addInitialConditions(draft) {
  const taken = [...draft.drivers];
  while (taken.length < draft.freedoms && draft.dice.chance(0.7)) {
    const coordinate = freeCoordinate(draft, taken);
    if (!coordinate) return;
    taken.push(coordinate);
    const { initial } = draft.definition;
    if (draft.dice.chance(0.6))
      initial[coordinate.text] = draft.vary('initial', coordinate.value(draft.states), 0.6);
    if (draft.dice.chance(0.8))
      initial[`der(${coordinate.text})`] = draft.vary('speed', draft.dice.around(0.3), 0.6);
  }
}

function everyMotionMovesMass(draft) {
  const inertial = draft.bodies.flatMap(({ name: body, mass, inertia, center }) => [
    ...(mass > 0 ? AXES.map((force) => [{ body, force, at: locate(draft.states, center) }]) : []),
    ...(inertia[0] > 0 ? AXES.map((torque) => [{ body, torque }]) : []),
  ]);
  return freedomsLeft(draft, [...rowsOf(draft, draft.drivers), ...inertial]) === 0;
}

/** The mechanism with dimensions from these dice, or undefined if they make it ill posed. */
function attempt(recipe, dice, freedoms) {
  const draft = new Draft(SPACES[recipe.space], dice, recipe.analysis, recipe.conservative);
  draft.freedoms = freedoms;
  addLinkage(draft, recipe);
  if (freedomsLeft(draft, []) !== freedoms) return undefined;
  if (recipe.driver && !addDriver(draft, [recipe.driver])) return undefined;
  while (recipe.analysis === 'kinematics' && draft.drivers.length < freedoms) {
    if (!addDriver(draft)) return undefined;
  }
  if (!everyMotionMovesMass(draft)) return undefined;
  for (const type of recipe.forces) FORCES[type](draft);
  if (recipe.analysis === 'dynamics') addInitialConditions(draft);
  if (recipe.analysis === 'statics') for (const { name } of draft.bodies) addTethers(draft, name);
  // Given time, a massless link can straighten out, and then the motion has no continuation.
  const longest = recipe.links.every(({ body }) => body === 'rigid') ? 0.7 : 0.3;
  draft.duration = recipe.analysis === 'statics' ? 0 : dice.between(0.7 * longest, longest);
  draft.definition.analysis = { type: recipe.analysis, ...(draft.duration && { duration: draft.duration }) };
  return draft;
}

/** A new copy of the recipe's mechanism, or undefined if there is none. */
export function build(recipe) {
  const { freedoms, removes } = SPACES[recipe.space];
  const joints = [...recipe.links.map(({ joint }) => joint), recipe.closure].filter(Boolean);
  const left = joints.reduce((count, type) => count - removes[type], freedoms * recipe.links.length);
  if (left < (recipe.driver && recipe.analysis !== 'kinematics' ? 2 : 1)) return undefined;
  const dice = new Dice(recipe.seed);
  for (let count = 0; count < ATTEMPTS; count++) {
    const draft = attempt(recipe, dice, left);
    if (draft) return draft;
  }
  return undefined;
}

function recipesIn(space, { analysis = 'dynamics', conservative = false, loop }) {
  const { tree, closures } = SPACES[space];
  const body = fc.constantFrom('rigid', 'rigid', 'rigid', 'rigid', 'particle', 'massless');
  const forces = conservative ? ['spring', 'torsion'] : Object.keys(FORCES);
  const maybe = (values, freq) => fc.option(fc.constantFrom(...values), { nil: undefined, freq });
  return fc.record({
    analysis: fc.constant(analysis),
    conservative: fc.constant(conservative),
    space: fc.constant(space),
    links: fc.array(fc.record({ joint: fc.constantFrom(...tree), body }), {
      minLength: 1,
      maxLength: space === 'sphere' || loop ? 4 : 3,
    }),
    closure: loop ? fc.constantFrom(...closures) : maybe(closures, 5),
    doubled: fc.constantFrom(false, false, false, space !== 'sphere'),
    driver: conservative ? fc.constant(undefined) : maybe(Object.keys(COORDINATES), 2),
    forces: fc.subarray(forces),
    seed: fc.noShrink(fc.integer({ min: 1e6, max: 2e9 })),
  });
}

/** Recipes for `build`, in the given `spaces` or in all of them, and of which `where` holds. */
export function recipes({ spaces = ['space', ...Object.keys(SPACES)], where = () => true, ...kind } = {}) {
  const all = fc.oneof(...spaces.map((space) => recipesIn(space, kind)));
  return fc.noBias(all).filter((recipe) => where(recipe) && build(recipe) !== undefined);
}
