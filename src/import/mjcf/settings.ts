/** The settings under `compiler` and `option`, which hold for the whole model wherever they stand. */
import { cross, type EulerParameters, type Pose, type Vector3 } from '../../linalg/geometry.js';
import { quote } from '../../suggest.js';
import { about, fromAxes, fromEuler, ORIGIN, towards, UNTURNED } from '../rotation.js';
import { keyword, nonZero, numbers, quaternion, vector } from '../attributes.js';
import { childrenOf, type Element, refuse } from '../xml.js';

export const ORIENTATIONS = ['quat', 'euler', 'axisangle', 'xyaxes', 'zaxis'] as const;

export class Settings {
  readonly compiler: Element;
  readonly option: Element;
  /** The radians in one unit of the file's angles. */
  readonly angleUnit: number;
  readonly eulerSequence: string;
  private readonly flags: Element;

  constructor(root: Element) {
    const merged = (tag: string, owners: Element[]): Element => {
      const sections = owners.flatMap((owner) => childrenOf(owner, tag));
      const attributes = Object.fromEntries(
        sections.flatMap((section) => Object.entries(section.attributes)),
      );
      return { tag, attributes, children: [], place: (sections.at(-1) ?? root).place };
    };
    this.compiler = merged('compiler', [root]);
    this.option = merged('option', [root]);
    this.flags = merged('flag', childrenOf(root, 'option'));
    const { attributes, place } = this.compiler;
    this.angleUnit = keyword(this.compiler, 'angle', ['degree', 'radian']) === 'radian' ? 1 : Math.PI / 180;
    this.eulerSequence = attributes.eulerseq ?? 'xyz';
    if (!/^[xyz]{3}$/i.test(this.eulerSequence)) {
      refuse(
        place,
        `${quote(this.eulerSequence)} is no eulerseq.`,
        'Write three of the letters x, y, z, X, Y and Z.',
      );
    }
    if (attributes.coordinate === 'global') {
      refuse(
        place,
        'The model is in global coordinates.',
        'Load it in MuJoCo 2.3.3 or older, and save it again.',
      );
    }
  }

  /** Whether one of these features is switched off under `flag`. */
  disables(...features: string[]): boolean {
    return features.some((feature) => this.flags.attributes[feature] === 'disable');
  }

  pose(element: Element): Pose {
    return { position: vector(element, 'pos') ?? ORIGIN, orientation: this.orientation(element) };
  }

  private orientation(element: Element): EulerParameters {
    const [key, second] = ORIENTATIONS.filter((key) => element.attributes[key]?.trim());
    if (key === undefined) return UNTURNED;
    if (second)
      refuse(element.place, `This <${element.tag}> has both "${key}" and "${second}".`, 'Keep one.');
    const values = numbers(element, key, { quat: 4, euler: 3, axisangle: 4, xyaxes: 6, zaxis: 3 }[key]) ?? [];
    const direction = (from: number): Vector3 =>
      nonZero(values.slice(from, from + 3) as Vector3, element, key);
    switch (key) {
      case 'quat':
        return quaternion(element, key, 0) ?? UNTURNED;
      case 'euler':
        return fromEuler(
          this.eulerSequence,
          values.map((angle) => angle * this.angleUnit),
        );
      case 'axisangle':
        return about(direction(0), values[3] * this.angleUnit);
      case 'xyaxes':
        nonZero(cross(direction(0), direction(3)), element, key);
        return fromAxes(direction(0), direction(3));
      case 'zaxis':
        return towards(direction(0));
    }
  }
}
