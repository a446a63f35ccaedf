/** The bodies as described: mass, inertia, points and the guessed pose, all expressions of the parameters. */
import type { Path } from '../../errors.js';
import type { Scalar } from '../../expr/graph.js';
import { add, div, dot, mul, root, square, sub, sum } from '../../expr/scalar.js';
import type { NumericEvaluator } from '../../expr/substitute.js';
import { isVector } from '../../expr/value.js';
import { AXES, cross, minus, times, unit, vector, ZERO, type Vector } from '../../expr/vector.js';
import { PARAMETERS, type Reader } from '../names/reader.js';
import { eulerAbout, mapEuler, rotationVector, type Euler, type Matrix } from '../coordinates/rotation.js';
import type { BodySpec, OrientationSpec, Spec, VectorQuantity } from '../../format/spec.js';

export interface Body {
  name: string;
  mass: Scalar;
  /** About the centre of mass, in body axes. */
  inertia: Matrix;
  center: Vector;
  /** In the body frame, `center` among them. */
  points: Map<string, Vector>;
  guess: GuessedPose;
}

/** Where a part of a guess comes from: the problem, the default, or a joint that leaves no choice. */
export type GuessSource = 'stated' | 'default' | 'joint';

export interface GuessedPose {
  position: Vector;
  orientation: Euler;
  /** The axis times the angle, which keeps the whole turns that Euler parameters lose. */
  turned: Vector;
  /** False if the orientation was given by Euler parameters, whose sign says nothing of whole turns. */
  countsTurns: boolean;
  sources: Record<'position' | 'orientation', GuessSource>;
  /** The body's entries under `guess`: each point in the body frame, and roughly where it starts. */
  points: { local: Vector; global: Vector }[];
}

export const GROUND = 'ground';

export function readDirection(reader: Reader, path: Path, quantity: VectorQuantity): Vector {
  const direction = reader.vector(path, quantity);
  const cause = 'This is a zero vector, which has no direction.';
  reader.requirePositive(dot(direction, direction), path, cause, 'Give an axis such as [0, 0, 1].');
  return unit(direction);
}

function readPoints(reader: Reader, path: Path, points: BodySpec['points'], center: Vector): Body['points'] {
  const read = [...points].map(([name, point]): [string, Vector] => [
    name,
    reader.vector([...path, name], point),
  ]);
  return new Map([['center', center], ...read]);
}

function readOrientation(
  reader: Reader,
  path: Path,
  spec: OrientationSpec,
  nominal: NumericEvaluator,
): Pick<GuessedPose, 'orientation' | 'turned' | 'countsTurns'> {
  if (typeof spec !== 'object' || 'axis' in spec) {
    const axis = typeof spec === 'object' ? readDirection(reader, [...path, 'axis'], spec.axis) : AXES[2];
    const angle =
      typeof spec === 'object' ? reader.scalar([...path, 'angle'], spec.angle) : reader.scalar(path, spec);
    return { orientation: eulerAbout(axis, angle), turned: times(angle, axis), countsTurns: true };
  }
  const [e0, e1, e2, e3] = spec.map((entry, i) => reader.scalar([...path, i], entry));
  const squared = sum([e0, e1, e2, e3].map(square));
  reader.requirePositive(
    squared,
    path,
    'All four Euler parameters are zero.',
    'No rotation is [1, 0, 0, 0].',
  );
  const orientation = mapEuler([e0, e1, e2, e3], (e) => div(e, root(squared)));
  return { orientation, turned: rotationVector(mapEuler(orientation, nominal)), countsTurns: false };
}

function readGuess(
  reader: Reader,
  path: Path,
  spec: Partial<BodySpec>,
  nominal: NumericEvaluator,
): GuessedPose {
  const source = (given: unknown): GuessSource => (given === undefined ? 'default' : 'stated');
  return {
    position: reader.vector([...path, 'position'], spec.position ?? [0, 0, 0]),
    ...readOrientation(reader, [...path, 'orientation'], spec.orientation ?? 0, nominal),
    sources: { position: source(spec.position), orientation: source(spec.orientation) },
    points: [],
  };
}

