/** Contacts, cams, bushings and the marks of a failure, as solids. */
import * as three from 'three';
import { add, mean, subtract, times } from '../../../linalg/geometry.js';
import { bodyColor, FAULT, GHOST, ROPE, RUBBER } from '../../drawing/look.js';
import { shorten } from '../../format.js';
import { position, ropePath } from '../../scene/places.js';
import { GROUND, ORIGIN, type SceneStop, type SceneTie } from '../../scene/scene.js';
import { skyward } from '../../scene/views.js';
import { BASE, STEEL, type Rig } from './rig.js';
import { aim, cylinder, hull, label, polyline, sphere, vector } from './solids.js';

function addStop(rig: Rig, { body, corners, normal, clearance }: SceneStop): void {
  const { u } = rig;
  const behind = corners.map((corner) => subtract(corner, times(normal, (clearance + 0.3) * u)));
  if (corners.length === 1)
    return rig.fix({ body, point: behind[0] }, normal, RUBBER, cylinder(1.8 * u, 0.6 * u));
  const pads = behind.map((corner) => aim(new three.Object3D(), corner, normal));
  const rim = pads.flatMap((pad) => {
    pad.updateMatrix();
    return [-6, 6].flatMap((a) =>
      [-6, 6].map((b) =>
        vector([a * u, 0, b * u])
          .applyMatrix4(pad.matrix)
          .toArray(),
      ),
    );
  });
  rig.bodies[body].add(rig.solid(BASE, [hull(rim, 0.3 * u)], 0.3));
}

function addFault(rig: Rig, { name, ends }: SceneTie): void {
  const { u } = rig;
  for (const { body, point } of ends)
    rig.bodies[body].add(aim(rig.solid(FAULT, [sphere(2.8 * u)], 0.55), point, ORIGIN));
  rig.stretch(ends, (length) => rig.solid(FAULT, [cylinder(0.3 * u, length).translate(0, length / 2, 0)]));
  const tag = label(shorten(name, 18), ORIGIN, 6 * u, FAULT);
  rig.root.add(tag);
  const above = times(skyward(rig.scene), 6 * u);
  rig.followers.push((poses) =>
    tag.position.set(...add(mean(ends.map((end) => position(poses, end))), above)),
  );
}

export function addContacts(rig: Rig): void {
  const { scene, u, isGhost } = rig;
  for (const stop of isGhost ? [] : scene.stops) addStop(rig, stop);
  for (const { at, radius } of scene.rounds) {
    const ball = rig.solid(at.body === GROUND ? BASE : bodyColor(at.body), [sphere(radius)], 0.7);
    rig.bodies[at.body].add(aim(ball, at.point, ORIGIN));
  }
  for (const { axle, pitch } of scene.cams)
    rig.bodies[axle.body].add(rig.solid(bodyColor(axle.body), [hull([axle.point, ...pitch], 0.6 * u)], 0.7));
  for (const rope of scene.ropes) {
    const line = polyline(ropePath(scene, rope, scene.configurations[0]), isGhost ? GHOST : ROPE);
    line.frustumCulled = false;
    rig.root.add(line);
    rig.followers.push((poses) => line.geometry.setFromPoints(ropePath(scene, rope, poses).map(vector)));
  }
  for (const { ends } of scene.bushings) {
    rig.fix(ends[0], skyward(scene), RUBBER, cylinder(3 * u, 2.6 * u));
    rig.fix(ends[1], skyward(scene), STEEL, cylinder(0.9 * u, 5.5 * u));
    rig.stretch(ends, (length) => rig.solid(RUBBER, [cylinder(1.6 * u, length).translate(0, length / 2, 0)]));
  }
  for (const { at } of scene.touches) rig.fix(at, ORIGIN, RUBBER, sphere(1.3 * u));
  for (const fault of isGhost ? [] : scene.faults) addFault(rig, fault);
}
