/** The parts of a drawing that do not move: the grid, the ground, the paths of points and the targets. */
import type { Vector3 } from '../../problem/types.js';
import { formatNumber, shorten } from '../format.js';
import type { Content } from '../markup.js';
import { multiples, roundStep } from '../plot/scale.js';
import { AXES, dot, norm } from '../../linalg/geometry.js';
import { pathOf } from '../scene/places.js';
import type { GroundPoint, Scene } from '../scene/scene.js';
import { circlePath, FAINT, GRID, MUTED, stroke, text, through, type Pixel } from '../svg.js';
import type { Camera } from './camera.js';
import { GHOST, GROUND_FILL, SPRING, TARGET, TRACE } from './look.js';
import { arrow, crosshair, hatching, placed, segment, shape, support } from './symbols.js';

const SMALL = { 'font-size': 11, 'text-anchor': 'middle' };

function axisName(direction: Vector3): string {
  const index = AXES.findIndex((axis) => Math.abs(dot(axis, direction)) > 0.999);
  return index < 0 ? '' : `${direction[index] < 0 ? '−' : ''}${'xyz'[index]}`;
}

function grid({ project, scale, width, height, view }: Camera): Content {
  const [x0, y0] = project([0, 0, 0]);
  const step = roundStep(75 / scale);
  const columns = multiples([(36 - x0) / scale, (width - 36 - x0) / scale], step).map((value) => {
    const x = x0 + value * scale;
    return [stroke(segment(x, 0, x, height - 18), GRID), text([x, height - 5], formatNumber(value), SMALL)];
  });
  const rows = multiples([(y0 - height + 26) / scale, (y0 - 32) / scale], step).map((value) => {
    const y = y0 - value * scale;
    return [
      stroke(segment(0, y, width, y), GRID),
      text([3, y - 3], formatNumber(value), { 'font-size': 11 }),
    ];
  });
  const italic = { 'font-style': 'italic' };
  const names = [
    text([width - 16, height - 5], axisName(view.right), italic),
    text([3, 12], axisName(view.up), italic),
  ];
  return [columns, rows, names];
}

/** A short arrow in a corner, with its name at the tip. It is shorter where it points out of the picture. */
function pointer({ view, angle }: Camera, [x, y]: Pixel, direction: Vector3, name: string): Content {
  const [right, up] = [dot(direction, view.right), dot(direction, view.up)].map(
    (part) => part / norm(direction),
  );
  const length = 24 * Math.hypot(right, up);
  if (!(length > 6)) return undefined;
  const out = (24 * (length + 8)) / length;
  const label = text([x + out * right, y - out * up + 4], name, { ...SMALL, 'font-style': 'italic' });
  return [placed([x, y], angle(direction), arrow(0, length, FAINT)), label];
}

/** A grid with coordinates if the scene is planar, and the three axes if it is not. */
export function bearings(scene: Scene, camera: Camera): Content {
  const gravity =
    !camera.isOverview &&
    pointer(
      camera,
      [
        camera.width - (dot(scene.gravity, camera.view.right) > 0 ? 38 : 12),
        dot(scene.gravity, camera.view.up) < 0 ? 6 : 38,
      ],
      scene.gravity,
      'g',
    );
  if (scene.plane) return [grid(camera), gravity];
  return [AXES.map((axis, i) => pointer(camera, [40, camera.height - 36], axis, 'xyz'[i])), gravity];
}

/** The turn that puts a support on the side away from what it holds. Unturned, it stands on the floor. */
function supportAngle({ holds, toward }: GroundPoint, { view, angle }: Camera): number {
  if (holds !== 'spring' || norm(toward) < 0.3) return dot(toward, view.up) < -0.35 ? Math.PI : 0;
  return (Math.round(angle(toward) / (Math.PI / 2)) + 1) * (Math.PI / 2);
}

export function groundPoints(scene: Scene, camera: Camera, isGhost: boolean): Content {
  const u = camera.unit;
  const [fill, ink] = isGhost ? ['#fff', GHOST] : [GROUND_FILL, SPRING];
  return scene.ground.map((ground) => {
    const [x, y] = camera.project(ground.point);
    const turn = supportAngle(ground, camera);
    const symbols = { joint: support(u, fill, ink), spring: hatching(-2.4 * u, 2.4 * u, 0, ink) };
    const symbol = ground.holds ? symbols[ground.holds] : shape(circlePath([0, 0], 2.5), ink, 'none');
    const gap = ground.holds === 'joint' ? 2.9 * u + 15 : 15;
    const isOnWall = Math.abs(Math.sin(turn)) > 0.5;
    const behind = -Math.sign(Math.sin(turn));
    const anchor = isOnWall ? { 'text-anchor': behind < 0 ? 'end' : 'start' } : {};
    const labelAt: Pixel = isOnWall ? [x + 10 * behind, y + 4] : [x, y + gap * Math.cos(turn) + 4];
    const isNamed = !isGhost && !camera.isOverview && scene.ground.length <= 12;
    return [
      placed([x, y], turn, symbol),
      isNamed && text(labelAt, shorten(ground.name, 14), { ...SMALL, ...anchor, fill: MUTED }),
    ];
  });
}

export function traces(scene: Scene, camera: Camera, isGhost: boolean): Content {
  const d = scene.traces.map(({ at }) => through(pathOf(scene, at).map(camera.project))).join('');
  if (isGhost) return stroke(d, GHOST, 1.1, { 'stroke-dasharray': '4 3' });
  return stroke(d, TRACE, 1.4, { class: 'trace', 'stroke-opacity': 0.85 });
}

export function targets(scene: Scene, camera: Camera): Content {
  const radius = scene.targets.length > 60 ? 2 : Math.max(3, 0.65 * camera.unit);
  const marks = scene.targets.map((target) => crosshair(camera.project(target), radius));
  return stroke(marks.join(''), TARGET, 1.3, { class: 'targets' });
}
