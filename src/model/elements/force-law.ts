/** What a type of force gives to the model, and what it may read from it. */
import type { Path } from '../../errors.js';
import type { Scalar } from '../../expr/graph.js';
import type { Switches } from '../../expr/switches.js';
import { asScalar, type Value } from '../../expr/value.js';
import type { Vector } from '../../expr/vector.js';
import type { ForceType } from '../../format/force-types.js';
import type { ForceSpec } from '../../format/spec.js';
import type { Coordinates } from '../coordinates/coordinates.js';
import type { Linkage } from '../coordinates/linkage.js';
import { OF_POSITIONS, type Reader } from '../names/reader.js';
import { POSITION } from '../tags.js';
import type { Body } from './bodies.js';
import type { Excitations } from './excitations.js';
import type { Friction } from './friction-parts.js';
import type { Joint } from './joint-frames.js';

export interface ForceContext {
  reader: Reader;
  bodies: ReadonlyMap<string, Body>;
  joints: ReadonlyMap<string, Joint>;
  linkage: Linkage;
  coordinates: Coordinates;
  excitations: Excitations;
  switches: Switches;
  /** Whether drivers make the motion, so that no force can change it. */
  isDriven: boolean;
  frictions: Friction[];
}

export interface ForceLaw<Type extends ForceType> {
  /** The quantities that expressions can name, each with the tags of what it depends on. */
  offers?: Record<string, number>;
  /** Those among them that are conditions. */
  conditions?: string[];
  /** The bodies that it can turn even where it is attached at their centres. */
  turns?(spec: ForceSpec<Type>): string[];
  /** `at` gives the place of one of the element's keys. */
  read(context: ForceContext, spec: ForceSpec<Type>, at: (key: string) => Path): Passive;
}

/** The part of an element that needs no expression of the state, so that the element's own expressions may use it. */
export interface Passive {
  potential?: Scalar;
  quantities?: Record<string, Value>;
  /** For a spring: from its first point to its second, in the axes of a body that both hang on or in global ones. */
  span?: Vector;
  /** Reads the expressions of the state. */
  complete(): Force;
}

export interface Force {
  loads: Load[];
  quantities?: Record<string, Value>;
  /** Where it is not zero, a spring needs a direction, and cannot shrink to a point. */
  preload?: Scalar;
  /** Values that are all zero if it puts no load across the plane with this normal. */
  outOfPlane?(normal: number): Scalar[];
}

/** `effort` acts along `rate`, which is linear in the velocities. Their product is its power. */
export interface Load {
  effort: Scalar;
  rate: Scalar;
}

export function along(efforts: Vector, rates: Vector): Load[] {
  return efforts.map((effort, i) => ({ effort, rate: rates[i] }));
}

/** An expression of positions along which something acts. */
export function readCoordinate({ reader }: ForceContext, path: Path, text: string): Scalar {
  const x = reader.as(asScalar, path, text, OF_POSITIONS);
  if (x && !(x.uses & POSITION)) {
    const cause = 'This does not depend on the position of any body.';
    reader.errors.push({ path, cause, remedy: 'Name a coordinate, such as rail.travel.' });
  }
  return x?.value ?? 0;
}
