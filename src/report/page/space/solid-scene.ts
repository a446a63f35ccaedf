/** A scene as solids that can be posed at any time. `u` is the radius of a link. */
import * as three from 'three';
import type { Vector3 } from '../../../problem/types.js';
import { bodyColor, FRICTION, GHOST, LOAD, SPRING, TARGET, TRACE } from '../../drawing/look.js';
import {
  add,
  cross,
  distance,
  dot,
  norm,
  rotate,
  rotateBack,
  subtract,
  times,
  unit,
} from '../../../linalg/geometry.js';
import { pathOf, position } from '../../scene/places.js';
import {
  GROUND,
  isBlock,
  isHinge,
  ORIGIN,
  type Scene,
  type SceneBody,
  type SceneJoint,
  type SceneLoad,
  type SceneSpring,
} from '../../scene/scene.js';
import { skyward } from '../../scene/views.js';
import { addContacts } from './contacts.js';
import { BASE, Rig, STEEL } from './rig.js';
import { aim, arrow, coil, curledArrow, cylinder, hull, polyline, sphere } from './solids.js';

/** The two points that are farthest apart. */
function span(points: readonly Vector3[]): [Vector3, Vector3] {
  const farthest = (from: Vector3): Vector3 =>
    points.reduce((a, b) => (distance(b, from) > distance(a, from) ? b : a));
  const first = farthest(points[0]);
  return [first, farthest(first)];
}

export class SolidScene extends Rig {
  constructor(scene: Scene, u: number, isGhost: boolean) {
    super(scene, u, isGhost);
    scene.bodies.forEach((body, i) => this.addBody(body, i));
    for (const joint of scene.joints) this.whileHolding(joint, () => this.addJoint(joint));
    scene.springs.forEach((spring) => this.addSpring(spring));
    this.addSupports();
    addContacts(this);
    for (const { at } of scene.traces) this.root.add(polyline(pathOf(scene, at), isGhost ? GHOST : TRACE));
    if (!isGhost) this.addMarks();
  }

  /** A ball, a bar, a frame of bars with a clear skin or, with many points, a solid. A slider's block comes with its joint. */
  private addBody({ outline, isMarker, block }: SceneBody, body: number): void {
    const [u, color] = [this.u, bodyColor(body)];
    if (outline.length === 0 || isMarker) return;
    if (block) {
      const solid = hull(block, 0.1 * u);
      const edges = new three.LineBasicMaterial({ color: this.isGhost ? GHOST : color });
      this.bodies[body].add(new three.LineSegments(new three.EdgesGeometry(solid, 20), edges));
      if (!this.isGhost) this.bodies[body].add(this.solid(color, [solid], 0.22));
    }
    if (outline.length === 1) {
      if (!isBlock(this.scene, body) && !this.scene.rounds.some(({ at }) => at.body === body))
        this.fix({ body, point: outline[0] }, ORIGIN, color, sphere(3 * u));
      return;
    }
    const [first, last] = span(outline);
    const line = unit(subtract(last, first));
    const aside = outline.filter((point) => norm(cross(subtract(point, first), line)) > 0.5 * u);
    if (aside.length > 2) {
      this.bodies[body].add(this.solid(color, [hull(outline, 0.6 * u)], 0.85));
      return;
    }
    this.bar(body, [first, last], u, color);
    if (aside.length === 0) return;
    for (const point of aside) for (const end of [first, last]) this.bar(body, [end, point], 0.7 * u, color);
    this.bodies[body].add(this.solid(color, [hull(outline, 0.4 * u)], 0.35));
  }

