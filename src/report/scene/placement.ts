/** Where the parts of one problem are during one run. All that goes into a scene is found from this. */
import type { Syntax } from '../../expr/syntax.js';
import { JOINT_TYPES } from '../../format/joint-types.js';
import type { PairJointSpec, PointReference, Quantity, Spec, VectorQuantity } from '../../format/spec.js';
import { boundingBox, distance, toLocal } from '../../linalg/geometry.js';
import type { Start } from '../../problem/trace.js';
import type { BodyState, MotionEvent, Pose, Series, Vector3 } from '../../problem/types.js';
import { expressionText, memberOf } from '../expressions.js';
import { GROUND, isWeld, ORIGIN, type Anchor } from './scene.js';

/** The value of an expression of parameters, or undefined if it is not one. */
export type Constant = (expression: string) => number | Vector3 | undefined;

export interface Motion extends Pick<Series, 't' | 'poses' | 'signals'> {
  events: readonly MotionEvent[];
}

export const AT_REST: Pose = { position: ORIGIN, orientation: [1, 0, 0, 0] };

export class Placement {
  /** The bodies, with the ground first. */
  readonly names: string[];
  /** Welded bodies with no mass and no extent, such as a robot's tool frames. They come last, and are not drawn. */
  readonly markers: Set<string>;
  readonly configurations: Pose[][];
  /** The configuration of `state`, which an equilibrium or a steady cycle need not start from. */
  readonly assembled: Pose[];

  /** `state`, `motion` and `constant` must be for the same parameter values. */
  constructor(
    readonly spec: Spec,
    readonly state: NonNullable<Start['state']>,
    readonly motion: Motion,
    readonly constant: Constant,
  ) {
    const welded = [...spec.joints.keys()].flatMap((name) => {
      const joint = this.placedJoint(name);
      return joint && isWeld(JOINT_TYPES[joint.type]) ? joint.between.map(({ body }) => body) : [];
    });
    const isMarker = ({ mass, points }: BodyState): boolean =>
      mass === 0 && distance(...boundingBox(Object.values(points))) === 0;
    this.markers = new Set(welded.filter((name) => name !== 'ground' && isMarker(state.bodies[name])));
    const moving = [...[...spec.bodies.keys()].filter((name) => !this.markers.has(name)), ...this.markers];
    this.names = ['ground', ...moving];
    this.configurations = motion.t.map((_, i) => [AT_REST, ...moving.map((name) => motion.poses[name][i])]);
    this.assembled = [AT_REST, ...moving.map((name) => state.bodies[name])];
  }

  anchor({ body, point }: PointReference): Anchor {
    if (body === 'ground') return { body: GROUND, point: this.state.ground[point] ?? ORIGIN };
    const assembled = this.state.bodies[body];
    return { body: this.names.indexOf(body), point: toLocal(assembled, assembled.points[point]) };
  }

  /** The point that an expression names, if it is `body.point`. */
  pointOf(node: Syntax | undefined): Anchor | undefined {
    const [body, point] = (node && memberOf(node)) ?? ['', ''];
    const points = body === 'ground' ? this.state.ground : this.state.bodies[body]?.points;
    return Object.hasOwn(points ?? {}, point) ? this.anchor({ body, point }) : undefined;
  }

  /** The two points of `distance(a, b)` or `norm(a - b)`. */
  endsOfDistance(node: Syntax): [Anchor, Anchor] | undefined {
    if (node.kind !== 'call') return undefined;
    const [inner] = node.args;
    const isDifference = inner?.kind === 'chain' && inner.rest.length === 1 && inner.rest[0].operator === '-';
    const sides = node.name === 'norm' && isDifference ? [inner.first, inner.rest[0].operand] : [];
    const [a, b] = (node.name === 'distance' ? node.args : sides).map((side) => this.pointOf(side));
    return a && b && [a, b];
  }

  number(quantity: Quantity): number {
    const value = typeof quantity === 'number' ? quantity : this.constant(quantity);
    return typeof value === 'number' ? value : NaN;
  }

  vector(quantity: VectorQuantity): Vector3 | undefined {
    const value = this.constant(expressionText(quantity));
    return typeof value === 'object' ? value : undefined;
  }

  /** Undefined for an equation, and for a joint that ties no points together. */
  placedJoint(name: string): PairJointSpec | undefined {
    const joint = this.spec.joints.get(name);
    return joint && joint.type !== 'equation' && JOINT_TYPES[joint.type].translation !== 'any'
      ? joint
      : undefined;
  }
}
