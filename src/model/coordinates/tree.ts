/**
 * The dynamics of bodies that hang on one root, by recursion in body frames. The recursive Newton-Euler algorithm
 * gives the generalized forces that a motion needs, and the composite rigid body algorithm gives the mass matrix
 * (Featherstone, Rigid Body Dynamics Algorithms, 2008, sections 5.3 and 6.2). The first takes a fixed number of
 * operations for each body, and it is the only one that derivatives go through.
 */
import type { Node, Scalar } from '../../expr/graph.js';
import { add, mul, neg, sub } from '../../expr/scalar.js';
import { AXES, cross, plus, times, vector, ZERO, type Vector } from '../../expr/vector.js';
import type { MatrixEntry } from '../../kernel/map-definition.js';
import type { Body } from '../elements/bodies.js';
import type { Coordinates } from './coordinates.js';
import { linksOf, type Link } from './links.js';
import type { Pose } from './pose.js';
import { turn, turnBack, type Matrix } from './rotation.js';
import { addInertias, addWrenches, momentum, placeInertia, placeWrench } from './spatial-algebra.js';
import { power, shiftWrench, type SpatialInertia, type Wrench } from './spatial-algebra.js';

/** In the link's axes. */
interface LinkMotion {
  omega: Vector;
  alpha: Vector;
  /** That of the origin, less gravity. */
  acceleration: Vector;
  /** What a point's acceleration gains with its distance r from the origin: r → α × r + ω × (ω × r). */
  gradient: Matrix;
}

function linkMotion(omega: Vector, alpha: Vector, acceleration: Vector): LinkMotion {
  const product = (i: number, j: number): Scalar => mul(omega[i % 3], omega[j % 3]);
  const entry = (i: number, j: number): Scalar => {
    if (i === j) return neg(add(product(i + 1, i + 1), product(i + 2, i + 2)));
    return ((j + 1) % 3 === i ? add : sub)(product(i, j), alpha[3 - i - j]);
  };
  return { omega, alpha, acceleration, gradient: AXES.map((_, j) => vector((i) => entry(i, j))) };
}

/** The Newton-Euler equations, about the link's origin. */
function inertialWrench({ center, inertia }: Link, motion: LinkMotion): Wrench {
  const { mass, moment, tensor } = inertia;
  const { omega, alpha, gradient } = motion;
  const acceleration = plus(motion.acceleration, turn(gradient, center));
  const spinning = plus(turn(tensor, alpha), cross(omega, turn(tensor, omega)));
  const force = plus(times(mass, acceleration), turn(gradient, moment));
  return shiftWrench({ force, torque: plus(spinning, cross(moment, acceleration)) }, center);
}

export class Tree {
  /** Each parent comes before its children. */
  readonly bodies: Body[];
  private builtLinks?: Link[];

  constructor(
    private readonly poses: ReadonlyMap<Body, Pose>,
    private readonly keptApart: ReadonlySet<Body>,
    private readonly coordinates: Coordinates,
  ) {
    this.bodies = [...poses.keys()];
  }

  get coordinateCount(): number {
    return this.links.reduce((count, { twists }) => count + twists.size, 0);
  }

  /** A tree of one body seldom needs them. */
  private get links(): Link[] {
    return (this.builtLinks ??= linksOf(this.poses, this.keptApart, this.coordinates));
  }

  /** For the first body of each link, the wrench that moves it and all beyond it, in its axes and about its anchor. */
  wrenches(gravity: Vector): Map<Body, Wrench> {
    const motions = new Map<Link | undefined, LinkMotion>();
    motions.set(undefined, linkMotion(ZERO, ZERO, times(-1, gravity)));
    const wrenches = new Map<Body, Wrench>();
    for (const link of this.links) {
      const motion = this.motionOf(link, motions.get(link.parent) as LinkMotion);
      motions.set(link, motion);
      wrenches.set(link.body, inertialWrench(link, motion));
    }
    for (const link of this.links.toReversed()) {
      if (!link.parent) continue;
      const passed = placeWrench(link.placement, wrenches.get(link.body) as Wrench);
      wrenches.set(link.parent.body, addWrenches(wrenches.get(link.parent.body) as Wrench, passed));
    }
    return wrenches;
  }

  /** M q̈ and the forces of velocities and weights, keyed by the coordinates' accelerations. */
  generalizedForces(gravity: Vector): Map<Node, Scalar> {
    const wrenches = this.wrenches(gravity);
    const forces = this.links.flatMap(({ body, twists }) =>
      [...twists].map(([a, twist]): [Node, Scalar] => [a, power(wrenches.get(body) as Wrench, twist)]),
    );
    return new Map(forces);
  }

  /** One triangle of M. Two coordinates are coupled only if one lies on the other's path to the root. */
  massMatrix(): MatrixEntry[] {
    const composites = new Map(
      this.links.map((link) => [link, placeInertia({ matrix: AXES, offset: link.center }, link.inertia)]),
    );
    const entries: MatrixEntry[] = [];
    for (const link of this.links.toReversed()) {
      const composite = composites.get(link) as SpatialInertia;
      const twists = [...link.twists];
      twists.forEach(([column, twist], index) => {
        let wrench = momentum(composite, twist);
        for (let at: Link | undefined = link; at; at = at.parent) {
          for (const [row, along] of at === link ? twists.slice(index) : at.twists) {
            entries.push({ row, column, value: power(wrench, along) });
          }
          if (at.parent) wrench = placeWrench(at.placement, wrench);
        }
      });
      const { parent } = link;
      if (!parent) continue;
      composites.set(
        parent,
        addInertias(composites.get(parent) as SpatialInertia, placeInertia(link.placement, composite)),
      );
    }
    return entries.filter(({ value }) => value !== 0);
  }

  private motionOf({ placement: { matrix, offset }, relativeOmega }: Link, parent: LinkMotion): LinkMotion {
    const { coordinates } = this;
    const sliding = coordinates.derVector(offset);
    const relative = plus(coordinates.derVector(sliding), cross(parent.omega, times(2, sliding)));
    const acceleration = plus(plus(parent.acceleration, turn(parent.gradient, offset)), relative);
    const carried = turnBack(matrix, parent.omega);
    const gained = plus(cross(carried, relativeOmega), coordinates.derVector(relativeOmega));
    const alpha = plus(turnBack(matrix, parent.alpha), gained);
    return linkMotion(plus(carried, relativeOmega), alpha, turnBack(matrix, acceleration));
  }
}

/** One tree for each pose without a mount. */
export function treesOf(
  poses: ReadonlyMap<Body, Pose>,
  coordinates: Coordinates,
  keptApart: ReadonlySet<Body>,
): Tree[] {
  const groups = new Map<Pose, Map<Body, Pose>>();
  for (const [body, pose] of poses) {
    const group = (pose.mount && groups.get(pose.mount.parent)) ?? new Map<Body, Pose>();
    groups.set(pose, group.set(body, pose));
  }
  return [...new Set(groups.values())].map((group) => new Tree(group, keptApart, coordinates));
}
