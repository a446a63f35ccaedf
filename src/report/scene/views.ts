/** Finds the plane that a mechanism moves in, and the directions to look at it from. */
import type { Vector3 } from '../../problem/types.js';
import {
  add,
  AXES,
  boundingBox,
  cross,
  distance,
  dot,
  norm,
  rotate,
  rotateBack,
  subtract,
  times,
  unit,
} from '../../linalg/geometry.js';
import { outlineAnchors, pathOf } from './places.js';
import { isHinge, type Scene, type View } from './scene.js';

const [X, Y, Z] = AXES;
const FLAT = 1e-6;

/** The coordinate axis that points most nearly against gravity. */
function upAxis(gravity: Vector3): Vector3 | undefined {
  if (norm(gravity) === 0) return undefined;
  const directions = AXES.flatMap((axis) => [axis, times(axis, -1)]);
  return directions.reduce((best, each) => (dot(each, gravity) < dot(best, gravity) ? each : best));
}

/** The plane z = 0 is always seen with x to the right and y up. Others are turned so that things hang down. */
function squareOn(normal: Vector3, gravity: Vector3): View {
  if (Math.abs(normal[2]) > 1 - FLAT) return { right: X, up: Y };
  const inPlane = (v: Vector3): Vector3 => subtract(v, times(normal, dot(v, normal)));
  const against = inPlane(upAxis(gravity) ?? Z);
  const up = unit(norm(against) > 0.1 ? against : inPlane(Z));
  const right = cross(up, normal);
  return { right: times(right, right[0] + right[1] + right[2] < 0 ? -1 : 1), up };
}

/** Whether every body slides across the normal and turns only about it. */
function movesAcross({ configurations }: Scene, normal: Vector3, size: number): boolean {
  return configurations[0].every((start, body) => {
    const local = rotateBack(start.orientation, normal);
    return configurations.every(
      (poses) =>
        Math.abs(dot(subtract(poses[body].position, start.position), normal)) <= FLAT * size &&
        distance(rotate(poses[body].orientation, local), normal) <= FLAT,
    );
  });
}

/**
 * The plane of motion. `declared` is the normal if the joints keep the mechanism in a plane; otherwise the
 * motion itself tells, as for a chain on ball joints that swings flat.
 */
export function findPlane(scene: Scene, declared: 'x' | 'y' | 'z' | undefined): View | undefined {
  const paths = outlineAnchors(scene).map((anchor) => pathOf(scene, anchor));
  const points = [...paths.flat(), ...scene.ground.map(({ point }) => point)];
  const size = distance(...boundingBox(points));
  const hinges = scene.joints
    .filter(isHinge)
    .map(({ first, axis }) => rotate(scene.configurations[0][first.body].orientation, axis));
  const holdsAll = (normal: Vector3): boolean =>
    points.every((point) => Math.abs(dot(subtract(point, points[0]), normal)) <= FLAT * size);
  const turnsAbout = (normal: Vector3): boolean =>
    hinges.length > 0 && hinges.every((axis) => norm(cross(axis, normal)) <= FLAT);

  const stated = declared && AXES['xyz'.indexOf(declared)];
  const candidates = [...(stated ? [stated] : []), Z, Y, X, ...hinges.slice(0, 1)];
  const possible = candidates.filter((normal) => movesAcross(scene, normal, size));
  // A single pose shows nothing of how the bodies turn.
  const turning = scene.t.length > 1 ? possible.find(turnsAbout) : undefined;
  const normal = possible.find(holdsAll) ?? stated ?? turning;
  return normal && squareOn(normal, scene.gravity);
}

/** The direction that is up in space: against gravity, or else z. */
export function skyward(scene: Scene): Vector3 {
  return upAxis(scene.gravity) ?? Z;
}

/** A view from above one corner, in which no two axes line up. */
export function cornerView(scene: Scene): View {
  const sky = skyward(scene);
  const side = sky[0] === 0 ? X : Y;
  const eye = unit(add(add(times(side, 0.55), cross(side, sky)), times(sky, 0.5)));
  const right = unit(cross(sky, eye));
  return { right, up: cross(eye, right) };
}
