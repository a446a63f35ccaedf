/** The animated drawing. */
import { fitCamera, type Camera } from '../drawing/camera.js';
import { drawInstant, stageSvg, type Stage } from '../drawing/drawing.js';
import { Markup } from '../markup.js';
import { fill, find } from './dom.js';

export interface MechanismView {
  /** Called again when the design or the size of the container changes. */
  show(stage: Stage): void;
  seek(time: number): void;
}

export class FlatView implements MechanismView {
  private shown?: { stage: Stage; camera: Camera; moving: Element };

  constructor(private readonly container: HTMLElement) {}

  show(stage: Stage): void {
    const { container } = this;
    const scenes = stage.ghost ? [stage.scene, stage.ghost] : [stage.scene];
    // The height is set once for each width, so that the page holds still while a slider moves.
    if (container.clientWidth !== this.shown?.camera.width) {
      container.style.minHeight = `${Math.min(520, fitCamera(scenes, container.clientWidth).height)}px`;
    }
    const camera = fitCamera(scenes, container.clientWidth, container.clientHeight);
    fill(container, new Markup(stageSvg(stage, camera, 0)));
    this.shown = { stage, camera, moving: find('.moving', container) };
  }

  seek(time: number): void {
    if (this.shown) fill(this.shown.moving, drawInstant(this.shown.stage, this.shown.camera, time));
  }
}
