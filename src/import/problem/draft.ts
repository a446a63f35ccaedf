/** A problem while it is put together, and the way that its numbers are written. */
import type { Diagnostic } from '../../errors.js';
import {
  AXES,
  cross,
  type EulerParameters,
  type Pose,
  rotate,
  unit,
  type Vector3,
} from '../../linalg/geometry.js';
import type { Inertial } from '../inertia.js';
import type { Joint, Link } from '../model.js';
import { IDENTITY, ORIGIN } from '../rotation.js';
import { Names } from './names.js';

export type Value = string | number | Value[] | { [key: string]: Value | undefined };
export type Entry = Record<string, Value | undefined>;
export type Section = Record<string, Entry>;

/** Enough digits that a loop closes to far within any tolerance, and too few to show rounding errors. */
const DIGITS = 12;

export function round(x: number): number {
  return Number(x.toPrecision(DIGITS)) + 0;
}

/** An entry that is a rounding error beside the largest one, or beside `scale`, becomes 0. */
export function roundAll<List extends number[]>(values: List, scale = 0): List {
  const least = 10 ** -DIGITS * Math.max(scale, ...values.map(Math.abs));
  return values.map((x) => (Math.abs(x) < least ? 0 : round(x))) as List;
}

/** A length of 1e-15 is the rounding error of one of a millimetre. */
export function roundPoint(point: Vector3): Vector3 {
  return roundAll(point, 1e-3);
}

export function isSame(a: readonly number[], b: readonly number[]): boolean {
  return a.every((x, i) => x === b[i]);
}

/** A whole number of degrees is written as such. */
export function angleText(angle: number): string | number {
  const degrees = round((angle * 180) / Math.PI);
  return degrees !== 0 && Number.isInteger(10 * degrees) ? `${degrees} deg` : round(angle);
}

/** The text of Σ cᵢ termᵢ, without the terms that are zero. An empty term is a constant. */
export function sumText(terms: [coefficient: number, term: string][]): string {
  const parts = terms
    .filter(([coefficient]) => coefficient !== 0)
    .map(([coefficient, term]) => {
      const size = round(Math.abs(coefficient));
      return `${coefficient < 0 ? '-' : '+'} ${term === '' ? size : size === 1 ? term : `${size} * ${term}`}`;
    });
  return parts.join(' ').replace(/^\+ /, '').replace(/^- /, '-') || '0';
}

/** The text of (x − from)ⁿ. */
export function powerText(x: string, from: number, power: number): string {
  if (power === 0) return '';
  const base =
    from === 0
      ? x
      : `(${sumText([
          [1, x],
          [-from, ''],
        ])})`;
  return power === 1 ? base : `${base}^${power}`;
}

/** The normal that a joint takes where none is given. */
function defaultNormal(axis: Vector3): Vector3 {
  const sizes = axis.map(Math.abs);
  const least = AXES[sizes.indexOf(Math.min(...sizes))];
  return unit(cross(axis, cross(least, axis)));
}

/**
 * The keys that give a joint its two frames, without those that are the defaults. `axis` is in the first body, and
 * `toSecond` turns that body's vectors into the second's where the joint's value is 0.
 */
export function frameKeys(exact: Vector3, toSecond: EulerParameters, hasNormals = true): Entry {
  const axis = roundAll(exact);
  const [axis2, normal2] = [exact, defaultNormal(axis)].map((v) => roundAll(rotate(toSecond, v)));
  return {
    axis: isSame(axis, AXES[2]) ? undefined : axis,
    axis2: isSame(axis2, axis) ? undefined : axis2,
    normal2: !hasNormals || isSame(normal2, roundAll(defaultNormal(axis2))) ? undefined : normal2,
  };
}

export class DraftBody {
  readonly points: Record<string, Vector3> = { origin: ORIGIN };
  private readonly names = new Names('body');
  private readonly byPlace = new Map([[ORIGIN.join(), this.names.claim('origin', '')]]);

  constructor(
    readonly name: string,
    /** Where it starts. */
    public pose: Pose = IDENTITY,
    public inertial?: Inertial,
  ) {}

  addPoint(wanted: string, point: Vector3): string {
    const name = this.names.claim(wanted, 'point');
    this.points[name] = roundPoint(point);
    if (!this.byPlace.has(this.points[name].join())) this.byPlace.set(this.points[name].join(), name);
    return name;
  }

  /** `body.point`, for a point that is added under this name unless the body has one there. */
  pointAt(point: Vector3, wanted: string): string {
    return `${this.name}.${this.byPlace.get(roundPoint(point).join()) ?? this.addPoint(wanted, point)}`;
  }
}

export class Draft {
  readonly names = new Names('problem');
  readonly ground = new DraftBody('ground');
  readonly bodies: DraftBody[] = [];
  readonly joints: Section = {};
  readonly drivers: Section = {};
  readonly forces: Section = {};
  readonly contacts: Section = {};
  readonly initial: Entry = {};
  readonly warnings: Diagnostic[] = [];
  readonly bodyOf = new Map<Link, DraftBody>();
  readonly nameOf = new Map<Joint | Link, string>();

  body(link: Link): DraftBody {
    return this.bodyOf.get(link) ?? this.ground;
  }

  /** The expression for the value of a hinge or a slide. */
  coordinate(joint: Joint): string {
    return `${this.nameOf.get(joint)}.${joint.type === 'hinge' ? 'angle' : 'travel'}`;
  }

  addForce(owner: string, kind: string, force: Entry): void {
    this.forces[this.names.claim(`${owner}_${kind}`, 'force')] = force;
  }
}

export function valueText({ type }: Joint, value: number): string | number {
  return type === 'hinge' ? angleText(value) : round(value);
}
