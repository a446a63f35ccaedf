/**
 * The dynamics of bodies that hang on one root, by recursion in body frames. The recursive Newton-Euler algorithm
 * gives the generalized forces that a motion needs, and the composite rigid body algorithm gives the mass matrix
 * (Featherstone, Rigid Body Dynamics Algorithms, 2008, sections 5.3 and 6.2). The first takes a fixed number of
 * operations for each body, and it is the only one that derivatives go through.
 */
import { partialBy } from '../../expr/derivative.js';
import { tagsOf, variablesIn, type Node, type Scalar } from '../../expr/graph.js';
import { add, mul, neg, sub } from '../../expr/scalar.js';
import { AXES, cross, minus, plus, times, vector, ZERO, type Vector } from '../../expr/vector.js';
import type { MatrixEntry } from '../../kernel/map-definition.js';
import type { Body } from '../elements/bodies.js';
import { POSITION, VELOCITY } from '../tags.js';
import type { Coordinates } from './coordinates.js';
import type { Pose } from './pose.js';
import { turn, turnBack, type Matrix } from './rotation.js';
import { addInertias, addWrenches, IN_PLACE, momentum, placeInertia } from './spatial-algebra.js';
import { placePlacement, placeWrench, power, shiftWrench } from './spatial-algebra.js';
import type { Placement, SpatialInertia, Twist, Wrench } from './spatial-algebra.js';

/** Bodies that move as one. Its frame has the axes of the first, and that body's anchor as origin. */
interface Link extends Placement {
  body: Body;
  /** The placement and the angular velocity are relative to the parent, and for the root to the ground. */
  parent?: Link;
  relativeOmega: Vector;
  /** The first body's centre of mass. About it, a mass that is a parameter enters few expressions. */
  center: Vector;
  /** About `center`. */
  inertia: SpatialInertia;
  /** For each coordinate that moves it relative to the parent, the twist at unit rate, keyed by its acceleration. */
  twists: Map<Node, Twist>;
}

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
  readonly bodies: Body[] = [];
  private readonly links: Link[] = [];
  private readonly places = new Map<Pose, { link: Link; placement: Placement }>();

  constructor(private readonly coordinates: Coordinates) {}

  get coordinateCount(): number {
    return this.links.reduce((count, { twists }) => count + twists.size, 0);
  }

  /** A body that is fixed to its parent joins the parent's link, unless it is to be kept apart. */
  add(body: Body, pose: Pose, isKeptApart: boolean): void {
    this.bodies.push(body);
    const center = minus(body.center, pose.anchor.local);
    const inertia = { mass: body.mass, moment: ZERO, tensor: body.inertia };
    const { mount } = pose;
    const base = mount && this.places.get(mount.parent);
    const { matrix, omegaInBody } = mount?.rotation ?? pose;
    const own = { matrix, offset: mount?.offsetInParent ?? pose.anchor.global };
    const placement = base ? placePlacement(base.placement, own) : own;
    if (base && !isKeptApart && !(tagsOf([...matrix.flat(), ...own.offset]) & POSITION)) {
      const offset = minus(plus(placement.offset, turn(placement.matrix, center)), base.link.center);
      base.link.inertia = addInertias(base.link.inertia, placeInertia({ ...placement, offset }, inertia));
      this.places.set(pose, { link: base.link, placement });
      return;
    }
    const twists = this.twistsOf(own, omegaInBody);
    const link = {
      ...placement,
      body,
      parent: base?.link,
      relativeOmega: omegaInBody,
      center,
      inertia,
      twists,
    };
    this.links.push(link);
    this.places.set(pose, { link, placement: IN_PLACE });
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
      const passed = placeWrench(link, wrenches.get(link.body) as Wrench);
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
          if (at.parent) wrench = placeWrench(at, wrench);
        }
      });
      const { parent } = link;
      if (!parent) continue;
      composites.set(
        parent,
        addInertias(composites.get(parent) as SpatialInertia, placeInertia(link, composite)),
      );
    }
    return entries.filter(({ value }) => value !== 0);
  }

  private twistsOf({ matrix, offset }: Placement, omega: Vector): Link['twists'] {
    const velocity = this.coordinates.derVector(offset);
    const twists = variablesIn([...velocity, ...omega], VELOCITY).map((v): [Node, Twist] => {
      const [x, y, z, ...angular] = partialBy(v).all([...velocity, ...omega]);
      const twist = { linear: turnBack(matrix, [x, y, z]), angular: vector((i) => angular[i]) };
      return [this.coordinates.of(v).a, twist];
    });
    return new Map(twists);
  }

  private motionOf({ matrix, offset, relativeOmega }: Link, parent: LinkMotion): LinkMotion {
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
  const trees = new Map<Pose, Tree>();
  for (const [body, pose] of poses) {
    const tree = (pose.mount && trees.get(pose.mount.parent)) ?? new Tree(coordinates);
    tree.add(body, pose, keptApart.has(body));
    trees.set(pose, tree);
  }
  return [...new Set(trees.values())];
}
