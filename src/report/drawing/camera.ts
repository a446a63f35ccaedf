/** Fits scenes into a picture, at one scale in both directions. */
import type { Vector3 } from '../../problem/types.js';
import { extent, type Range } from '../plot/scale.js';
import { dot } from '../../linalg/geometry.js';
import { reach, type Scene, type View } from '../scene/scene.js';
import { cornerView } from '../scene/views.js';
import type { Pixel } from '../svg.js';
import { linkRadius } from './look.js';

/** The strip along the bottom that is kept for the numbers of the grid. */
const AXIS_LABELS = 12;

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
}

/** The view is that of the first scene. Without a height, the picture takes the one that suits its width. */
export function fitCamera(scenes: readonly Scene[], width: number, fixedHeight?: number): Camera {
  const view = scenes[0].plane ?? cornerView(scenes[0]);
  const points = scenes.flatMap(reach);
  const range = (axis: Vector3): Range => extent([points.map((point) => dot(point, axis))]);
  const [[left, right], [bottom, top]] = [range(view.right), range(view.up)];
  const margin = Math.max(40, Math.min(54, 0.08 * width));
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
    unit: scale * linkRadius(scenes[0], wanted / scale),
    project: (point) => [
      width / 2 + scale * (dot(point, view.right) - (left + right) / 2),
      (height - AXIS_LABELS) / 2 - scale * (dot(point, view.up) - (bottom + top) / 2),
    ],
    angle: (direction) => Math.atan2(-dot(direction, view.up), dot(direction, view.right)),
  };
}
