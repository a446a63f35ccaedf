/** The two ends of each joint: a point and three unit vectors on each body. */
import type { Path } from '../../errors.js';
import type { Scalar } from '../../expr/graph.js';
import { dot, sub } from '../../expr/scalar.js';
import type { NumericEvaluator } from '../../expr/substitute.js';
import { across, AXES, cross, unit, type Vector } from '../../expr/vector.js';
import { readDirection, type Body } from './bodies.js';
import type { Reader } from '../names/reader.js';
import { mapEuler, matrixOf, turn } from '../coordinates/rotation.js';
import { JOINT_TYPES, type JointMotion } from '../../format/joint-types.js';
import type { PairJointSpec, PointReference, Spec } from '../../format/spec.js';

/** A right-handed frame: normal × binormal = axis. */
export interface JointFrame {
  point: Vector;
  normal: Vector;
  binormal: Vector;
  axis: Vector;
}

/** In the body's own frame. */
export interface JointEnd extends JointFrame {
  body: Body;
}

export interface Joint extends JointMotion {
  name: string;
  ends: [JointEnd, JointEnd];
  length: Scalar;
  /** It adds ½ armature · rate² to the kinetic energy, with the rate of the joint's angle or travel. */
  armature: Scalar;
  /** Whether it may let go during a run, and so cannot be built into the coordinates. */
  isReleasable: boolean;
}

export function findPoint(
  bodies: ReadonlyMap<string, Body>,
  { body, point }: PointReference,
): [Body, Vector] {
  const owner = bodies.get(body) as Body;
  return [owner, owner.points.get(point) as Vector];
}

/** A body vector in the global frame, at the body's guessed orientation. */
export function guessed(body: Body, local: Vector, nominal: NumericEvaluator): Vector {
  const [x, y, z] = local.map(nominal);
  return turn(matrixOf(mapEuler(body.guess.orientation, nominal)), [x, y, z]);
}

function leastAligned(axis: Vector, nominal: NumericEvaluator): Vector {
  const sizes = axis.map((x) => Math.abs(nominal(x)));
  return AXES[sizes.indexOf(Math.min(...sizes))] ?? AXES[0];
}

class JointReader {
  constructor(
    private readonly reader: Reader,
    private readonly bodies: ReadonlyMap<string, Body>,
    private readonly nominal: NumericEvaluator,
  ) {}

  read(name: string, spec: PairJointSpec): Joint {
    const at = (key: string): Path => ['joints', name, key];
    const direction = (key: 'axis' | 'axis2' | 'normal' | 'normal2'): Vector | undefined =>
      spec[key] === undefined ? undefined : readDirection(this.reader, at(key), spec[key]);
    const axis = direction('axis') ?? AXES[2];
    const normal = direction('normal');
    const first = this.end(spec.between[0], axis, normal, at('normal'));
    const secondNormalPath = at(spec.normal2 === undefined ? 'normal' : 'normal2');
    const second = this.end(
      spec.between[1],
      direction('axis2') ?? axis,
      direction('normal2') ?? normal,
      secondNormalPath,
    );
    const length = spec.length === undefined ? 0 : this.reader.scalar(at('length'), spec.length);
    if (spec.length !== undefined) {
      const remedy = 'Make it positive; a spherical joint holds two points together.';
      this.reader.requirePositive(length, at('length'), 'The length is not positive.', remedy);
    }
    const armature = this.reader.scalar(at('armature'), spec.armature ?? 0);
    this.reader.requireNonNegative(
      armature,
      at('armature'),
      'The armature is negative.',
      'Make it zero or more.',
    );
    const { translation, rotation } = JOINT_TYPES[spec.type];
    return {
      name,
      translation,
      rotation,
      ends: [first, second],
      length,
      armature,
      isReleasable: spec.until !== undefined,
    };
  }

  private end(reference: PointReference, axis: Vector, given: Vector | undefined, path: Path): JointEnd {
    const [body, point] = findPoint(this.bodies, reference);
    const perpendicular = across(given ?? leastAligned(axis, this.nominal), axis);
    if (given) {
      const margin = sub(dot(perpendicular, perpendicular), 1e-16);
      this.reader.requirePositive(
        margin,
        path,
        'The normal lies along the axis.',
        'Give a direction across the axis.',
      );
    }
    const normal = unit(perpendicular);
    return { body, point, axis, normal, binormal: cross(axis, normal) };
  }
}

/** All joints but those of type `equation`. */
export function readJoints(
  reader: Reader,
  spec: Spec,
  bodies: ReadonlyMap<string, Body>,
  nominal: NumericEvaluator,
): Map<string, Joint> {
  const jointReader = new JointReader(reader, bodies, nominal);
  const joints = new Map<string, Joint>();
  for (const [name, joint] of spec.joints) {
    if (joint.type !== 'equation') joints.set(name, jointReader.read(name, joint));
  }
  return joints;
}
