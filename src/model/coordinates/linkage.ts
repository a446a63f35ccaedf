/** Bodies and joints in their coordinates: the joints' equations, and the quantities that expressions can name. */
import { dependsOn, type Scalar } from '../../expr/graph.js';
import { add, apply, cos, dot, mul, sin, sub } from '../../expr/scalar.js';
import { minus, type Vector } from '../../expr/vector.js';
import { keepsAxesParallel } from '../../format/joint-types.js';
import type { Body } from '../elements/bodies.js';
import type { Joint, JointFrame } from '../elements/joint-frames.js';
import { jointEquations, type JointEquation } from '../elements/joints.js';
import { POSITION } from '../tags.js';
import type { Coordinates, Row } from './coordinates.js';
import type { Guess } from './guess.js';
import type { Layout } from './layout.js';
import { carryFrame, carryPoint, carryVector, relativePoses, spinAbout, type Pose } from './pose.js';
import { coordinateAxis, nearestTurn } from './rotation.js';
import { addWrenches, NO_WRENCH, scaleWrench, type Wrench } from './spatial-algebra.js';
import { treesOf, type Tree } from './tree.js';

/** A joint's equations, in the axes of `base` or else in the global ones. */
interface JointConstraint {
  base?: Pose;
  rows: { equation: JointEquation; row: Row }[];
}

export class Linkage {
  /** Cosines between vectors that a joint keeps parallel. Its equations allow −1, but only 1 is meant. */
  readonly alignments: Scalar[] = [];
  /** The joints that are not built into the coordinates. */
  readonly constrained: Joint[];
  readonly trees: Tree[];
  private readonly constraints = new Map<Joint, JointConstraint>();
  private readonly angles = new Map<Joint | Body, Scalar>();

  constructor(
    readonly layout: Layout,
    joints: readonly Joint[],
    private readonly coordinates: Coordinates,
    private readonly guess: Guess,
  ) {
    this.constrained = joints.filter((joint) => !layout.builtIn.has(joint));
    for (const joint of this.constrained) this.constrain(joint);
    const loaded = [...layout.builtIn.values()].filter(({ joint }) => layout.options.loaded?.has(joint.name));
    this.trees = treesOf(layout.poses, coordinates, new Set(loaded.map(({ child }) => child.body)));
  }

  /** In the global frame, as are the joint's frames below. */
  point(body: Body, local: Vector): Vector {
    return carryPoint(this.layout.pose(body), local);
  }

  frames({ ends }: Joint): JointFrame[] {
    return ends.map((end) => carryFrame(this.layout.pose(end.body), end));
  }

  travel(joint: Joint): Scalar {
    const coordinate = this.layout.jointCoordinates.travels.get(joint.name);
    if (coordinate) return coordinate;
    const [first, second] = this.frames(joint);
    return dot(first.axis, minus(second.point, first.point));
  }

  /** The cosine and sine of the joint's angle. */
  private jointHeading(joint: Joint): [Scalar, Scalar] {
    const [first, second] = this.frames(joint);
    return [dot(first.normal, second.normal), dot(first.binormal, second.normal)];
  }

  jointAngle(joint: Joint): Scalar {
    const angle =
      this.knownAngle(joint) ??
      this.countTurns(joint.name, this.jointHeading(joint), this.guess.jointAngle(joint));
    this.angles.set(joint, angle);
    return angle;
  }

  /** The joint's angle without adding a coordinate, and so perhaps without its whole turns. */
  wrappedAngle(joint: Joint): Scalar {
    const known = this.knownAngle(joint);
    if (known !== undefined) return known;
    const [cosine, sine] = this.jointHeading(joint);
    return apply('atan2', sine, cosine);
  }

  bodyAngle(body: Body): Scalar {
    const angle = this.angles.get(body) ?? this.spinAngle(body) ?? this.heading(body);
    this.angles.set(body, angle);
    return angle;
  }

