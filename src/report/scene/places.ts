/** Where the parts of a scene are at any time. */
import {
  add,
  AXES,
  blend,
  distance,
  dot,
  norm,
  subtract,
  times,
  toGlobal,
  unit,
} from '../../linalg/geometry.js';
import type { Pose, Vector3 } from '../../problem/types.js';
import { everyNth, type Anchor, type Scene } from './scene.js';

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

/** The time of an earlier design to show beside this one's. Cycles of different periods go in step. */
export function ghostTime(scene: Scene, ghost: Scene, time: number): number {
  const [end, ghostEnd] = [scene, ghost].map(({ t }) => t[t.length - 1]);
  return scene.repeats && ghost.repeats ? (time * ghostEnd) / end : time;
}

export function position(poses: readonly Pose[], { body, point }: Anchor): Vector3 {
  return toGlobal(poses[body], point);
}

export function pathOf(scene: Pick<Scene, 'configurations'>, anchor: Anchor): Vector3[] {
  return scene.configurations.map((poses) => position(poses, anchor));
}

/** A slack rope hangs as a parabola, whose length is about c + 8 h² / 3c for the chord c and the sag h. */
export function ropePath(
  { gravity, plane }: Scene,
  { ends, length }: Scene['ropes'][number],
  poses: readonly Pose[],
): Vector3[] {
  const [from, to] = ends.map((end) => position(poses, end));
  const [chord, along] = [distance(from, to), unit(subtract(to, from))];
  const across = [unit(gravity), ...(plane ? [times(plane.up, -1), plane.right] : AXES)]
    .map((down) => subtract(down, times(along, dot(down, along))))
    .find((part) => norm(part) > 1e-3) as Vector3;
  const sag = Math.sqrt((3 / 8) * Math.max(chord, length / 2) * Math.max(0, length - chord));
  return Array.from({ length: 17 }, (_, i) =>
    add(add(from, times(along, (chord * i) / 16)), times(unit(across), (sag * i * (16 - i)) / 64)),
  );
}

export function outlineAnchors({ bodies }: Pick<Scene, 'bodies'>): Anchor[] {
  return bodies.flatMap(({ outline, block = [] }, body) =>
    [...outline, ...block].map((point) => ({ body, point })),
  );
}

/** Every place that something in the scene reaches. */
export function reach(scene: Scene): Vector3[] {
  const rails = scene.joints.flatMap(({ first, rail = [] }) => rail.map((point) => ({ ...first, point })));
  const stops = scene.stops.flatMap(({ body, corners }) => corners.map((point) => ({ body, point })));
  const cams = scene.cams.flatMap(({ axle, pitch }) =>
    everyNth(pitch, 24).map((point) => ({ ...axle, point })),
  );
  const moving = [...outlineAnchors(scene), ...rails, ...stops, ...cams].flatMap((anchor) =>
    pathOf(scene, anchor),
  );
  const axes = scene.plane ? [scene.plane.right, scene.plane.up] : AXES;
  const rims = scene.rounds.flatMap(({ at, radius }) =>
    pathOf(scene, at).flatMap((center) =>
      axes.flatMap((axis) => [radius, -radius].map((r) => add(center, times(axis, r)))),
    ),
  );
  return [...moving, ...rims, ...scene.ground.map(({ point }) => point), ...scene.targets];
}
