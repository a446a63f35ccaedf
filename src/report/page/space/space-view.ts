/** The 3D view, which a reader can orbit, pan and zoom. */
import * as three from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import type { Vector3 } from '../../../problem/types.js';
import { scenesOf, type Designs } from '../../drawing/drawing.js';
import { linkRadius } from '../../drawing/look.js';
import { formatNumber } from '../../format.js';
import { note } from '../../layout.js';
import { roundStep } from '../../plot/scale.js';
import {
  add,
  AXES,
  boundingBox,
  cross,
  distance,
  dot,
  mean,
  subtract,
  times,
} from '../../../linalg/geometry.js';
import { ghostTime, reach } from '../../scene/places.js';
import { cornerView, skyward } from '../../scene/views.js';
import { FAINT, MUTED } from '../../svg.js';
import { fill, find } from '../dom.js';
import type { MechanismView } from '../flat-view.js';
import { SolidScene } from './solid-scene.js';
import { aim, arrow, dispose, label, vector } from './solids.js';

const FIELD_OF_VIEW = 24;
const TRIAD_PIXELS = 84;

/** A grid under the mechanism. */
function floor([low, high]: [Vector3, Vector3], sky: Vector3, size: number, step: number): three.Object3D {
  const middle = mean([low, high]);
  const depth = Math.abs(dot(subtract(high, low), sky)) / 2 + 0.06 * size;
  const across = AXES.filter((axis) => dot(axis, sky) === 0);
  const cells =
    Math.ceil(Math.max(0.4 * size, ...across.map((axis) => dot(subtract(high, low), axis))) / step) + 1;
  const center = add(middle, times(sky, -depth));
  return aim(new three.GridHelper(cells * step, cells, '#dde3e9', '#dde3e9'), center, sky);
}

/** The three axes, each of unit length. */
function triad(): three.Group {
  const material = new three.MeshBasicMaterial({ color: FAINT });
  const axes = AXES.flatMap((axis, i) => [
    ...arrow(1, 0.03).map((shape) => aim(new three.Mesh(shape, material), [0, 0, 0], axis)),
    label('xyz'[i], times(axis, 1.3), 0.66, MUTED),
  ]);
  return new three.Group().add(...axes);
}

export class SpaceView implements MechanismView {
  private readonly renderer: three.WebGLRenderer;
  private readonly camera = new three.PerspectiveCamera(FIELD_OF_VIEW);
  private readonly world = new three.Scene();
  private readonly axes = triad();
  private readonly axesCamera = new three.OrthographicCamera(-1.6, 1.6, 1.6, -1.6, -2, 2);
  private content = new three.Group();
  private models: SolidScene[] = [];
  private designs?: Designs;
  private controls?: OrbitControls;

  constructor(
    private readonly container: HTMLElement,
    canvas: HTMLCanvasElement,
    context: WebGL2RenderingContext,
  ) {
    this.renderer = new three.WebGLRenderer({ canvas, context });
    this.renderer.setClearColor('#fff');
    this.renderer.autoClear = false;
    const lamp = new three.DirectionalLight('#fff', 1.9);
    lamp.position.set(-0.5, 1, 1);
    this.camera.add(lamp, lamp.target);
    this.world.add(this.camera, new three.AmbientLight('#fff', 1.35));
    fill(container, note(''));
    container.prepend(canvas);
  }

  show(designs: Designs): void {
    const { scene, ghost } = (this.designs = designs);
    const { container, camera, renderer } = this;
    container.style.minHeight = `${Math.max(320, Math.min(500, 0.62 * container.clientWidth))}px`;
    renderer.setPixelRatio(devicePixelRatio);
    renderer.setSize(container.clientWidth, container.clientHeight);
    camera.aspect = container.clientWidth / container.clientHeight;

    const points = scenesOf(designs).flatMap((each) => each.closeUp ?? reach(each));
    const box = boundingBox(points);
    const size = distance(...box) || 1;
    const [u, step] = [linkRadius(scene, size / 95), roundStep(size / 12)];
    this.models = [
      new SolidScene(scene, u, false),
      ...(ghost ? [new SolidScene(ghost, 0.96 * u, true)] : []),
    ];
    const content = new three.Group().add(
      floor(box, skyward(scene), size, step),
      ...this.models.map(({ root }) => root),
    );
    this.world.remove(this.content).add(content);
    dispose(this.content);
    this.content = content;
    find('.note', container).textContent = `Drag to orbit, scroll to zoom. Grid: ${formatNumber(step)}`;

    this.controls ??= this.aimCamera({ scene }, mean(box), points, size);
    Object.assign(camera, { near: size / 50, far: size * 500 }).updateProjectionMatrix();
  }

  seek(time: number): void {
    const { scene, ghost } = this.designs ?? {};
    this.models[0]?.pose(time);
    if (scene && ghost) this.models[1].pose(ghostTime(scene, ghost, time));
    this.render();
  }

  private render(): void {
    const { renderer, container } = this;
    renderer.clear();
    renderer.setViewport(0, 0, container.clientWidth, container.clientHeight);
    renderer.render(this.world, this.camera);
    renderer.clearDepth();
    renderer.setViewport(0, 0, TRIAD_PIXELS, TRIAD_PIXELS);
    this.axesCamera.quaternion.copy(this.camera.quaternion);
    renderer.render(this.axes, this.axesCamera);
  }

  /** Stands the camera where it sees every point with some room to spare, and hands it to the reader. */
  private aimCamera(
    { scene }: Designs,
    center: Vector3,
    points: readonly Vector3[],
    size: number,
  ): OrbitControls {
    const { right, up } = cornerView(scene);
    const eye = cross(right, up);
    const slope = Math.tan((FIELD_OF_VIEW * Math.PI) / 360);
    const range = points.reduce((farthest, point) => {
      const offset = subtract(point, center);
      const half = (axis: Vector3): number => Math.abs(dot(offset, axis)) + 0.08 * size;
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
