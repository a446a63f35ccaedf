/** The mass properties of primitive geoms, solid or as thin shells. Sizes are radii and half lengths. */
import { add, distance, type Pose, subtract, times, type Vector3 } from '../../linalg/geometry.js';
import { type Inertial, MASSLESS, scaled, tensorOf } from '../inertia.js';
import { ORIGIN, towards } from '../rotation.js';
import { keyword, nonZero, number, numbers } from '../attributes.js';
import { type Element, refuse } from '../xml.js';
import type { Settings } from './settings.js';

/** The volume or area, then ∫ x², ∫ y² and ∫ z² over it. */
type Moments = number[];
type Shape = (size: number[]) => Moments;

const { PI } = Math;
const SIZES = { sphere: 1, capsule: 2, cylinder: 2, ellipsoid: 3, box: 3 };
const TYPES = [...Object.keys(SIZES), 'plane', 'hfield', 'mesh', 'sdf'];

const withMeans = (measure: number, ...means: number[]): Moments => [
  measure,
  ...means.map((x) => measure * x),
];
const sum = (...parts: Moments[]): Moments => parts.reduce((a, b) => a.map((x, i) => x + b[i]));

/** The mean z² over a half ball at z = h is h² + 2 h z̄ + the mean about its flat face. */
const SOLIDS: Record<keyof typeof SIZES, Shape> = {
  sphere: ([r]) => SOLIDS.ellipsoid([r, r, r]),
  ellipsoid: ([a, b, c]) => withMeans((4 / 3) * PI * a * b * c, a ** 2 / 5, b ** 2 / 5, c ** 2 / 5),
  box: ([a, b, c]) => withMeans(8 * a * b * c, a ** 2 / 3, b ** 2 / 3, c ** 2 / 3),
  cylinder: ([r, h]) => withMeans(2 * PI * r ** 2 * h, r ** 2 / 4, r ** 2 / 4, h ** 2 / 3),
  capsule: ([r, h]) =>
    sum(
      SOLIDS.cylinder([r, h]),
      withMeans((4 / 3) * PI * r ** 3, r ** 2 / 5, r ** 2 / 5, h ** 2 + 0.75 * h * r + r ** 2 / 5),
    ),
};

const tube: Shape = ([r, h]) => withMeans(4 * PI * r * h, r ** 2 / 2, r ** 2 / 2, h ** 2 / 3);

const SHELLS: typeof SOLIDS = {
  sphere: ([r]) => SHELLS.capsule([r, 0]),
  capsule: ([r, h]) =>
    sum(tube([r, h]), withMeans(4 * PI * r ** 2, r ** 2 / 3, r ** 2 / 3, h ** 2 + h * r + r ** 2 / 3)),
  cylinder: ([r, h]) => sum(tube([r, h]), withMeans(2 * PI * r ** 2, r ** 2 / 4, r ** 2 / 4, h ** 2)),
  box: (size) =>
    sum(
      ...size.map((own, face) =>
        withMeans(
          (8 * size[0] * size[1] * size[2]) / own,
          ...size.map((x, i) => x ** 2 / (i === face ? 1 : 3)),
        ),
      ),
    ),
  // As in MuJoCo, the area is Thomsen's approximation, and the mass lies between two ellipsoids 1e-6 apart.
  ellipsoid: ([a, b, c]) => {
    const area = 4 * PI * (((a * b) ** 1.6075 + (b * c) ** 1.6075 + (c * a) ** 1.6075) / 3) ** (1 / 1.6075);
    const inner = SOLIDS.ellipsoid([a, b, c]);
    const [volume, ...moments] = SOLIDS.ellipsoid([a + 1e-6, b + 1e-6, c + 1e-6]).map((x, i) => x - inner[i]);
    return withMeans(area, ...moments.map((moment) => moment / volume));
  },
};

/** The pose and the sizes of a geom or a site. `fromto` replaces the pose and the length. */
export function extentOf(element: Element, settings: Settings): { pose: Pose; size: number[] } {
  const size = numbers(element, 'size', 1, 3) ?? [];
  const ends = numbers(element, 'fromto', 6);
  if (ends === undefined) return { pose: settings.pose(element), size };
  const [from, to] = [ends.slice(0, 3), ends.slice(3)] as Vector3[];
  const orientation = towards(nonZero(subtract(from, to), element, 'fromto'));
  const across = /box|ellipsoid/.test(element.attributes.type ?? '') ? [size[0], size[0]] : [size[0]];
  return {
    pose: { position: times(add(from, to), 0.5), orientation },
    size: [...across, distance(from, to) / 2],
  };
}

/** In the geom's own frame. It is undefined if only a mesh could tell. */
export function geomInertial(geom: Element, size: number[]): Inertial | undefined {
  const type = keyword(geom, 'type', TYPES) ?? 'sphere';
  const [mass, density = 1000] = [number(geom, 'mass'), number(geom, 'density')];
  if ((mass ?? density) === 0 || type === 'plane' || type === 'hfield') return MASSLESS;
  // A primitive that names a mesh takes its size from it.
  if (!(type in SIZES) || geom.attributes.mesh) return undefined;
  const primitive = type as keyof typeof SIZES;
  if (![0, 1, 2].slice(0, SIZES[primitive]).every((i) => size[i] > 0)) {
    refuse(geom.place, `This ${type} lacks a size.`, `Give "size" ${SIZES[primitive]} positive numbers.`);
  }
  const [measure, x, y, z] = (geom.attributes.shellinertia === 'true' ? SHELLS : SOLIDS)[primitive](size);
  const unit = { mass: measure, center: ORIGIN, tensor: tensorOf([y + z, x + z, x + y]) };
  return scaled(unit, mass === undefined ? density : mass / measure);
}