  private addJoint(joint: SceneJoint): void {
    const { translation, rotation, first, second, axis, drive, hasTorsion } = joint;
    const pivot = translation === 'none' ? rotation : undefined;
    const { u } = this;
    if (isHinge(joint)) this.fix(first, axis, STEEL, cylinder(1.5 * u, 2.8 * u), cylinder(0.55 * u, 5 * u));
    if (pivot === 'any') this.fix(first, axis, STEEL, sphere(1.7 * u));
    if (pivot === 'none') this.fix(first, axis, SPRING, new three.BoxGeometry(2.3 * u, 2.3 * u, 2.3 * u));
    if (translation === 'inPlane')
      this.bodies[first.body].add(aim(this.solid(BASE, [cylinder(9 * u, 0.2 * u)], 0.4), first.point, axis));
    if (pivot === 'axesCrossed') {
      const pins = [cylinder(0.6 * u, 5.4 * u), cylinder(0.6 * u, 5.4 * u).rotateX(Math.PI / 2)];
      this.fix(first, axis, STEEL, sphere(1.3 * u), ...pins);
    }
    if (translation === 'onSphere') {
      this.stretch([first, second], (length) =>
        this.solid(SPRING, [cylinder(0.5 * u, length).translate(0, length / 2, 0)]),
      );
      for (const end of [first, second]) this.fix(end, axis, STEEL, sphere(1.3 * u));
    }
    if (joint.rail) this.addSlide(joint, joint.rail);
    if (hasTorsion) this.fix(first, axis, SPRING, coil(5 * u, 2.2 * u, 0.2 * u).translate(0, -2.5 * u, 0));
    if (drive === undefined || this.isGhost) return;
    this.fix(
      first,
      times(axis, drive),
      LOAD,
      ...(rotation === 'none' ? arrow(9 * u, 0.3 * u) : curledArrow(3.6 * u, 0.25 * u)),
    );
  }

  private addSlide({ rotation, first, second, axis }: SceneJoint, rail: [Vector3, Vector3]): void {
    const { u } = this;
    const ends: [Vector3, Vector3] = [add(rail[0], times(axis, -5 * u)), add(rail[1], times(axis, 5 * u))];
    const isFixed = first.body === GROUND;
    this.bar(first.body, ends, 0.55 * u, isFixed ? STEEL : bodyColor(first.body));
    if (isFixed)
      for (const point of ends)
        this.fix({ ...first, point }, axis, BASE, new three.BoxGeometry(3.4 * u, u, 3.4 * u));
    const [start] = this.scene.configurations;
    const along = rotateBack(start[second.body].orientation, rotate(start[first.body].orientation, axis));
    const block =
      rotation === 'none' ? new three.BoxGeometry(3.6 * u, 5 * u, 3.6 * u) : cylinder(1.9 * u, 5 * u);
    this.fix(second, along, bodyColor(second.body), block);
  }

  private addSpring({ ends, hasCoil, hasCylinder }: SceneSpring): void {
    const { u } = this;
    this.stretch(ends, (length) => {
      const damper = [
        cylinder(0.3 * u, length).translate(0, length / 2, 0),
        cylinder(0.85 * u, 0.4 * length).translate(0, 0.4 * length, 0),
      ];
      return this.solid(SPRING, [
        ...(hasCoil ? [coil(length, 1.4 * u, 0.22 * u)] : []),
        ...(hasCylinder ? damper : []),
      ]);
    });
    for (const end of ends) this.fix(end, ORIGIN, SPRING, sphere(0.8 * u));
  }

  /** A pedestal under each ground point, or over it if what it holds hangs down. */
  private addSupports(): void {
    const { u } = this;
    const sky = skyward(this.scene);
    for (const { point, holds, toward } of this.scene.ground) {
      const pedestal = [
        cylinder(2.2 * u, 3.6 * u, 0.7 * u).translate(0, -1.8 * u, 0),
        new three.BoxGeometry(6 * u, 0.6 * u, 6 * u).translate(0, -3.9 * u, 0),
      ];
      const along = times(sky, dot(toward, sky) < -0.35 ? -1 : 1);
      this.fix({ body: GROUND, point }, along, BASE, ...(holds ? pedestal : [sphere(0.6 * u)]));
    }
  }

  private addMarks(): void {
    const { u, scene } = this;
    for (const { at } of scene.traces) this.fix(at, ORIGIN, TRACE, sphere(1.15 * u));
    for (const point of scene.targets) this.fix({ body: GROUND, point }, ORIGIN, TARGET, sphere(0.55 * u));
    for (const load of scene.loads) if (norm(load.direction) > 0) this.addLoad(load);
  }

  /** An arrow, or for dry friction a dark band around the pin or the block. */
  private addLoad({ type, at, direction, frame, isFriction }: SceneLoad): void {
    const { u } = this;
    const band =
      type === 'force' ? new three.BoxGeometry(4.1 * u, 1.6 * u, 4.1 * u) : cylinder(1.75 * u, 0.9 * u);
    const object = isFriction
      ? this.solid(FRICTION, [band])
      : this.solid(LOAD, type === 'force' ? arrow(11 * u, 0.3 * u) : curledArrow(4.2 * u, 0.25 * u));
    this.root.add(object);
    this.followers.push((poses) =>
      aim(object, position(poses, at), rotate(poses[frame].orientation, direction)),
    );
  }
}
