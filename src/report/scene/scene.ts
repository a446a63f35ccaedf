/** A mechanism and its motion as plain data: all that the drawing and the 3D view need. */
import type { Pose, Vector3 } from '../../problem/types.js';
import type { PairJointSpec } from '../../format/spec.js';
import { blend, toGlobal } from '../../linalg/geometry.js';

/** The index of the ground in `Scene.bodies` and in a configuration. */
export const GROUND = 0;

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
}

export interface SceneJoint {
  name: string;
  type: PairJointSpec['type'];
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
}

export interface SceneSpring {
  name: string;
  ends: [Anchor, Anchor];
  hasCoil: boolean;
  hasCylinder: boolean;
}

export interface SceneLoad {
  name: string;
  type: 'force' | 'torque';
  at: Anchor;
  /** A global unit vector, or zero if the direction changes. */
  direction: Vector3;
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

export interface Scene {
  t: number[];
  /** For each instant, the pose of each body. */
  configurations: Pose[][];
  bodies: SceneBody[];
  joints: SceneJoint[];
  springs: SceneSpring[];
  loads: SceneLoad[];
  ground: GroundPoint[];
  /** The points that outputs and the objective speak of. */
  traces: { name: string; at: Anchor }[];
  /** Where the objective wants those points to be. */
  targets: Vector3[];
  gravity: Vector3;
  /** The view square on to the plane of motion, if there is one. */
  plane?: View;
}

/** Where `time` falls among increasing times: the index before it, and the share of the way to the next. */
export function locateTime(t: readonly number[], time: number): { index: number; share: number } {
  const index = Math.max(
    0,
    t.findLastIndex((each) => each <= time),
  );
  const span = t[index + 1] - t[index];
  return { index, share: span > 0 ? Math.max(0, (time - t[index]) / span) : 0 };
}

export function configurationAt({ t, configurations }: Scene, time: number): Pose[] {
  const { index, share } = locateTime(t, time);
  return share === 0
    ? configurations[index]
    : configurations[index].map((pose, i) => blend(pose, configurations[index + 1][i], share));
}

export function position(poses: readonly Pose[], { body, point }: Anchor): Vector3 {
  return toGlobal(poses[body], point);
}

export function pathOf(scene: Pick<Scene, 'configurations'>, anchor: Anchor): Vector3[] {
  return scene.configurations.map((poses) => position(poses, anchor));
}

export function outlineAnchors({ bodies }: Pick<Scene, 'bodies'>): Anchor[] {
  return bodies.flatMap(({ outline }, body) => outline.map((point) => ({ body, point })));
}

/** Every place that something in the scene reaches. */
export function reach(scene: Scene): Vector3[] {
  const rails = scene.joints.flatMap(({ first, rail = [] }) => rail.map((point) => ({ ...first, point })));
  const moving = [...outlineAnchors(scene), ...rails].flatMap((anchor) => pathOf(scene, anchor));
  return [...moving, ...scene.ground.map(({ point }) => point), ...scene.targets];
}
