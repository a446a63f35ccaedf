/** The 3D view, which a reader can orbit, pan and zoom. */
import * as three from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import type { Vector3 } from '../../../design/types.js';
import type { Stage } from '../../drawing/drawing.js';
import { linkRadius } from '../../drawing/look.js';
import { formatNumber } from '../../format.js';
import { note } from '../../frame.js';
import { roundStep } from '../../plot/scale.js';
import { add, AXES, boundingBox, cross, distance, dot, mean, subtract, times } from '../../scene/geometry.js';
import { reach } from '../../scene/scene.js';
import { cornerView, skyward } from '../../scene/views.js';
import { FAINT, MUTED } from '../../svg.js';
import { fill, find } from '../dom.js';
import type { MechanismView } from '../flat-view.js';
import { Model } from './model.js';
import { aim, arrow, dispose, label, vector } from './solids.js';

const FIELD_OF_VIEW = 28;

/** A grid under the mechanism, with the directions of the axes at one corner. */
function floor([low, high]: [Vector3, Vector3], sky: Vector3, size: number, step: number): three.Group {
  const middle = mean([low, high]);
  const depth = Math.abs(dot(subtract(high, low), sky)) / 2 + 0.06 * size;
  const across = AXES.filter((axis) => dot(axis, sky) === 0);
  const cells =
    Math.ceil(Math.max(0.4 * size, ...across.map((axis) => dot(subtract(high, low), axis))) / step) + 2;
  const center = add(middle, times(sky, -depth));
  const grid = aim(new three.GridHelper(cells * step, cells, '#dde3e9', '#dde3e9'), center, sky);
  const corner = across.reduce((point, axis) => add(point, times(axis, step * (1 - cells / 2))), center);
  const material = new three.MeshBasicMaterial({ color: FAINT });
  const axes = AXES.flatMap((axis, i) => [
    ...arrow(0.1 * size, 0.002 * size).map((shape) => aim(new three.Mesh(shape, material), corner, axis)),
    label('xyz'[i], add(corner, times(axis, 0.125 * size)), 0.042 * size, MUTED),
  ]);
  return new three.Group().add(grid, ...axes);
}

export class SpaceView implements MechanismView {
  private readonly renderer: three.WebGLRenderer;
  private readonly camera = new three.PerspectiveCamera(FIELD_OF_VIEW);
  private readonly world = new three.Scene();
  private content = new three.Group();
  private models: Model[] = [];
  private controls?: OrbitControls;

  constructor(
    private readonly container: HTMLElement,
    canvas: HTMLCanvasElement,
    context: WebGL2RenderingContext,
  ) {
    this.renderer = new three.WebGLRenderer({ canvas, context });
    this.renderer.setClearColor('#fff');
    const lamp = new three.DirectionalLight('#fff', 1.9);
    lamp.position.set(-0.5, 1, 1);
    this.camera.add(lamp, lamp.target);
    this.world.add(this.camera, new three.AmbientLight('#fff', 1.35));
    fill(container, note(''));
    container.prepend(canvas);
  }

  show({ scene, ghost }: Stage): void {
    const { container, camera, renderer } = this;
    container.style.minHeight = `${Math.max(320, Math.min(500, 0.62 * container.clientWidth))}px`;
    renderer.setPixelRatio(devicePixelRatio);
    renderer.setSize(container.clientWidth, container.clientHeight);
    camera.aspect = container.clientWidth / container.clientHeight;

    const points = (ghost ? [scene, ghost] : [scene]).flatMap(reach);
    const box = boundingBox(points);
    const size = distance(...box) || 1;
    const [u, step] = [linkRadius(scene, size / 95), roundStep(size / 12)];
    this.models = [new Model(scene, u, false), ...(ghost ? [new Model(ghost, 0.96 * u, true)] : [])];
    const content = new three.Group().add(
      floor(box, skyward(scene), size, step),
      ...this.models.map(({ root }) => root),
    );
    this.world.remove(this.content).add(content);
    dispose(this.content);
    this.content = content;
    find('.note', container).textContent = `Drag to orbit, scroll to zoom. Grid: ${formatNumber(step)}`;

    this.controls ??= this.frame({ scene }, mean(box), points, size);
    Object.assign(camera, { near: size / 50, far: size * 50 }).updateProjectionMatrix();
  }

  seek(time: number): void {
    for (const model of this.models) model.pose(time);
    this.render();
  }

  private render(): void {
    this.renderer.render(this.world, this.camera);
  }

  /** Stands the camera where it sees every point with some room to spare, and hands it to the reader. */
  private frame({ scene }: Stage, center: Vector3, points: readonly Vector3[], size: number): OrbitControls {
    const { right, up } = cornerView(scene);
    const eye = cross(right, up);
    const slope = Math.tan((FIELD_OF_VIEW * Math.PI) / 360);
    const range = points.reduce((farthest, point) => {
      const offset = subtract(point, center);
      const half = (axis: Vector3): number => Math.abs(dot(offset, axis)) + 0.12 * size;
      return Math.max(
        farthest,
        dot(offset, eye) + Math.max(half(up), half(right) / this.camera.aspect) / slope,
      );
    }, size);
    this.camera.up.set(...skyward(scene));
    this.camera.position.set(...add(center, times(eye, range)));
    const controls = new OrbitControls(this.camera, this.renderer.domElement);
    controls.target = vector(center);
    controls.update();
    controls.addEventListener('change', () => this.render());
    return controls;
  }
}
