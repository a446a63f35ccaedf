/** The guessed poses as numbers, with the whole turns of each angle. */
import { dot } from '../../expr/scalar.js';
import type { NumericEvaluator } from '../../expr/substitute.js';
import { AXES, cross, minus, plus, times, vector, ZERO, type Vector } from '../../expr/vector.js';
import { GROUND, type Body } from '../elements/bodies.js';
import { guessed, type Joint, type JointEnd, type JointFrame } from '../elements/joint-frames.js';
import { mapEuler, nearestTurn, type Euler } from './rotation.js';

export class Guess {
  /** The whole turns that `initial` and the drivers add to each body's guess, as an axis times an angle. */
  private readonly windings = new Map<Body, Vector>();
  private readonly wanted = new Map<Joint, number>();

  /** `hasPoints` says that the problem has points under `guess`. */
  constructor(
    readonly nominal: NumericEvaluator,
    private readonly hasPoints: boolean,
  ) {}

  orientation(body: Body): Euler {
    return mapEuler(body.guess.orientation, this.nominal);
  }

  point(body: Body, local: Vector): Vector {
    return plus(this.numbers(body.guess.position), guessed(body, local, this.nominal));
  }

  /** In the global frame. */
  frame(end: JointEnd): JointFrame {
    const [normal, axis] = [this.direction(end, 'normal'), this.direction(end, 'axis')];
    return { point: this.point(end.body, end.point), normal, binormal: cross(axis, normal), axis };
  }

  /** The body vector whose heading about a global axis is the body's angle: the next axis, unless that stands upright. */
  pointer(body: Body, axis: number): { local: Vector; lead: number } {
    const next = AXES[(axis + 1) % 3];
    const isUpright = Math.abs(this.nominal(guessed(body, next, this.nominal)[axis])) > 0.9;
    return isUpright ? { local: AXES[(axis + 2) % 3], lead: Math.PI / 2 } : { local: next, lead: 0 };
  }

  bodyAngle(body: Body, axis: number): number {
    const { local, lead } = this.pointer(body, axis);
    const direction = guessed(body, local, this.nominal).map(this.nominal);
    const heading = Math.atan2(direction[(axis + 2) % 3], direction[(axis + 1) % 3]) - lead;
    return nearestTurn(heading, this.nominal(this.turnedOf(body)[axis]));
  }

  jointAngle(joint: Joint): number {
    const [first, second] = joint.ends;
    const axis = this.direction(first, 'axis');
    const [from, to] = [this.direction(first, 'normal'), this.direction(second, 'normal')];
    const angle = Math.atan2(this.nominal(dot(cross(axis, from), to)), this.nominal(dot(from, to)));
    const countsTurns = joint.ends.every(({ body }) => body.guess.countsTurns);
    const [before, after] = joint.ends.map(({ body }) =>
      countsTurns ? this.turnedOf(body) : this.windingOf(body),
    );
    const relative = dot(axis, minus(after, before));
    return nearestTurn(angle, this.wanted.get(joint) ?? this.nominal(relative));
  }

  /**
   * Whether the joint's angle starts in the right turn if each body's does. Points may put two bodies on opposite
   * sides of ±π, which would wind the hinge between them.
   */
  knowsTurn({ ends }: Joint): boolean {
    const bodies = ends.map(({ body }) => body);
    const isStated = bodies.every(({ guess }) => guess.sources.orientation === 'stated');
    return !this.hasPoints || isStated || bodies.some(({ name }) => name === GROUND);
  }

  travel({ ends: [first, second] }: Joint): number {
    const gap = minus(this.point(second.body, second.point), this.point(first.body, first.point));
    return this.nominal(dot(this.direction(first, 'axis'), gap));
  }

  /** Adds whole turns to the guess, so that reaching this angle does not wind the mechanism round. */
  windBody(body: Body, angle: number): void {
    const now = this.bodyAngle(body, 2);
    this.wind(body, AXES[2], nearestTurn(now, angle) - now);
  }

  windJoint(joint: Joint, angle: number): void {
    const [first, second] = joint.ends;
    const now = this.jointAngle(joint);
    const turns = nearestTurn(now, angle) - now;
    const axis = this.direction(first, 'axis');
    if (second.body.name === GROUND) this.wind(first.body, axis, -turns);
    else this.wind(second.body, axis, turns);
    this.wanted.set(joint, angle);
  }

  private wind(body: Body, axis: Vector, angle: number): void {
    this.windings.set(body, plus(this.windingOf(body), times(angle, axis)));
  }

  private turnedOf(body: Body): Vector {
    return plus(this.numbers(body.guess.turned), this.windingOf(body));
  }

  private windingOf(body: Body): Vector {
    return this.windings.get(body) ?? ZERO;
  }

  private direction(end: JointEnd, key: 'axis' | 'normal'): Vector {
    return guessed(end.body, end[key], this.nominal);
  }

  private numbers(v: Vector): Vector {
    return vector((i) => this.nominal(v[i]));
  }
}
