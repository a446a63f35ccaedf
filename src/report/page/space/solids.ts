/** Simple solids, placed by their ends. */
import * as three from 'three';
import { ConvexGeometry } from 'three/addons/geometries/ConvexGeometry.js';
import type { Vector3 } from '../../../problem/types.js';

const Y = new three.Vector3(0, 1, 0);

export const vector = (v: Vector3): three.Vector3 => new three.Vector3(...v);

/** Puts an object at a point, with its y axis along a direction. */
export function aim<Placed extends three.Object3D>(object: Placed, at: Vector3, along: Vector3): Placed {
  object.position.set(...at);
  if (along.some((component) => component !== 0))
    object.quaternion.setFromUnitVectors(Y, vector(along).normalize());
  return object;
}

export function cylinder(radius: number, length: number, topRadius: number = radius): three.BufferGeometry {
  return new three.CylinderGeometry(topRadius, radius, length, 24);
}

export function sphere(radius: number): three.BufferGeometry {
  return new three.SphereGeometry(radius, 24, 16);
}

/** The hull of the points, each widened to a small ball so that a flat plate has thickness. */
export function hull(points: readonly Vector3[], radius: number): three.BufferGeometry {
  const offsets = [0, 1, 2].flatMap((axis) =>
    [radius, -radius].map((r) => new three.Vector3().setComponent(axis, r)),
  );
  return new ConvexGeometry(points.flatMap((point) => offsets.map((offset) => vector(point).add(offset))));
}

/** A coil spring with straight ends, from the origin along y. */
export function coil(length: number, radius: number, wire: number): three.BufferGeometry {
  const turns = Array.from({ length: 9 * 12 + 1 }, (_, i) => {
    const angle = (i * Math.PI) / 6;
    return new three.Vector3(
      radius * Math.cos(angle),
      length * (0.15 + (0.7 * i) / (9 * 12)),
      radius * Math.sin(angle),
    );
  });
  const onAxis = (...shares: number[]): three.Vector3[] =>
    shares.map((share) => new three.Vector3(0, share * length, 0));
  const path = new three.CatmullRomCurve3([...onAxis(0, 0.11, 0.13), ...turns, ...onAxis(0.87, 0.89, 1)]);
  return new three.TubeGeometry(path, 400, wire, 6);
}

/** An arrow from the origin along y. */
export function arrow(length: number, radius: number): three.BufferGeometry[] {
  const head = 7 * radius;
  return [
    cylinder(radius, length - head).translate(0, (length - head) / 2, 0),
    cylinder(2.8 * radius, head, 0).translate(0, length - head / 2, 0),
  ];
}

/** An arrow that curls about y by the right-hand rule. */
export function curledArrow(radius: number, wire: number): three.BufferGeometry[] {
  const arc = new three.TorusGeometry(radius, wire, 8, 32, Math.PI);
  const head = cylinder(2.8 * wire, 7 * wire, 0)
    .rotateZ(Math.PI)
    .translate(-radius, -3 * wire, 0);
  return [arc, head].map((part) => part.rotateX(-Math.PI / 2));
}

export function polyline(points: readonly Vector3[], color: string): three.Line {
  const geometry = new three.BufferGeometry().setFromPoints(points.map(vector));
  return new three.Line(geometry, new three.LineBasicMaterial({ color }));
}

/** Text that faces the camera. */
export function label(text: string, at: Vector3, height: number, color: string): three.Sprite {
  const canvas = Object.assign(document.createElement('canvas'), { width: 512, height: 64 });
  const context = canvas.getContext('2d');
  if (context) {
    Object.assign(context, { font: '44px sans-serif', fillStyle: color, textAlign: 'center' });
    context.fillText(text, 256, 46);
  }
  const map = Object.assign(new three.CanvasTexture(canvas), { colorSpace: three.SRGBColorSpace });
  const sprite = new three.Sprite(new three.SpriteMaterial({ map, depthWrite: false }));
  sprite.position.set(...at);
  sprite.scale.set(8 * height, height, 1);
  return sprite;
}

/** Frees what the graphics card holds of an object and all below it. */
export function dispose(root: three.Object3D): void {
  root.traverse((object) => {
    const { geometry, material } = object as three.Mesh<three.BufferGeometry, three.MeshBasicMaterial>;
    if (!(object instanceof three.Sprite)) geometry?.dispose();
    material?.map?.dispose();
    material?.dispose();
  });
}
