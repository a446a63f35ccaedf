/** What the painters of one instant share: where things are in the picture, and their colours. */
import type { Pose } from '../../problem/types.js';
import { tag, type Content } from '../markup.js';
import { configurationAt, position } from '../scene/places.js';
import type { Anchor, Scene } from '../scene/scene.js';
import type { Pixel } from '../svg.js';
import type { Camera } from './camera.js';
import { bodyColor, GHOST } from './look.js';
import { placed } from './symbols.js';

export const titled = (name: string, ...content: Content[]): Content =>
  tag('g', {}, tag('title', {}, name), content);

export class Painter {
  /** The half-width of a link, in pixels. */
  protected readonly u: number;
  protected readonly poses: readonly Pose[];

  constructor(
    protected readonly scene: Scene,
    protected readonly time: number,
    protected readonly camera: Camera,
    protected readonly isGhost: boolean,
  ) {
    this.u = camera.unit;
    this.poses = configurationAt(scene, time);
  }

  protected tint(color: string): string {
    return this.isGhost ? GHOST : color;
  }

  protected fill(body: number): string {
    return this.isGhost ? '#e6eaee' : bodyColor(body);
  }

  protected at(anchor: Anchor): Pixel {
    return this.camera.project(position(this.poses, anchor));
  }

  /** Draws a symbol that runs from one anchor to another. */
  protected between(from: Anchor, to: Anchor, draw: (length: number) => Content): Content {
    const [[x1, y1], [x2, y2]] = [this.at(from), this.at(to)];
    return placed([x1, y1], Math.atan2(y2 - y1, x2 - x1), draw(Math.hypot(x2 - x1, y2 - y1)));
  }
}
