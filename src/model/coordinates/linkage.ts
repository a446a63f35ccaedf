/** Bodies and joints in their coordinates: the joints' equations, and the quantities that expressions can name. */
import { dependsOn, type Scalar } from '../../expr/graph.js';
import { add, apply, cos, dot, mul, sin, sub } from '../../expr/scalar.js';
import { evaluator, type NumericEvaluator } from '../../expr/substitute.js';
import { minus, plus, times, ZERO, type Vector } from '../../expr/vector.js';
import type { Body } from '../elements/bodies.js';
import type { Coordinates, Row } from './coordinates.js';
import type { Guess } from './guess.js';
import { keepsAxesParallel } from '../../format/joint-types.js';
import type { Frame, Joint } from '../elements/joint-frames.js';
import { jointEquations, type JointEquation } from '../elements/joints.js';
import type { Layout } from './layout.js';
import { globalFrame, pointOf, spinAbout } from './pose.js';
import { coordinateAxis, nearestTurn, turn } from './rotation.js';
import { POSITION } from '../tags.js';

export class Linkage {
  /** Cosines between vectors that a joint keeps parallel. Its equations allow −1, but only 1 is meant. */
  readonly alignments: Scalar[] = [];
  /** The joints whose force or torque some expression reads. */
  readonly loaded = new Set<Joint>();
  private readonly equations = new Map<Joint, { equation: JointEquation; row: Row }[]>();
  private readonly angles = new Map<Joint | Body, Scalar>();
  private readonly atStart: NumericEvaluator;

  constructor(
    readonly layout: Layout,
    joints: readonly Joint[],
    private readonly coordinates: Coordinates,
    private readonly guess: Guess,
  ) {
    this.atStart = evaluator({
      get: (x) => (x.tags === POSITION ? coordinates.of(x).start : guess.nominal(x)),
    });
    for (const joint of joints) if (!layout.builtIn.has(joint)) this.constrain(joint);
  }

  point(body: Body, local: Vector): Vector {
    return pointOf(this.layout.pose(body), local);
  }

  frames({ ends }: Joint): Frame[] {
    return ends.map((end) => globalFrame(this.layout.pose(end.body), end));
  }

  travel(joint: Joint): Scalar {
    const [first, second] = this.frames(joint);
    return this.layout.builtIn.get(joint) ?? dot(first.axis, minus(second.point, first.point));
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
    const [cosine, sine] = this.jointHeading(joint);
    return this.knownAngle(joint) ?? apply('atan2', sine, cosine);
  }

  bodyAngle(body: Body): Scalar {
    const angle = this.angles.get(body) ?? this.spinAngle(body) ?? this.heading(body);
    this.angles.set(body, angle);
    return angle;
  }

  /** The reaction on the second body at its point, from the joint's multipliers. */
  reaction(joint: Joint, kind: 'force' | 'torque'): Vector {
    this.loaded.add(joint);
    const shares = (this.equations.get(joint) ?? []).map(({ equation, row }) =>
      times(row.multiplier, equation[kind]),
    );
    return times(-1, shares.reduce(plus, ZERO));
  }

  private knownAngle(joint: Joint): Scalar | undefined {
    return this.angles.get(joint) ?? this.layout.builtIn.get(joint) ?? this.spinDifference(joint);
  }

  private constrain(joint: Joint): void {
    const { coordinates } = this;
    const [first, second] = this.frames(joint);
    const rows = jointEquations(joint, first, second).flatMap((equation) => {
      const scale = equation.unit === 'length' ? coordinates.length : 1;
      const alwaysHolds = typeof equation.value === 'number' && Math.abs(equation.value) <= 1e-14 * scale;
      return alwaysHolds
        ? []
        : [{ equation, row: coordinates.row(joint.name, 'joint', equation.value, scale) }];
    });
    this.equations.set(joint, rows);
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
    const offset = apply('atan2', dot(first.binormal, second.normal), dot(first.normal, second.normal));
    return this.withTurns(add(mul(first.axis[axis], sub(to, from)), offset), this.guess.jointAngle(joint));
  }

  /** The body's angle, if it turns about z alone. */
  spinAngle(body: Body): Scalar | undefined {
    const angle = spinAbout(this.layout.pose(body), 2);
    return angle === undefined ? undefined : this.withTurns(angle, this.guess.bodyAngle(body, 2));
  }

  private withTurns(angle: Scalar, near: number): Scalar {
    const start = this.atStart(angle);
    return add(angle, nearestTurn(start, near) - start);
  }

  private heading(body: Body): Scalar {
    const { local, lead } = this.guess.pointer(body, 2);
    const [x, y] = turn(this.layout.pose(body).matrix, local);
    return this.countTurns(body.name, lead === 0 ? [x, y] : [y, mul(-1, x)], this.guess.bodyAngle(body, 2));
  }

  /** An angle that counts whole turns is one more coordinate θ, without mass, tied to the direction (x, y). */
  private countTurns(owner: string, [x, y]: [Scalar, Scalar], near: number): Scalar {
    const { coordinates } = this;
    const start = nearestTurn(Math.atan2(this.atStart(y), this.atStart(x)), near);
    const { q } = coordinates.add(`${owner}.angle`, 'angle', start);
    const sine = sub(mul(y, cos(q)), mul(x, sin(q)));
    this.alignments.push(add(mul(x, cos(q)), mul(y, sin(q))));
    coordinates.constraints.push([coordinates.row(owner, 'internal', sine, 1)]);
    return q;
  }
}
