/**
 * Chooses the coordinates. Going out from the ground, each body takes the first of these that applies:
 *
 * - `joints`: one coordinate for the revolute or prismatic joint that it hangs on, or none for a fixed one;
 * - `planar`: two positions and an angle, where a joint holds it in the mechanism's plane;
 * - `spatial`: three positions and four Euler parameters.
 *
 * Each choice follows from the joints alone, so it holds for all parameter values and all loads.
 */
import { dependsOn, type Node, type Scalar } from '../../expr/graph.js';
import { add, dot, mul, square, sub, sum } from '../../expr/scalar.js';
import { evaluator } from '../../expr/substitute.js';
import { AXIS_NAMES, plus, times, vector, ZERO, type Vector } from '../../expr/vector.js';
import { GROUND, type Body } from '../elements/bodies.js';
import type { Coordinate, Coordinates } from './coordinates.js';
import type { Guess } from './guess.js';
import { hasAngle, hasTravel, turnsInPlane } from '../../format/joint-types.js';
import type { Joint, JointEnd } from '../elements/joint-frames.js';
import {
  pointOf,
  spinAbout,
  spinning,
  tumbling,
  turnedBy,
  UPRIGHT,
  type Orientation,
  type Pose,
} from './pose.js';
import { coordinateAxis, eulerAbout, eulerOf, mapEuler, matrixAbout, turn, turnBack } from './rotation.js';
import { POSITION } from '../tags.js';

export type LayoutKind = 'joints' | 'planar' | 'spatial';

/** A deeper chain of joint coordinates has a dense mass matrix, which costs more than the constraints it saves. */
const MAX_DEPTH = 6;

/** A joint, seen from the body that is already placed. */
interface Link {
  joint: Joint;
  parent: JointEnd;
  child: JointEnd;
  /** 1 if the child is the joint's second body, and else −1. */
  sense: number;
}

const same = (a: Vector, b: Vector): boolean => a.every((x, i) => x === b[i]);
const isAligned = ({ parent, child }: Link): boolean =>
  same(parent.axis, child.axis) && same(parent.normal, child.normal);
const isNumeric = ({ axis, normal }: JointEnd): boolean =>
  [...axis, ...normal].every((x) => typeof x === 'number');

export class Layout {
  readonly poses = new Map<Body, Pose>();
  /** The joints that the coordinates satisfy by themselves, with their angle or travel if it is a coordinate. */
  readonly builtIn = new Map<Joint, Scalar | undefined>();
  /** The coordinate axis that a planar mechanism would turn about. */
  readonly normal: number;
  private readonly depths = new Map<Body, number>();
  private readonly links = new Map<Body, Link[]>();

  constructor(
    readonly kind: LayoutKind,
    bodies: readonly Body[],
    joints: readonly Joint[],
    private readonly coordinates: Coordinates,
    private readonly guess: Guess,
  ) {
    const hinge = joints.find(turnsInPlane);
    this.normal = (hinge && coordinateAxis(hinge.ends[0].axis)) ?? 2;
    for (const body of bodies) this.links.set(body, []);
    for (const joint of joints) {
      const [first, second] = joint.ends;
      this.links.get(first.body)?.push({ joint, parent: first, child: second, sense: 1 });
      this.links.get(second.body)?.push({ joint, parent: second, child: first, sense: -1 });
    }
    for (const body of bodies) {
      if (this.poses.has(body)) continue;
      this.poses.set(
        body,
        body.name === GROUND ? { ...UPRIGHT, anchor: { local: ZERO, global: ZERO } } : this.spatial(body),
      );
      if (kind !== 'spatial') this.spread(body);
    }
  }

  pose(body: Body): Pose {
    return this.poses.get(body) as Pose;
  }

  /** Whether every body keeps to the plane. */
  get isPlanar(): boolean {
    return [...this.poses.values()].every((pose) => this.isInPlane(pose));
  }

  private isInPlane(pose: Pose): boolean {
    return (
      spinAbout(pose, this.normal) !== undefined && !dependsOn(pose.anchor.global[this.normal], POSITION)
    );
  }

  private spread(root: Body): void {
    const queue = [root];
    for (const body of queue) {
      for (const link of this.links.get(body) ?? []) {
        if (this.poses.has(link.child.body)) continue;
        const pose = this.hung(link) ?? this.planar(link);
        if (!pose) continue;
        this.poses.set(link.child.body, pose);
        queue.push(link.child.body);
      }
    }
  }

  private spatial(body: Body): Pose {
    const { coordinates } = this;
    const center = vector((i) => this.centerCoordinate(body, i));
    const [e0, e1, e2, e3] = this.guess
      .orientation(body)
      .map((start, i) => coordinates.add(`${body.name}.e${i}`, 'euler', start as number).q);
    const excess = sub(sum([e0, e1, e2, e3].map(square)), 1);
    coordinates.constraints.push([coordinates.row(body.name, 'internal', excess, 2)]);
    return { ...tumbling([e0, e1, e2, e3], coordinates), anchor: { local: body.center, global: center } };
  }

