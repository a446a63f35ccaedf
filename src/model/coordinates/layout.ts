/**
 * Chooses the coordinates. Going out from the ground, each body takes the first of these that applies:
 *
 * - `joints`: the freedoms of the joint that it hangs on;
 * - `planar`: two positions and an angle, where a joint holds it in the mechanism's plane;
 * - `spatial`: three positions and four Euler parameters.
 *
 * Each choice holds for all parameter values and all loads.
 */
import { dependsOn, type Node } from '../../expr/graph.js';
import { add, dot, mul, sub } from '../../expr/scalar.js';
import { evaluator, type NumericEvaluator } from '../../expr/substitute.js';
import { AXIS_NAMES, minus, vector, ZERO } from '../../expr/vector.js';
import { hasTravel, turnsInPlane } from '../../format/joint-types.js';
import { GROUND, type Body } from '../elements/bodies.js';
import type { Joint } from '../elements/joint-frames.js';
import { jointEquations } from '../elements/joints.js';
import { POSITION, VIRTUAL } from '../tags.js';
import type { Coordinates } from './coordinates.js';
import type { Guess } from './guess.js';
import { hasKnownFrames, isAligned, JointCoordinates, same } from './joint-coordinates.js';
import { pointOf, spinAbout, spinning, turnedBy, UPRIGHT, type Orientation, type Pose } from './pose.js';
import { compose, coordinateAxis, inverse, mapEuler } from './rotation.js';
import { SpanningTree, type Edge } from './spanning-tree.js';

export type LayoutKind = 'joints' | 'planar' | 'spatial';

export interface LayoutOptions {
  /** The first kind of coordinates to try. */
  kind: LayoutKind;
  /** The names of the joints whose reactions are read. */
  loaded?: ReadonlySet<string>;
  /** Whether reactions may act across a plane of motion, so that the equations across it must be kept. */
  loadsLeavePlane?: boolean;
}

/**
 * Up to this depth, hinges in a plane take their bodies' own angles, which make the shortest equations. A path that
 * is too long for joint coordinates is cut into trees of this depth.
 */
const SHALLOW = 6;
/** A joint's equations may be this far from holding at the guess, over their scales, for the joint to count as closed. */
const NEARLY_CLOSED = 0.1;

const isAtRest = ({ anchor, euler }: Pose): boolean =>
  ![...anchor.global, ...euler].some((x) => dependsOn(x, POSITION));

export class Layout {
  /** Each parent comes before its children. */
  readonly poses = new Map<Body, Pose>();
  /** The joints that the coordinates satisfy by themselves, in the same order. */
  readonly builtIn = new Map<Joint, Edge>();
  readonly jointCoordinates: JointCoordinates;
  /** The coordinate axis that a planar mechanism would turn about. */
  readonly normal: number;
  /** The value of an expression of positions at the start of the coordinates. */
  readonly atStart: NumericEvaluator;
  /** While these are set, `pose` gives them in place of the true poses (see reactions.ts). */
  displaced?: ReadonlyMap<Body, Pose>;
  private readonly tree: SpanningTree;
  private readonly depths = new Map<Body, number>();

  constructor(
    readonly options: LayoutOptions,
    bodies: readonly Body[],
    joints: readonly Joint[],
    private readonly coordinates: Coordinates,
    private readonly guess: Guess,
  ) {
    const hinge = joints.find(turnsInPlane);
    this.normal = (hinge && coordinateAxis(hinge.ends[0].axis)) ?? 2;
    this.atStart = evaluator({ get: (variable) => this.startOf(variable) });
    this.jointCoordinates = new JointCoordinates(coordinates, guess);
    this.tree = new SpanningTree(bodies, options.kind === 'spatial' ? [] : joints);
    this.tree.grow(
      (body) => this.poses.set(body, this.root(body)),
      (edge) => this.attach(edge),
    );
  }

