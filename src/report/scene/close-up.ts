/** A machine that throws something is a speck beside the flight, so it gets a view of its own. */
import { boundingBox, distance } from '../../linalg/geometry.js';
import type { Vector3 } from '../../problem/types.js';
import { outlineAnchors, position, reach } from './places.js';
import { cornersOf, GROUND, holdsAt, type Scene } from './scene.js';

const LEAST_RATIO = 2.5;

/** The bodies that joints hold to the ground at this time. A plane does not keep a body near. */
function heldBodies({ joints }: Scene, time: number): Set<number> {
  const ties = joints.filter((joint) => joint.translation !== 'inPlane' && holdsAt(joint, time));
  const held = new Set([GROUND]);
  for (const body of held) {
    for (const { first, second } of ties) {
      if (first.body === body) held.add(second.body);
      if (second.body === body) held.add(first.body);
    }
  }
  return held;
}

export function closeUpOf(scene: Scene): Vector3[] | undefined {
  if (
    scene.joints.every(({ releasedAt }) => releasedAt === undefined) ||
    heldBodies(scene, Number.MAX_VALUE).size < 2
  )
    return undefined;
  const anchors = outlineAnchors(scene);
  const points = scene.configurations.flatMap((poses, i) => {
    const held = heldBodies(scene, scene.t[i]);
    return anchors.filter(({ body }) => held.has(body)).map((anchor) => position(poses, anchor));
  });
  const [low, high] = boundingBox([...points, ...scene.ground.map(({ point }) => point)]);
  if (distance(...boundingBox(reach(scene))) < LEAST_RATIO * distance(low, high)) return undefined;
  return cornersOf(low, high);
}
