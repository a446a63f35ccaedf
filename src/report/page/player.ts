/** Play, pause and the time slider. */
import { boundingBox, distance } from '../../linalg/geometry.js';
import { outlineAnchors, pathOf, reach } from '../scene/places.js';
import type { Scene } from '../scene/scene.js';
import { find } from './dom.js';

const CYCLE_SECONDS = 1.6;
/** A run that does not repeat rests at its end for this long. */
const REST_SECONDS = 0.8;

/** How long a run should take to watch: the fastest point crosses the picture in about a second and a half. */
function watchingSeconds(scene: Scene): number {
  const lengths = outlineAnchors(scene).map((anchor) => {
    const path = pathOf(scene, anchor);
    return path.slice(1).reduce((sum, point, i) => sum + distance(point, path[i]), 0);
  });
  const crossings = Math.max(0, ...lengths) / (distance(...boundingBox(reach(scene))) || 1);
  return Math.max(
    scene.repeats ? CYCLE_SECONDS : 5,
    Math.min(60, Math.max(1.5 * crossings, scene.t.length / 100)),
  );
}

export class Player {
  time = 0;
  private duration = 0;
  private scene?: Scene;
  private seconds = 1;
  private rested = 0;
  private request?: number;
  private readonly button = find<HTMLButtonElement>('#play');
  private readonly slider = find<HTMLInputElement>('#time');
  private readonly speed = find<HTMLSelectElement>('#speed');
  private readonly clock = find('#clock');

  constructor(private readonly onSeek: (time: number) => void) {
    this.button.addEventListener('click', () => (this.request === undefined ? this.play() : this.pause()));
    this.slider.addEventListener('input', () => this.stopAt(this.slider.valueAsNumber));
  }

  /** From one cycle to another, the phase is kept, and else the time. */
  show(scene: Scene): void {
    const duration = scene.t[scene.t.length - 1];
    const time = scene.repeats && this.duration > 0 ? (this.time / this.duration) * duration : this.time;
    if (scene !== this.scene) this.seconds = watchingSeconds(scene);
    [this.scene, this.duration] = [scene, duration];
    find('#transport').hidden = scene.t.length < 2;
    this.slider.max = String(duration);
    this.seek(time);
  }

  play(): void {
    let last = performance.now();
    const advance = (now: number): void => {
      const elapsed = Math.max(0, Math.min(0.25, (now - last) / 1000));
      last = now;
      if (this.duration > 0) this.seek(this.after(elapsed));
      this.request = requestAnimationFrame(advance);
    };
    this.request = requestAnimationFrame(advance);
    this.button.textContent = 'Pause';
  }

  stopAt(time: number): void {
    this.pause();
    this.seek(time);
  }

  private after(seconds: number): number {
    const time = this.time + (seconds * Number(this.speed.value) * this.duration) / this.seconds;
    if (time < this.duration || this.scene?.repeats) return time % this.duration;
    this.rested = this.rested < REST_SECONDS ? this.rested + seconds : 0;
    return this.rested > 0 ? this.duration : 0;
  }

  private pause(): void {
    if (this.request !== undefined) cancelAnimationFrame(this.request);
    this.request = undefined;
    this.button.textContent = 'Play';
  }

  private seek(time: number): void {
    this.time = Math.max(0, Math.min(time, this.duration));
    const decimals = Math.max(0, Math.min(12, 3 - Math.ceil(Math.log10(this.duration || 1))));
    this.slider.value = String(this.time);
    this.clock.textContent = `t = ${this.time.toFixed(decimals)}`;
    this.onSeek(this.time);
  }
}