  private planar(link: Link): Pose | undefined {
    const { normal } = this;
    const { joint, parent, child } = link;
    const isHeld = turnsInPlane(joint)
      ? coordinateAxis(parent.axis) === normal && same(parent.axis, child.axis)
      : joint.rotation === 'none' && isAligned(link) && (!hasTravel(joint) || parent.axis[normal] === 0);
    const base = this.pose(parent.body);
    if (!isHeld || !this.isInPlane(base)) return undefined;
    const { body } = child;
    const height = add(pointOf(base, parent.point)[normal], sub(body.center[normal], child.point[normal]));
    const center = vector((i) => (i === normal ? height : this.centerCoordinate(body, i)));
    return { ...this.ownSpin(body, normal), anchor: { local: body.center, global: center } };
  }

  private hung(link: Link): Pose | undefined {
    const { joint, parent, child, sense } = link;
    const depth = (this.depths.get(parent.body) ?? 0) + (hasAngle(joint) || hasTravel(joint) ? 1 : 0);
    const isSimple = joint.rotation === 'none' || (hasAngle(joint) && !hasTravel(joint));
    const isKnown = isAligned(link) || (isNumeric(parent) && isNumeric(child));
    if (this.kind !== 'joints' || !isSimple || !isKnown || depth > MAX_DEPTH) return undefined;
    this.depths.set(child.body, depth);
    this.builtIn.set(joint, undefined);

    const base = this.pose(parent.body);
    const travel = hasTravel(joint) ? this.jointCoordinate(joint, 'travel').q : 0;
    const global = pointOf(base, plus(parent.point, times(mul(sense, travel), parent.axis)));
    const orientation = hasAngle(joint) ? this.hinged(base, link) : this.carried(base, link);
    return { ...this.signedAsGuessed(orientation, child.body), anchor: { local: child.point, global } };
  }

  private hinged(base: Orientation, link: Link): Orientation {
    const { joint, parent, child, sense } = link;
    const axis = coordinateAxis(parent.axis);
    if (axis !== undefined && spinAbout(base, axis) !== undefined && same(parent.axis, child.axis)) {
      return this.ownSpin(child.body, axis);
    }
    const { q, v } = this.jointCoordinate(joint, 'angle');
    const about = times(sense, parent.axis);
    return this.carried(turnedBy(base, eulerAbout(about, q), matrixAbout(about, q), times(v, about)), link);
  }

  /** Lines the child's joint frame up with the parent's. */
  private carried(base: Orientation, link: Link): Orientation {
    if (isAligned(link)) return base;
    const [from, to] = [link.child, link.parent].map(({ normal, binormal, axis }) => [
      normal,
      binormal,
      axis,
    ]);
    const matrix = UPRIGHT.matrix.map((x) => turn(to, turnBack(from, x)));
    return turnedBy(base, eulerOf(matrix), matrix);
  }

  private ownSpin(body: Body, axis: number): Orientation {
    const name = axis === 2 ? `${body.name}.angle` : `${body.name}.angle.${AXIS_NAMES[axis]}`;
    const { q } = this.coordinates.add(name, 'angle', this.guess.bodyAngle(body, axis));
    return this.signedAsGuessed(spinning(axis, q, this.coordinates), body);
  }

  /** e and −e are the same rotation. Users see the sign, so it follows the guess as it does in spatial coordinates. */
  private signedAsGuessed(orientation: Orientation, body: Body): Orientation {
    const atStart = evaluator({ get: (variable) => this.startOf(variable) });
    const sign = atStart(dot(orientation.euler, this.guess.orientation(body))) < 0 ? -1 : 1;
    return { ...orientation, euler: mapEuler(orientation.euler, (e) => mul(sign, e)) };
  }

  private startOf(variable: Node): number {
    return variable.tags === POSITION ? this.coordinates.of(variable).start : this.guess.nominal(variable);
  }

  private jointCoordinate(joint: Joint, quantity: 'angle' | 'travel'): Coordinate {
    const start = quantity === 'angle' ? this.guess.jointAngle(joint) : this.guess.travel(joint);
    const coordinate = this.coordinates.add(
      `${joint.name}.${quantity}`,
      quantity === 'angle' ? 'angle' : 'length',
      start,
    );
    this.builtIn.set(joint, coordinate.q);
    return coordinate;
  }

  private centerCoordinate(body: Body, axis: number): Node {
    const start = this.guess.point(body, body.center)[axis] as number;
    return this.coordinates.add(`${body.name}.center.${AXIS_NAMES[axis]}`, 'length', start).q;
  }
}