  /** The reaction of a constrained joint on its second body, about that body's point and in global axes. */
  fromMultipliers(joint: Joint): Wrench {
    const { base, rows = [] } = this.constraints.get(joint) ?? {};
    const shares = rows.map(({ equation, row }) => scaleWrench(row.multiplier, equation));
    const { force, torque } = scaleWrench(-1, shares.reduce(addWrenches, NO_WRENCH));
    return base ? { force: carryVector(base, force), torque: carryVector(base, torque) } : { force, torque };
  }

  private knownAngle(joint: Joint): Scalar | undefined {
    const { angles } = this.layout.jointCoordinates;
    return this.angles.get(joint) ?? angles.get(joint.name) ?? this.spinDifference(joint);
  }

  private constrain(joint: Joint): void {
    const { coordinates, layout } = this;
    const [a, b] = joint.ends.map(({ body }) => layout.pose(body));
    const { base, poses } = relativePoses(a, b);
    const [first, second] = joint.ends.map((end, i) => carryFrame(poses[i], end));
    const rows = jointEquations(joint, first, second).flatMap((equation) => {
      const scale = equation.unit === 'length' ? coordinates.length : 1;
      const alwaysHolds = typeof equation.value === 'number' && Math.abs(equation.value) <= 1e-14 * scale;
      if (alwaysHolds && !layout.options.loadsLeavePlane) return [];
      return [{ equation, row: coordinates.row(joint.name, 'joint', equation.value, scale) }];
    });
    this.constraints.set(joint, { base, rows });
    if (rows.length > 0) coordinates.constraints.push(rows.map(({ row }) => row));
    const cosines = [
      keepsAxesParallel(joint) ? dot(first.axis, second.axis) : 1,
      joint.rotation === 'none' ? dot(first.normal, second.normal) : 1,
    ];
    this.alignments.push(...cosines.filter((cosine) => dependsOn(cosine, POSITION)));
  }

  /** Where both bodies turn about the joint's axis alone, its angle is the difference of theirs. */
  private spinDifference(joint: Joint): Scalar | undefined {
    const [first, second] = joint.ends;
    const axis = coordinateAxis(first.axis);
    const [from, to] = joint.ends.map(({ body }) => spinAbout(this.layout.pose(body), axis));
    if (axis === undefined || from === undefined || to === undefined) return undefined;
    if (!this.guess.knowsTurn(joint)) return undefined;
    const offset = apply('atan2', dot(first.binormal, second.normal), dot(first.normal, second.normal));
    return this.withTurns(add(mul(first.axis[axis], sub(to, from)), offset), this.guess.jointAngle(joint));
  }

  /** The body's angle, if it turns about z alone. */
  spinAngle(body: Body): Scalar | undefined {
    const angle = spinAbout(this.layout.pose(body), 2);
    return angle === undefined ? undefined : this.withTurns(angle, this.guess.bodyAngle(body, 2));
  }

  private withTurns(angle: Scalar, near: number): Scalar {
    const start = this.layout.atStart(angle);
    return add(angle, nearestTurn(start, near) - start);
  }

  private heading(body: Body): Scalar {
    const { local, lead } = this.guess.pointer(body, 2);
    const [x, y] = carryVector(this.layout.pose(body), local);
    return this.countTurns(body.name, lead === 0 ? [x, y] : [y, mul(-1, x)], this.guess.bodyAngle(body, 2));
  }

  /** An angle that counts whole turns is one more coordinate θ, without mass, tied to the direction (x, y). */
  private countTurns(owner: string, [x, y]: [Scalar, Scalar], near: number): Scalar {
    const { coordinates } = this;
    const start = nearestTurn(Math.atan2(this.layout.atStart(y), this.layout.atStart(x)), near);
    const { q } = coordinates.add(`${owner}.angle`, 'angle', start);
    const sine = sub(mul(y, cos(q)), mul(x, sin(q)));
    this.alignments.push(add(mul(x, cos(q)), mul(y, sin(q))));
    coordinates.constraints.push([coordinates.row(owner, 'internal', sine, 1)]);
    return q;
  }
}
