/** The drawing of a mechanism as SVG. A spatial one is drawn in parallel projection. */
import { tag, type Content } from '../markup.js';
import { ghostTime } from '../scene/places.js';
import type { Scene } from '../scene/scene.js';
import { FAINT, stroke, svg } from '../svg.js';
import { bearings, groundPoints, targets, traces } from './backdrop.js';
import { fullHeight, type Camera } from './camera.js';
import { movingParts } from './parts.js';

/** A design, and perhaps an earlier one to show in grey behind it. */
export interface Designs {
  scene: Scene;
  ghost?: Scene;
}

export function scenesOf({ scene, ghost }: Designs): Scene[] {
  return ghost ? [scene, ghost] : [scene];
}

/** What goes in the group `moving`, which the page draws again for each instant of the animation. */
export function drawInstant({ scene, ghost }: Designs, camera: Camera, time: number): Content {
  return [
    ghost &&
      tag(
        'g',
        { class: 'ghost', opacity: 0.9 },
        movingParts(ghost, ghostTime(scene, ghost, time), camera, true),
      ),
    movingParts(scene, time, camera, false),
  ];
}

/** An inner `svg` element clips what leaves the view. */
function drawView(designs: Designs, camera: Camera, time: number, top: number): Content {
  const { scene, ghost } = designs;
  return tag(
    'svg',
    { y: top, width: camera.width, height: camera.height },
    bearings(scene, camera),
    ghost && [groundPoints(ghost, camera, true), traces(ghost, camera, true)],
    tag('g', { class: 'moving' }, drawInstant(designs, camera, time)),
    tag('g', { 'pointer-events': 'none' }, traces(scene, camera, false), targets(scene, camera)),
  );
}

export function drawDesigns(designs: Designs, camera: Camera, time: number): Content {
  const { overview, width, height } = camera;
  return [
    drawView(designs, camera, time, 0),
    overview && [drawView(designs, overview, time, height), stroke(`M0 ${height}h${width}`, FAINT)],
  ];
}

export function designsSvg(designs: Designs, camera: Camera, time: number): string {
  return svg(
    camera.width,
    fullHeight(camera),
    'Drawing of the mechanism',
    drawDesigns(designs, camera, time),
  );
}
