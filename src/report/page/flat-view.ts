/** The animated drawing. */
import { fitCamera, fullHeight, type Camera } from '../drawing/camera.js';
import { designsSvg, drawInstant, scenesOf, type Designs } from '../drawing/drawing.js';
import { Markup } from '../markup.js';
import { fill } from './dom.js';

export interface MechanismView {
  /** Called again when the design or the size of the container changes. */
  show(designs: Designs): void;
  seek(time: number): void;
}

export class FlatView implements MechanismView {
  private shown?: { designs: Designs; camera: Camera; moving: Element[] };

  constructor(private readonly container: HTMLElement) {}

  show(designs: Designs): void {
    const { container } = this;
    const scenes = scenesOf(designs);
    // The height is set once for each width, so that the page holds still while a slider moves.
    if (container.clientWidth !== this.shown?.camera.width) {
      const natural = fitCamera(scenes, container.clientWidth);
      container.style.minHeight = `${Math.min(natural.overview ? 600 : 520, fullHeight(natural))}px`;
    }
    const camera = fitCamera(scenes, container.clientWidth, container.clientHeight);
    fill(container, new Markup(designsSvg(designs, camera, 0)));
    this.shown = { designs, camera, moving: [...container.querySelectorAll('.moving')] };
  }

  seek(time: number): void {
    if (!this.shown) return;
    const { designs, camera, moving } = this.shown;
    const cameras = camera.overview ? [camera, camera.overview] : [camera];
    cameras.forEach((each, i) => fill(moving[i], drawInstant(designs, each, time)));
  }
}