  pose(body: Body): Pose {
    return this.displaced?.get(body) ?? (this.poses.get(body) as Pose);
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

  private root(body: Body): Pose {
    if (body.name === GROUND) return { ...UPRIGHT, anchor: { local: ZERO, global: ZERO } };
    const center = vector((i) => this.centerCoordinate(body, i));
    const orientation = this.jointCoordinates.eulerParameters(body.name, body, this.guess.orientation(body));
    return { ...orientation, anchor: { local: body.center, global: center } };
  }

  private attach(edge: Edge): boolean {
    const isHeld = this.isHeldInPlane(edge);
    // Planar coordinates are exactly the freedoms of a planar joint.
    const hangs = !(isHeld && edge.freedoms === 3) && this.mayHang(edge);
    if (hangs || isHeld) this.poses.set(edge.child.body, hangs ? this.hung(edge) : this.planar(edge));
    return hangs || isHeld;
  }

  private isHeldInPlane(edge: Edge): boolean {
    const { normal } = this;
    const { joint, parent, child } = edge;
    const keepsPlane = turnsInPlane(joint)
      ? coordinateAxis(parent.axis) === normal && same(parent.axis, child.axis)
      : joint.rotation === 'none' && isAligned(edge) && (!hasTravel(joint) || parent.axis[normal] === 0);
    return keepsPlane && !this.options.loadsLeavePlane && this.isInPlane(this.pose(parent.body));
  }

  private planar({ parent, child }: Edge): Pose {
    const { normal } = this;
    const { body } = child;
    const level = pointOf(this.pose(parent.body), parent.point)[normal];
    const height = add(level, sub(body.center[normal], child.point[normal]));
    const center = vector((i) => (i === normal ? height : this.centerCoordinate(body, i)));
    return { ...this.ownSpin(body, normal), anchor: { local: body.center, global: center } };
  }

  private mayHang(edge: Edge): boolean {
    if (this.options.kind !== 'joints' || edge.joint.isReleasable || !hasKnownFrames(edge)) return false;
    if (this.tree.onLongPath.has(edge.child.body)) return edge.freedoms <= 1 && this.depthOf(edge) <= SHALLOW;
    // Hanging a body discards its guessed position, which may be all that says which way a loop closes.
    return edge.freedoms <= 1 || !this.tree.hasLoops || this.isClosedAtGuess(edge.joint);
  }

  private depthOf({ parent, freedoms }: Edge): number {
    return (this.depths.get(parent.body) ?? 0) + freedoms;
  }

  private isClosedAtGuess(joint: Joint): boolean {
    const [first, second] = joint.ends.map((end) => this.guess.frame(end));
    return jointEquations(joint, first, second).every(
      ({ value, unit }) =>
        Math.abs(value as number) < NEARLY_CLOSED * (unit === 'length' ? this.coordinates.length : 1),
    );
  }

  /** The body is a root itself where its absolute pose is as short an expression as its relative one. */
  private hung(edge: Edge): Pose {
    const { joint, parent, child } = edge;
    const depth = this.depthOf(edge);
    this.depths.set(child.body, depth);
    this.builtIn.set(joint, edge);

    const base = this.pose(parent.body);
    const point = this.jointCoordinates.point(edge);
    const anchor = { local: child.point, global: pointOf(base, point) };
    const axis =
      joint.rotation === 'aboutAxis' && same(parent.axis, child.axis)
        ? coordinateAxis(parent.axis)
        : undefined;
    const isShallow = !base.mount && depth <= SHALLOW;
    if (isShallow && axis !== undefined && spinAbout(base, axis) !== undefined) {
      return { ...this.ownSpin(child.body, axis), anchor };
    }
    const rotation = joint.rotation === 'any' ? this.ball(edge) : this.jointCoordinates.rotation(edge);
    const orientation = this.signedAsGuessed(turnedBy(base, rotation), child.body);
    if (isAtRest(base) || (isShallow && orientation.spin)) return { ...orientation, anchor };
    const offsetInParent = minus(point, base.anchor.local);
    return { ...orientation, anchor, mount: { parent: base, offsetInParent, rotation } };
  }

  /** On a parent that never turns from the global axes, the joint's Euler parameters are the body's. */
  private ball({ joint, parent, child: { body } }: Edge): Orientation {
    const { euler } = this.pose(parent.body);
    const start = compose(inverse(mapEuler(euler, this.atStart)), this.guess.orientation(body));
    return this.jointCoordinates.ball(euler[0] === 1 ? body.name : joint.name, body, start);
  }

  private ownSpin(body: Body, axis: number): Orientation {
    const name = axis === 2 ? `${body.name}.angle` : `${body.name}.angle.${AXIS_NAMES[axis]}`;
    const { q } = this.coordinates.add(name, 'angle', this.guess.bodyAngle(body, axis));
    return this.signedAsGuessed(spinning(axis, q, this.coordinates), body);
  }

  /** e and −e are the same rotation. Users see the sign, so it follows the guess as it does in spatial coordinates. */
  private signedAsGuessed(orientation: Orientation, body: Body): Orientation {
    const sign = dot(orientation.euler.map(this.atStart), this.guess.orientation(body)) as number;
    return { ...orientation, euler: mapEuler(orientation.euler, (e) => mul(sign < 0 ? -1 : 1, e)) };
  }

  private startOf(variable: Node): number {
    if (variable.tags === POSITION) return this.coordinates.of(variable).start;
    return variable.tags === VIRTUAL ? 0 : this.guess.nominal(variable);
  }

  private centerCoordinate(body: Body, axis: number): Node {
    const start = this.guess.point(body, body.center)[axis] as number;
    return this.coordinates.add(`${body.name}.center.${AXIS_NAMES[axis]}`, 'length', start).q;
  }
}
