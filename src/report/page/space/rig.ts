/** A group of solids for each body, and the means to attach others. `u` is the radius of a link. */
import * as three from 'three';
import { distance, mean, subtract } from '../../../linalg/geometry.js';
import type { Pose, Vector3 } from '../../../problem/types.js';
import { GHOST } from '../../drawing/look.js';
import { configurationAt, position } from '../../scene/places.js';
import { holdsAt, type Anchor, type Scene, type SceneJoint } from '../../scene/scene.js';
import { aim } from './solids.js';

export const STEEL = '#c9d1d9';
export const BASE = '#8794a1';

export class Rig {
  readonly root = new three.Group();
  readonly bodies: three.Group[];
  /** They move what no single body carries. */
  readonly followers: ((poses: Pose[], time: number) => void)[] = [];

  constructor(
    readonly scene: Scene,
    readonly u: number,
    readonly isGhost: boolean,
  ) {
    this.bodies = scene.bodies.map(() => new three.Group());
    this.root.add(...this.bodies);
  }

  pose(time: number): void {
    const poses = configurationAt(this.scene, time);
    poses.forEach(({ position: origin, orientation: [e0, e1, e2, e3] }, i) => {
      this.bodies[i].position.set(...origin);
      this.bodies[i].quaternion.set(e1, e2, e3, e0);
    });
    for (const follow of this.followers) follow(poses, time);
  }

  /** What `build` adds is hidden once the joint has let go. */
  whileHolding(joint: SceneJoint, build: () => void): void {
    const groups = [this.root, ...this.bodies];
    const counts = groups.map(({ children }) => children.length);
    build();
    if (joint.releasedAt === undefined) return;
    const added = groups.flatMap(({ children }, i) => children.slice(counts[i]));
    this.followers.push((_, time) => added.forEach((object) => (object.visible = holdsAt(joint, time))));
  }

  solid(color: string, shapes: three.BufferGeometry[], opacity: number = 1): three.Group {
    const look = this.isGhost ? { color: GHOST, opacity: 0.35 * opacity } : { color, opacity };
    const transparent = look.opacity < 1;
    const material = new three.MeshPhongMaterial({
      ...look,
      transparent,
      depthWrite: !transparent,
      shininess: 40,
    });
    return new three.Group().add(...shapes.map((shape) => new three.Mesh(shape, material)));
  }

  /** Fixes a solid to a body, with its y axis along a direction in that body's frame. */
  fix({ body, point }: Anchor, along: Vector3, color: string, ...shapes: three.BufferGeometry[]): void {
    this.bodies[body].add(aim(this.solid(color, shapes), point, along));
  }

  bar(body: number, [from, to]: [Vector3, Vector3], radius: number, color: string): void {
    const shape = new three.CapsuleGeometry(radius, distance(from, to), 6, 20);
    this.fix({ body, point: mean([from, to]) }, subtract(to, from), color, shape);
  }

  /** Stretches a solid, made for the distance that it is given, between two moving points. */
  stretch(ends: [Anchor, Anchor], make: (length: number) => three.Object3D): void {
    const lengths = this.scene.configurations.map((poses) =>
      distance(position(poses, ends[0]), position(poses, ends[1])),
    );
    const length = Math.max(this.u, ...lengths);
    const object = make(length);
    this.root.add(object);
    this.followers.push((poses) => {
      const [from, to] = ends.map((end) => position(poses, end));
      aim(object, from, subtract(to, from)).scale.y = Math.max(1e-6, distance(from, to) / length);
    });
  }
}
