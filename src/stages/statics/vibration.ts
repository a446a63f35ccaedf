/** The natural modes of M ẍ + C ẋ + K x = 0. */
import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { dot } from '../../linalg/vectors.js';

export interface Vibration {
  /** The undamped natural frequency, in radians per unit of time. */
  omega: number;
  dampingRatio: number;
  shape: number[];
}

interface RealRoot {
  value: number;
  shape: number[];
}

function symmetricPart(matrix: Matrix): Matrix {
  return Matrix.add(matrix, matrix.transpose()).div(2);
}

function undamped(stiffness: Matrix): Vibration[] {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(symmetricPart(stiffness));
  return realEigenvalues.map((value, i) => ({
    omega: Math.sqrt(Math.max(value, 0)),
    dampingRatio: 0,
    shape: eigenvectorMatrix.getColumn(i),
  }));
}

/** The parts of a damped shape are out of phase. This is the shape at the instant when it is largest. */
function realShape(real: number[], imaginary: number[]): number[] {
  const phase = 0.5 * Math.atan2(2 * dot(real, imaginary), dot(real, real) - dot(imaginary, imaginary));
  return real.map((x, i) => x * Math.cos(phase) + imaginary[i] * Math.sin(phase));
}

/** An overdamped mode has two real roots with like shapes: s² + 2 ζ ω s + ω² = (s − s₁)(s − s₂). */
function overdamped(roots: RealRoot[]): Vibration[] {
  const waiting = [...roots].sort((a, b) => a.value - b.value);
  const vibrations: Vibration[] = [];
  for (let slow = waiting.pop(); slow; slow = waiting.pop()) {
    const { shape, value } = slow;
    const likeness = waiting.map((root) => dot(root.shape, shape) ** 2 / dot(root.shape, root.shape));
    const [fast] = waiting.splice(likeness.indexOf(Math.max(...likeness)), 1);
    const omega = Math.sqrt(Math.max(value * fast.value, 0));
    vibrations.push({ omega, dampingRatio: -(value + fast.value) / (2 * omega), shape });
  }
  return vibrations;
}

function damped(stiffness: Matrix, damping: Matrix): Vibration[] {
  const n = stiffness.rows;
  const rate = Math.sqrt(stiffness.norm()) || damping.norm();
  const system = Matrix.zeros(2 * n, 2 * n).setSubMatrix(Matrix.eye(n).mul(rate), 0, n);
  system.setSubMatrix(Matrix.div(stiffness, -rate), n, 0).setSubMatrix(Matrix.mul(damping, -1), n, n);
  const { realEigenvalues, imaginaryEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(system);
  const positions = (column: number): number[] => eigenvectorMatrix.getColumn(column).slice(0, n);
  const vibrations: Vibration[] = [];
  const roots: RealRoot[] = [];
  realEigenvalues.forEach((value, i) => {
    if (imaginaryEigenvalues[i] === 0) roots.push({ value, shape: positions(i) });
    if (imaginaryEigenvalues[i] <= 0) return;
    const omega = Math.hypot(value, imaginaryEigenvalues[i]);
    vibrations.push({
      omega,
      dampingRatio: -value / omega,
      shape: realShape(positions(i), positions(i + 1)),
    });
  });
  return [...vibrations, ...overdamped(roots)];
}

/** From the lowest. A mode whose stiffness is below `negligible` has frequency 0 and damping ratio 0. */
export function vibrationsOf(
  mass: Matrix,
  damping: Matrix,
  stiffness: Matrix,
  negligible: number,
): Vibration[] {
  if (mass.rows === 0) return [];
  // With M = L Lᵀ, the coordinates Lᵀ x have unit mass.
  const toUnitMass = inverse(new CholeskyDecomposition(symmetricPart(mass)).lowerTriangularMatrix);
  const [k, c] = [stiffness, damping].map((matrix) => toUnitMass.mmul(matrix).mmul(toUnitMass.transpose()));
  const isConservative = c.norm() === 0 && Matrix.sub(k, symmetricPart(k)).norm() <= 1e-9 * k.norm();
  const vibrations = (isConservative ? undamped(k) : damped(k, c)).map(({ omega, dampingRatio, shape }) => {
    const x = toUnitMass.transpose().mmul(Matrix.columnVector(shape));
    const isFree = omega ** 2 * x.dot(mass.mmul(x)) <= negligible * x.dot(x);
    return { omega: isFree ? 0 : omega, dampingRatio: isFree ? 0 : dampingRatio, shape: x.to1DArray() };
  });
  return vibrations.sort((a, b) => a.omega - b.omega);
}
