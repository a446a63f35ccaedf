/** A robot as both formats describe it: a tree of links in a drawn pose, with constraints that close loops. */
import type { Diagnostic } from '../errors.js';
import { type Pose, rotate, subtract, times, type Vector3 } from '../linalg/geometry.js';
import type { Inertial } from './inertia.js';
import { about, IDENTITY, UNTURNED } from './rotation.js';
import type { Place } from './xml.js';

export interface Robot {
  name?: string;
  gravity: Vector3;
  /** The world, and then the others, each after its parent. */
  links: Link[];
  loops: Loop[];
  couplings: Coupling[];
  warnings: Diagnostic[];
}

export interface Link {
  name?: string;
  /** Only the world has none. */
  parent?: Link;
  /** In the parent's frame, as drawn. */
  pose: Pose;
  inertial: Inertial;
  /** Each joint is carried by those before it. A link with none is welded to its parent. */
  joints: Joint[];
  /** The name that the file gives to that weld. */
  weldName?: string;
  points: [name: string, point: Vector3][];
  /** The share of its weight that a force at its centre of mass carries. */
  buoyancy?: number;
}

/** Its point and its axis are in the frame of its link. Angles are radians. */
export interface Joint {
  name?: string;
  place: Place;
  type: 'hinge' | 'slide' | 'ball' | 'planar' | 'free';
  point: Vector3;
  axis: Vector3;
  /** The joint's value in the drawn pose. */
  drawnAt: number;
  /** Its value where its spring is slack. */
  slackAt: number;
  /** The coefficients of x, x² and x³. */
  stiffness: number[];
  /** The coefficients of v, v |v| and v³. */
  damping: number[];
  armature: number;
  friction: number;
  limits?: [number, number];
}

/** The points of the two frames coincide, and in a weld so do their axes. */
export interface Loop {
  name?: string;
  place: Place;
  isWeld: boolean;
  ends: [LoopEnd, LoopEnd];
}

export interface LoopEnd {
  link: Link;
  /** In the link's frame. */
  frame: Pose;
}

/** y − y₀ = Σ cᵢ (x − x₀)ⁱ, for the values y of the follower and x of the leader, which are y₀ and x₀ as drawn. */
export interface Coupling {
  name: string;
  follower: Joint;
  leader?: Joint;
  coefficients: number[];
}

export function plainJoint(type: Joint['type'], place: Place): Joint {
  const passive = { slackAt: 0, stiffness: [], damping: [], armature: 0, friction: 0 };
  return { type, place, point: [0, 0, 0], axis: [0, 0, 1], drawnAt: 0, ...passive };
}

export function hasOneValue({ type }: Joint): boolean {
  return type === 'hinge' || type === 'slide';
}

/** How a link has moved from its drawn pose, in its own frame, when a hinge or a slide has this value. */
export function displacement({ type, point, axis, drawnAt }: Joint, value = drawnAt): Pose {
  if (type === 'slide') return { position: times(axis, value - drawnAt), orientation: UNTURNED };
  if (type !== 'hinge') return IDENTITY;
  const orientation = about(axis, value - drawnAt);
  return { position: subtract(point, rotate(orientation, point)), orientation };
}

/** The link, its parent, and so on up to the world. */
export function ancestry(link: Link): Link[] {
  const chain = [];
  for (let next: Link | undefined = link; next !== undefined; next = next.parent) chain.push(next);
  return chain;
}
