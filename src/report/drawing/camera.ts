/** Fits scenes into a picture, at one scale in both directions. */
import type { Vector3 } from '../../problem/types.js';
import { extent, type Range } from '../plot/scale.js';
import { dot } from '../../linalg/geometry.js';
import { reach } from '../scene/places.js';
import type { Scene, View } from '../scene/scene.js';
import { cornerView } from '../scene/views.js';
import type { Pixel } from '../svg.js';
import { linkRadius } from './look.js';

/** The strip along the bottom that is kept for the numbers of the grid. */
const AXIS_LABELS = 12;
const OVERVIEW_SHARE = 0.36;

export interface Camera {
  view: View;
  width: number;
  height: number;
  /** Pixels for each unit of length. */
  scale: number;
  /** The half-width of a link, in pixels. */
  unit: number;
  project(point: Vector3): Pixel;
  /** A direction as an angle in the picture, which is clockwise from the right. */
  angle(direction: Vector3): number;
  /** Present if this is a close-up: the camera for the whole motion, whose picture goes below. */
  overview?: Camera;
  isOverview?: boolean;
}

export function fullHeight({ height, overview }: Camera): number {
  return height + (overview?.height ?? 0);
}

function fitPoints(
  scene: Scene,
  points: readonly Vector3[],
  width: number,
  fixedHeight?: number,
  room = 1,
): Camera {
  const view = scene.plane ?? cornerView(scene);
  const range = (axis: Vector3): Range => extent([points.map((point) => dot(point, axis))]);
  const [[left, right], [bottom, top]] = [range(view.right), range(view.up)];
  const margin = room * Math.max(40, Math.min(54, 0.08 * width));
  const spare = 2 * margin + AXIS_LABELS;
  const natural = ((width - 2 * margin) * (top - bottom)) / (right - left || 1) + spare;
  const height = fixedHeight ?? Math.round(Math.max(180, Math.min(natural, Math.max(0.65 * width, 340))));
  const fitted = Math.min((width - 2 * margin) / (right - left), (height - spare) / (top - bottom));
  const scale = Number.isFinite(fitted) && fitted > 0 ? fitted : width / 4;
  const wanted = Math.max(4.5, Math.min(7.5, width / 95));
  return {
    view,
    width,
    height,
    scale,
    unit: scale * linkRadius(scene, wanted / scale),
    project: (point) => [
      width / 2 + scale * (dot(point, view.right) - (left + right) / 2),
      (height - AXIS_LABELS) / 2 - scale * (dot(point, view.up) - (bottom + top) / 2),
    ],
    angle: (direction) => Math.atan2(-dot(direction, view.up), dot(direction, view.right)),
  };
}

/** The view is that of the first scene. Without a height, the picture takes the one that suits its width. */
export function fitCamera(scenes: readonly Scene[], width: number, fixedHeight?: number): Camera {
  const [scene] = scenes;
  const everywhere = scenes.flatMap(reach);
  if (!scene.closeUp) return fitPoints(scene, everywhere, width, fixedHeight);
  const height = fixedHeight ?? Math.round(Math.max(0.7 * width, 440));
  const below = Math.round(OVERVIEW_SHARE * height);
  return {
    ...fitPoints(
      scene,
      scenes.flatMap(({ closeUp = [] }) => closeUp),
      width,
      height - below,
      0.6,
    ),
    overview: { ...fitPoints(scene, everywhere, width, below, 0.45), isOverview: true },
  };
}
