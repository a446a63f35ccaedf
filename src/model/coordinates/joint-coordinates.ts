/** The motion that a joint allows, in coordinates of its own, so that its equations hold by themselves. */
import type { Node, Scalar } from '../../expr/graph.js';
import { add, apply, div, dot, mul, square, sub, sum } from '../../expr/scalar.js';
import { AXES, plus, times, vector, ZERO, type Vector } from '../../expr/vector.js';
import type { Body } from '../elements/bodies.js';
import type { JointEnd } from '../elements/joint-frames.js';
import type { Coordinates } from './coordinates.js';
import type { Guess } from './guess.js';
import { fromEuler, hinged, turnedBy, UPRIGHT, type Orientation } from './pose.js';
import { coordinateAxis, eulerOf, turn, turnBack, type Euler, type Matrix } from './rotation.js';
import type { Edge } from './spanning-tree.js';

/** An entry of a constant rotation matrix this near to 0 or ±1 differs from it by rounding alone. */
const ROUNDING = 1e-15;

export const same = (a: Vector, b: Vector): boolean => a.every((x, i) => x === b[i]);

export function isAligned({ parent, child }: Edge): boolean {
  return same(parent.axis, child.axis) && same(parent.normal, child.normal);
}

/** The Euler parameters of the rotation between the joint's two frames can be found only from numbers. */
export function hasKnownFrames(edge: Edge): boolean {
  const { joint, parent, child } = edge;
  const isNumeric = [parent, child].every(({ axis, normal }) =>
    [...axis, ...normal].every((x) => typeof x === 'number'),
  );
  return isNumeric || (isAligned(edge) && joint.rotation !== 'axesCrossed');
}

const axesOf = ({ normal, binormal, axis }: JointEnd): Matrix => [normal, binormal, axis];

/** The constant rotation that takes one set of axes to another. Exact zeros and ones fold away in all that follows. */
function aligning(from: Matrix, to: Matrix): Orientation {
  const exact = (x: number): number => (Math.abs(x - Math.round(x)) < ROUNDING ? Math.round(x) + 0 : x);
  const columns = AXES.map((x) => turn(to, turnBack(from, x)));
  const matrix = columns.map((column) => vector((i) => exact(column[i] as number)));
  return { euler: eulerOf(matrix), matrix, omegaInBody: ZERO };
}

function alignment(edge: Edge): Orientation {
  return isAligned(edge) ? UPRIGHT : aligning(axesOf(edge.child), axesOf(edge.parent));
}

export class JointCoordinates {
  /** The angle and the travel of each joint that has one as a coordinate, by the joint's name. */
  readonly angles = new Map<string, Node>();
  readonly travels = new Map<string, Node>();

  constructor(
    private readonly coordinates: Coordinates,
    private readonly guess: Guess,
  ) {}

  /** The child's point in the parent's frame. */
  point({ joint, parent, child, sense }: Edge): Vector {
    if (joint.translation === 'none') return parent.point;
    if (joint.translation === 'alongAxis') {
      const { q } = this.coordinates.add(`${joint.name}.travel`, 'length', this.guess.travel(joint));
      this.travels.set(joint.name, q);
      return plus(parent.point, times(mul(sense, q), parent.axis));
    }
    const [from, to] = [parent, child].map((end) => this.guess.frame(end));
    const slides = (['normal', 'binormal'] as const).map((key, i) => {
      const start = sub(dot(from[key], to.point), dot(from[key], from.point)) as number;
      return times(this.coordinates.add(`${joint.name}.travel${i + 1}`, 'length', start).q, parent[key]);
    });
    return slides.reduce(plus, parent.point);
  }

  /** The child's rotation relative to the parent, for any joint but a ball. */
  rotation(edge: Edge): Orientation {
    if (edge.joint.rotation === 'none') return alignment(edge);
    return edge.joint.rotation === 'aboutAxis' ? this.hinge(edge) : this.universal(edge);
  }

  /** Four Euler parameters, and the equation that keeps them of unit length. */
  eulerParameters(owner: string, body: Body, start: Euler): Orientation {
    const { coordinates } = this;
    const [e0, e1, e2, e3] = start.map((e, i) => coordinates.add(`${owner}.e${i}`, 'euler', e as number).q);
    const excess = sub(sum([e0, e1, e2, e3].map(square)), 1);
    coordinates.constraints.push([coordinates.row(body.name, 'internal', excess, 2)]);
    return fromEuler([e0, e1, e2, e3], coordinates);
  }

  /** The recursion over a tree needs an orthogonal matrix also where a stage of a step has left |e| = 1. */
  ball(owner: string, body: Body, start: Euler): Orientation {
    const rotation = this.eulerParameters(owner, body, start);
    const scale = div(1, sum(rotation.euler.map(square)));
    return { ...rotation, matrix: rotation.matrix.map((column) => times(scale, column)) };
  }

  private hinge(edge: Edge): Orientation {
    const { joint, parent, child, sense } = edge;
    const { q } = this.coordinates.add(`${joint.name}.angle`, 'angle', this.guess.jointAngle(joint));
    this.angles.set(joint.name, q);
    const about = (end: JointEnd): Orientation => hinged(times(sense, end.axis), q, this.coordinates);
    // The two orders give the same rotation, which is shorter where its axis is a coordinate axis.
    const axis = coordinateAxis(child.axis);
    if (axis === undefined) return turnedBy(about(parent), alignment(edge));
    const rotation = turnedBy(alignment(edge), about(child));
    if (!same(parent.axis, child.axis)) return rotation;
    const offset = apply('atan2', dot(child.binormal, parent.normal), dot(child.normal, parent.normal));
    return { ...rotation, spin: { axis, angle: mul(child.axis[axis], add(mul(sense, q), offset)) } };
  }

  /** A turn about the parent's axis, and then one about the child's, which at zero lies along the parent's normal. */
  private universal({ joint, parent, child }: Edge): Orientation {
    const [a, b] = [parent, child].map((end) => this.guess.frame(end));
    const turnAbout = (end: JointEnd, index: number, sine: Scalar, cosine: Scalar): Orientation => {
      const start = Math.atan2(sine as number, cosine as number);
      const { q } = this.coordinates.add(`${joint.name}.angle${index}`, 'angle', start);
      return hinged(end.axis, q, this.coordinates);
    };
    const first = turnAbout(parent, 1, dot(a.binormal, b.axis), dot(a.normal, b.axis));
    const second = turnAbout(child, 2, dot(b.normal, a.axis), dot(b.binormal, a.axis));
    const crossing = aligning(axesOf(child), [parent.binormal, parent.axis, parent.normal]);
    return turnedBy(turnedBy(first, crossing), second);
  }
}
