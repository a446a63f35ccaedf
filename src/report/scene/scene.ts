/** A mechanism and its motion as plain data: all that the drawing and the 3D view need. */
import type { Pose, Vector3 } from '../../problem/types.js';
import type { JointMotion } from '../../format/joint-types.js';

/** The index of the ground in `Scene.bodies` and in a configuration. */
export const GROUND = 0;
export const ORIGIN: Vector3 = [0, 0, 0];

/** A point in the frame of the body with this index. */
export interface Anchor {
  body: number;
  point: Vector3;
}

export interface SceneBody {
  name: string;
  /** Distinct points in the body's frame, which its outline goes round. */
  outline: Vector3[];
  /** The centre of mass, if the body has mass. */
  center?: Vector3;
  /** Whether it is only a named frame, which is not drawn. */
  isMarker?: boolean;
  /** For a body on bushings: the corners of the uniform block that has its mass and its moments of inertia. */
  block?: Vector3[];
}

export interface SceneJoint extends JointMotion {
  name: string;
  /** The ground, or the body that carries the rail, comes first. */
  first: Anchor;
  second: Anchor;
  /** In the first body's frame. */
  axis: Vector3;
  /** For a sliding joint: the ends of the stretch that is used, in the first body's frame. */
  rail?: [Vector3, Vector3];
  /** For a joint that a driver moves: 1 if it sets off with the axis, and −1 if against it. */
  drive?: number;
  hasTorsion: boolean;
  /** The time at which it lets go. */
  releasedAt?: number;
}

export interface SceneSpring extends SceneTie {
  hasCoil: boolean;
  hasCylinder: boolean;
}

/** An element that is drawn between two points. */
export interface SceneTie {
  name: string;
  ends: [Anchor, Anchor];
}

/** A flat surface or a stop, in the frame of the body that carries it. */
export interface SceneStop {
  name: string;
  body: number;
  /** Of the part of the surface to draw. A stop has one. */
  corners: Vector3[];
  /** Toward the side on which things may be. */
  normal: Vector3;
  /** By how many half-widths of a link it stands back, so that the symbol which meets it just touches. */
  clearance: number;
  /** For a stop on an angle, the joint's place. */
  pivot?: Vector3;
}

export interface SceneContacts {
  stops: SceneStop[];
  ropes: (SceneTie & { length: number })[];
  /** Discs or balls of a true size. */
  rounds: { name: string; at: Anchor; radius: number }[];
  /** The points of contacts whose shape is not known. */
  touches: { name: string; at: Anchor }[];
}

export interface SceneCam {
  name: string;
  axle: Anchor;
  follower: Anchor;
  /** The path of the follower's point, in the cam's frame. */
  pitch: Vector3[];
  /** Whether the run shows a whole turn of it. */
  isWhole: boolean;
}

export interface SceneLoad {
  name: string;
  type: 'force' | 'torque';
  at: Anchor;
  /** A unit vector in the frame of the body `frame`, or zero if the direction is not known. */
  direction: Vector3;
  frame: number;
  /** Dry friction is drawn as the pads of a brake, and any other load as an arrow. */
  isFriction?: boolean;
}

export interface GroundPoint {
  name: string;
  point: Vector3;
  /** What holds on to it. */
  holds?: 'joint' | 'spring';
  /** The mean of the unit vectors toward what it holds. */
  toward: Vector3;
}

/** Unit vectors to the right and up in a picture. */
export interface View {
  right: Vector3;
  up: Vector3;
}

export interface Scene extends SceneContacts {
  /** The time of a jump comes twice. */
  t: number[];
  /** Whether the motion goes on from its end as from its start. */
  repeats: boolean;
  /** For each instant, the pose of each body. */
  configurations: Pose[][];
  bodies: SceneBody[];
  joints: SceneJoint[];
  springs: SceneSpring[];
  bushings: SceneTie[];
  cams: SceneCam[];
  loads: SceneLoad[];
  /** The elements that do not hold, or at which the run failed. */
  faults: SceneTie[];
  ground: GroundPoint[];
  /** The points that outputs and the objective speak of. */
  traces: { name: string; at: Anchor }[];
  /** Where the objective wants those points to be. */
  targets: Vector3[];
  gravity: Vector3;
  /** The view square on to the plane of motion, if there is one. */
  plane?: View;
  /** The places that the machine itself reaches, if something that it throws goes much farther. */
  closeUp?: Vector3[];
}

/** Half the size of each symbol, in half-widths of a link. */
export const HALF_SIZE = { link: 1, disc: 2.6, block: 3.2 };

/** Every n-th item, so that no more than `most` are left. */
export function everyNth<Item>(items: readonly Item[], most: number): Item[] {
  const stride = Math.ceil(items.length / most);
  return items.filter((_, i) => i % stride === 0);
}

export function cornersOf(low: Vector3, high: Vector3): Vector3[] {
  return Array.from(
    { length: 8 },
    (_, corner) => low.map((x, axis) => (corner & (1 << axis) ? high[axis] : x)) as Vector3,
  );
}

export function isHinge({ translation, rotation }: JointMotion): boolean {
  return translation === 'none' && rotation === 'aboutAxis';
}

export function isWeld({ translation, rotation }: JointMotion): boolean {
  return translation === 'none' && rotation === 'none';
}

/** Whether a body is drawn as the block of a sliding joint. */
export function isBlock({ joints }: Pick<Scene, 'joints'>, body: number): boolean {
  return joints.some(({ rail, second }) => rail && second.body === body);
}

export function holdsAt({ releasedAt = Infinity }: SceneJoint, time: number): boolean {
  return time <= releasedAt;
}
