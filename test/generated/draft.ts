/**
 * A mechanism under construction. Bodies are placed first and everything else is fitted to them, so a state that
 * satisfies the joints is known. The definition gets only rough guesses of it.
 */
import { add, cross, inverse, multiply, norm, rotate, scale, subtract, turn, ZERO } from './vectors.js';

const PARAMETER_SHARE = 0.2;

/** Clears the rounding noise that would hide an exact zero or one. */
const tidy = (v) => v.map((entry) => Number(entry.toFixed(14)) + 0);

export class Draft {
  definition = {
    parameters: {},
    ground: { points: {} },
    bodies: {},
    joints: {},
    drivers: {},
    forces: {},
    initial: {},
  };
  states = { ground: { position: ZERO, orientation: [1, 0, 0, 0] } };
  bodies = [];
  joints = [];
  drivers = [];
  forces = [];

  /** `analysis` is its type. A `conservative` mechanism has nothing that adds or takes energy. */
  constructor(
    readonly space,
    readonly dice,
    readonly analysis,
    readonly conservative,
  ) {
    this.gravity = tidy(space.offset(dice, 3));
    this.definition.gravity = this.varyVector('gravity', this.gravity);
  }

  /** The text for a number: now and then a new design variable, whose name starts with its `role`. */
  vary(role, value, share = PARAMETER_SHARE) {
    if (!this.dice.chance(share)) return value;
    const name = `${role}${Object.keys(this.definition.parameters).length}`;
    this.definition.parameters[name] = { value };
    return name;
  }

  varyVector(role, v, varies = this.space.varies) {
    return v.map((entry, i) => (varies[i] ? this.vary(role, entry, PARAMETER_SHARE / 2) : entry));
  }

  /** A factor of an expression. */
  term(role, value) {
    return `(${this.vary(role, value)})`;
  }

  /** `kind` is `rigid`, `particle` (no inertia) or `massless`. */
  addBody(position, kind) {
    const { dice, space } = this;
    const name = `body${this.bodies.length}`;
    const moments = [0, 1, 2].map(() => dice.between(0.12, 0.2));
    const products = [0, 1, 2].map(() => (space.symmetric ? 0 : dice.around(0.015)));
    const body = {
      name,
      mass: kind === 'massless' ? 0 : dice.between(0.5, 2),
      inertia: scale([...moments, ...products], kind === 'rigid' ? 1 : 0),
      center: { body: name, local: tidy(space.offset(dice, 0.2)), text: `${name}.center` },
    };
    const written = (role, value) => value && this.vary(role, value);
    this.bodies.push(body);
    this.states[name] = { position, orientation: space.orientation(dice) };
    this.definition.bodies[name] = {
      mass: written('mass', body.mass),
      inertia: body.inertia.map((entry) => written('inertia', entry)),
      center: this.varyVector('center', body.center.local),
      points: {},
      ...this.roughGuess(this.states[name]),
    };
    return name;
  }

  roughGuess({ position, orientation }) {
    const { dice, space } = this;
    const guess = tidy(multiply(turn(space.hinge(dice), dice.around(0.05)), orientation));
    const [e0, ...axis] = guess;
    const angle = this.vary('guess', 2 * Math.atan2(norm(axis), e0));
    const forms = [scale(guess, 1.5), { axis, angle }];
    if (axis[0] === 0 && axis[1] === 0) forms.push(`${Math.sign(axis[2])} * ${angle}`);
    return {
      position: this.varyVector('guess', tidy(add(position, space.offset(dice, 0.04)))),
      orientation: dice.pick(forms),
    };
  }

  /** Names a global position as a point of a body. */
  addPoint(body, at, varies = this.space.varies) {
    const { points } = body === 'ground' ? this.definition.ground : this.definition.bodies[body];
    const name = `p${Object.keys(points).length}`;
    const local = this.toLocal(body, subtract(at, this.states[body].position));
    points[name] = this.varyVector('point', local, varies);
    return { body, local, text: `${body}.${name}` };
  }

  anyPoint(body = this.anyBody()) {
    return this.addPoint(body, add(this.states[body].position, this.space.offset(this.dice, 0.5)));
  }

  anyBody() {
    return this.dice.pick(this.bodies).name;
  }

  /** The ground, or a body other than this one. */
  otherThan(body) {
    return this.dice.pick(Object.keys(this.states).filter((name) => name !== body));
  }

  toLocal(body, v) {
    return tidy(rotate(inverse(this.states[body].orientation), v));
  }

  /** The text for a global direction in a body's frame. It is not a unit vector. A plane's normal never varies. */
  writeAxis(body, direction, exact) {
    const { normal, varies } = this.space;
    const local = scale(this.toLocal(body, direction), this.dice.pick([0.5, 1, 2]));
    if (exact || (normal && norm(cross(direction, normal)) < 1e-9)) return local;
    return this.varyVector('axis', local, normal ? varies : [true, true, true]);
  }
}
