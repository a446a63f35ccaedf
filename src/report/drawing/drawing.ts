/** The drawing of a mechanism as SVG. A spatial one is drawn in parallel projection. */
import { tag, type Content } from '../markup.js';
import { configurationAt, type Scene } from '../scene/scene.js';
import { svg } from '../svg.js';
import { bearings, groundPoints, targets, traces } from './backdrop.js';
import type { Camera } from './camera.js';
import { movingParts } from './parts.js';

/** A design, and perhaps an earlier one to show in grey behind it. */
export interface Stage {
  scene: Scene;
  ghost?: Scene;
}

/** What goes in the group `moving`, which the page draws again for each instant of the animation. */
export function drawInstant({ scene, ghost }: Stage, camera: Camera, time: number): Content {
  return [
    ghost &&
      tag(
        'g',
        { class: 'ghost', opacity: 0.9 },
        movingParts(ghost, configurationAt(ghost, time), camera, true),
      ),
    groundPoints(scene, camera, false),
    movingParts(scene, configurationAt(scene, time), camera, false),
  ];
}

export function drawStage(stage: Stage, camera: Camera, time: number): Content {
  const { scene, ghost } = stage;
  return [
    bearings(scene, camera),
    ghost && [groundPoints(ghost, camera, true), traces(ghost, camera, true)],
    tag('g', { class: 'moving' }, drawInstant(stage, camera, time)),
    tag('g', { 'pointer-events': 'none' }, traces(scene, camera, false), targets(scene, camera)),
  ];
}

export function stageSvg(stage: Stage, camera: Camera, time: number): string {
  return svg(camera.width, camera.height, 'Drawing of the mechanism', drawStage(stage, camera, time));
}