function readInertia(reader: Reader, path: Path, spec: BodySpec['inertia']): Matrix {
  const value = typeof spec === 'object' ? undefined : (reader.any(path, spec, PARAMETERS)?.value ?? NaN);
  const listed = typeof spec === 'object' ? spec.map((entry, i) => reader.scalar([...path, i], entry)) : [];
  const [xx, yy, zz, xy = 0, xz = 0, yz = 0] =
    value === undefined ? listed : isVector(value) ? value : [value, value, value];
  const cause = 'A moment of inertia is negative.';
  for (const moment of new Set([xx, yy, zz]))
    reader.requireNonNegative(moment, path, cause, 'Make it zero or more.');
  return [
    [xx, xy, xz],
    [xy, yy, yz],
    [xz, yz, zz],
  ];
}

/** The principal minors of a symmetric matrix, divided by powers of `size`. None is negative if it is semidefinite. */
export function principalMinors(m: Matrix, size: Scalar): Scalar[] {
  const pairs = m.map((_, i) => sub(mul(m[i][i], m[(i + 1) % 3][(i + 1) % 3]), square(m[i][(i + 1) % 3])));
  return [
    ...m.map((column, i) => div(column[i], size)),
    ...pairs.map((minor) => div(minor, square(size))),
    div(dot(m[0], cross(m[1], m[2])), mul(size, square(size))),
  ];
}

export function trace(m: Matrix): Scalar {
  return sum(m.map((column, i) => column[i]));
}

function checkInertia(reader: Reader, path: Path, inertia: Matrix, nominal: NumericEvaluator): void {
  const hasProducts = inertia.some((column, i) => column[(i + 1) % 3] !== 0);
  const diagonalHolds = inertia.every((column, i) => nominal(column[i]) >= 0);
  if (!diagonalHolds) return;
  for (const minor of hasProducts ? principalMinors(inertia, trace(inertia)).slice(3) : []) {
    const cause = 'The products of inertia are so large that a principal moment is negative.';
    reader.requireNonNegative(add(minor, 1e-12), path, cause, 'The order is [Ixx, Iyy, Izz, Ixy, Ixz, Iyz].');
  }
  // For a real body, ∫ r rᵀ dm = ½ tr(I) − I is semidefinite. The slack allows for rounded data.
  const numbers = inertia.map((column) => vector((i) => nominal(column[i])));
  const spread = numbers.map((column, i) => minus(times(mul(0.501, trace(numbers)), AXES[i]), column));
  if (principalMinors(spread, trace(numbers)).some((minor) => nominal(minor) < 0)) {
    const cause =
      'No real body has this inertia tensor: one principal moment exceeds the sum of the other two.';
    reader.warnings.push({ path, cause, remedy: 'Check the values; in a plane, one value is enough.' });
  }
}

function readBody(reader: Reader, name: string, spec: BodySpec, nominal: NumericEvaluator): Body {
  const at = (key: string): Path => ['bodies', name, key];
  const mass = reader.scalar(at('mass'), spec.mass);
  reader.requireNonNegative(mass, at('mass'), `The mass of "${name}" is negative.`, 'Make it zero or more.');
  const inertia = readInertia(reader, at('inertia'), spec.inertia);
  checkInertia(reader, at('inertia'), inertia, nominal);
  const center = reader.vector(at('center'), spec.center);
  const points = readPoints(reader, at('points'), spec.points, center);
  const guess = readGuess(reader, ['bodies', name], spec, nominal);
  return { name, mass, inertia, center, points, guess };
}

/** The ground, then the bodies. */
export function readBodies(reader: Reader, spec: Spec, nominal: NumericEvaluator): Map<string, Body> {
  const ground: Body = {
    name: GROUND,
    mass: 0,
    inertia: [ZERO, ZERO, ZERO],
    center: ZERO,
    points: readPoints(reader, [GROUND, 'points'], spec.ground.points, ZERO),
    guess: readGuess(reader, [GROUND], { position: [0, 0, 0], orientation: 0 }, nominal),
  };
  const bodies = new Map([[GROUND, ground]]);
  for (const [name, body] of spec.bodies) bodies.set(name, readBody(reader, name, body, nominal));
  for (const [text, { body, point, position }] of spec.guess) {
    const { guess, points } = bodies.get(body) as Body;
    guess.points.push({
      local: points.get(point) as Vector,
      global: reader.vector(['guess', text], position),
    });
  }
  return bodies;
}
