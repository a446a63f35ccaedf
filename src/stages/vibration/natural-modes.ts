/**
 * The natural modes of M ẍ + C ẋ + K x = 0. In the coordinates η of the undamped modes, which have unit mass and
 * frequencies Ω, the state (Ω η, η̇) makes the first-order system nearly normal. Its roots then lose no more digits than
 * the ratio of the frequencies, where they would lose that of the stiffnesses.
 */
import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { combine, orthogonalPart, orthonormalBasis, unitVector, type Vectors } from '../../linalg/span.js';
import { maxNorm } from '../../linalg/vectors.js';
import { columnsOf, symmetricEigen, symmetricPart, type Stiffness } from '../statics/stiffness.js';
import { Spectrum } from './spectrum.js';

/** Eigenvalues below this share of the largest have lost too many digits, and are computed again among themselves. */
const SOFT = 1e-6;

export interface NaturalModes {
  /** Its shapes and subsystems are in the coordinates η. */
  spectrum: Spectrum;
  /** The motion x of a unit of each η. */
  coordinates: Vectors;
}

/** Yᵀ A X. */
function between(left: Vectors, matrix: Matrix, right: Vectors): Matrix {
  if (right.length === 0) return new Matrix(left.length, 0);
  return new Matrix([...left]).mmul(matrix.mmul(new Matrix([...right]).transpose()));
}

/** The undamped modes within the span of these motions, which are orthonormal in M, and their ω². */
function diagonalized(stiffness: Matrix, motions: Vectors): { squares: number[]; shapes: Vectors } {
  const { values, vectors } = symmetricEigen(between(motions, stiffness, motions));
  const shapes = vectors.map((weights) => combine(motions, weights));
  const count = values.filter((value) => value < SOFT * maxNorm(values)).length;
  if (count === 0 || count === values.length) return { squares: values, shapes };
  const soft = diagonalized(stiffness, shapes.slice(0, count));
  return {
    squares: [...soft.squares, ...values.slice(count)],
    shapes: [...soft.shapes, ...shapes.slice(count)],
  };
}

/** Motions that are orthonormal in M: those that meet no stiffness, and the others. */
function unitMassMotions(mass: Matrix, neutral: Vectors): [Vectors, Vectors] {
  // With M = L Lᵀ, the coordinates Lᵀ x have unit mass.
  const lower = new CholeskyDecomposition(symmetricPart(mass)).lowerTriangularMatrix;
  const [forward, back] = [lower, inverse(lower)].map((matrix) => columnsOf(matrix.transpose()));
  if (neutral.length === 0) return [[], back];
  const free = orthonormalBasis(neutral.map((x) => combine(forward, x)));
  const others = back.map((_, i) => orthogonalPart(unitVector(mass.rows, i), free));
  const held = orthonormalBasis(others, mass.rows - free.length);
  return [free.map((x) => combine(back, x)), held.map((x) => combine(back, x))];
}

export function naturalModes(mass: Matrix, damping: Matrix, stiffness: Stiffness): NaturalModes {
  const [free, held] = mass.rows === 0 ? [[], []] : unitMassMotions(mass, stiffness.neutral());
  const { squares, shapes } = diagonalized(stiffness.matrix, held);
  const coordinates = [...shapes, ...free];
  const count = coordinates.length;
  const forces = stiffness.isSymmetric
    ? squares.map((square, i) => unitVector(count, i).map((x) => x * square))
    : columnsOf(between(coordinates, stiffness.matrix, shapes));

  // Each position stands beside its velocity, so that uncoupled modes are blocks which the QR algorithm skips.
  const velocities = coordinates.map((_, i) => i + Math.min(i + 1, shapes.length));
  const rates = new Matrix(count + shapes.length, count + shapes.length);
  forces.forEach((force, j) => {
    const omega = Math.sqrt(maxNorm(force));
    rates.set(2 * j, velocities[j], omega);
    velocities.forEach((row, i) => rates.set(row, 2 * j, -force[i] / omega));
  });
  if (count > 0 && damping.norm() > 0) {
    const modal = between(coordinates, damping, coordinates);
    velocities.forEach((row, i) =>
      velocities.forEach((column, j) => rates.set(row, column, -modal.get(i, j))),
    );
  }
  const velocityOf = (state: Float64Array): Float64Array =>
    Float64Array.from(velocities, (row) => state[row]);
  const resting = free.map((_, i) => unitVector(count, shapes.length + i));
  return {
    spectrum: new Spectrum({ rates, velocityOf, participationOf: velocityOf, free: resting }),
    coordinates,
  };
}
