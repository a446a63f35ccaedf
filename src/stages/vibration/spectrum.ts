/** The modes of a linear system ż = A z, whose state z holds positions and velocities. */
import { inverse, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { magnitude, times, type Complex, type ComplexVector } from '../../linalg/complex.js';
import { Schur } from '../../linalg/schur.js';
import { combine, normalized, orthonormalBasis, type Vectors } from '../../linalg/span.js';
import { dot } from '../../linalg/vectors.js';
import { columnsOf } from '../statics/stiffness.js';
import { pairRoots, type Root } from './pair-roots.js';

export interface Vibration {
  /** The undamped natural frequency, in radians per unit of time. It is 0 for a free motion. */
  omega: number;
  dampingRatio: number;
  shape: Float64Array;
  roots: IndexedRoot[];
}

/** `index` is the root's place among the eigenvalues of A. */
interface IndexedRoot extends Root {
  index: number;
}

/**
 * The free motion of some modes together. With amplitudes a that follow ȧ = B a + Yᵀ F under a force F, the velocities
 * are V a. This is an invariant pair (Betcke and Kressner, 2011): it stays smooth where roots meet, at critical damping
 * or at a repeated frequency, and there eigenvectors do not.
 */
export interface Subsystem {
  /** B. */
  rates: Matrix;
  /** The columns of V. */
  velocities: Vectors;
  /** The columns of Y. */
  participations: Vectors;
}

export interface FirstOrderSystem {
  rates: Matrix;
  velocityOf(state: Float64Array): Float64Array;
  participationOf(costate: Float64Array): Float64Array;
  /** The shapes of positions that meet no stiffness. Each is a root at zero, and is left out of the state. */
  free: Vectors;
}

/** Frequencies and damping ratios that differ by less than this are equal. */
const TIE = 1e-7;

export const haveSameFrequency = (a: Vibration, b: Vibration): boolean =>
  Math.abs(a.omega - b.omega) <= TIE * a.omega;

const areRepeated = (a: Vibration, b: Vibration): boolean =>
  haveSameFrequency(a, b) &&
  Math.abs(a.dampingRatio - b.dampingRatio) <= TIE * (1 + Math.abs(a.dampingRatio));

/** The parts of a damped shape are out of phase. This is the shape at the instant when it is largest. */
function realShape({ re, im }: ComplexVector): Float64Array {
  const phase = 0.5 * Math.atan2(2 * dot(re, im), dot(re, re) - dot(im, im));
  return normalized(combine([re, im], [Math.cos(phase), Math.sin(phase)]));
}

const ZERO: Complex = { re: 0, im: 0 };

export class Spectrum {
  /** From the lowest frequency, and among equal ones from the least damped. */
  readonly modes: Vibration[];
  private readonly schur: Schur;

  /** Where the system's modes are repeated, those of a matrix `beside` its own can tell them apart. */
  constructor(
    private readonly system: FirstOrderSystem,
    beside = system.rates,
  ) {
    this.schur = new Schur(beside.to2DArray());
    const resting = system.free.map((shape) => ({ value: ZERO, shape, index: -1 }));
    const modes = pairRoots([...resting, ...this.roots()], (equal) => this.shapesOf(equal)).map((roots) =>
      this.modeOf(roots),
    );
    modes.sort((a, b) => (haveSameFrequency(a, b) && a.dampingRatio - b.dampingRatio) || a.omega - b.omega);
    this.modes = modes;
    modes.forEach((mode, i) => mode.omega === 0 && (mode.shape = system.free[i] ?? mode.shape));
    for (const mode of modes) this.separateShapes(mode);
  }

  /** A mode and those that repeat it. */
  repeatsOf(mode: Vibration): Vibration[] {
    return this.modes.filter((other) => areRepeated(mode, other));
  }

  /** None of the modes may be free, or share a root with a mode that is not among them. */
  subsystem(modes: readonly Vibration[]): Subsystem {
    const { system } = this;
    const { right, left } = this.schur.subspaces(
      modes.flatMap(({ roots }) => roots.map(({ index }) => index)),
    );
    const states = new Matrix(right).transpose();
    const costates = inverse(new Matrix(left).mmul(states)).mmul(new Matrix(left));
    return {
      rates: costates.mmul(system.rates).mmul(states),
      velocities: right.map(system.velocityOf),
      participations: costates.to2DArray().map((row) => system.participationOf(Float64Array.from(row))),
    };
  }

  /** Repeated modes that oscillate have independent eigenvectors, which can yet look alike at one instant. */
  private separateShapes(mode: Vibration): void {
    const group = mode.omega > 0 && Math.abs(mode.dampingRatio) < 1 - TIE ? this.repeatsOf(mode) : [];
    if (group.length < 2 || group[0] !== mode) return;
    const instants = group.flatMap(({ roots }) => Object.values(this.velocityOf(roots[0].index)));
    orthonormalBasis(instants, group.length).forEach((shape, i) => (group[i].shape = shape));
  }

  /** The shapes of equal real roots: the null space of A − s I within their invariant subspace. */
  private shapesOf(equal: readonly IndexedRoot[]): Vectors {
    const { right } = this.schur.subspaces(equal.map(({ index }) => index));
    const states = new Matrix(right);
    const block = states.mmul(this.system.rates).mmul(states.transpose());
    const root = block.trace() / block.rows;
    const svd = new SingularValueDecomposition(block.sub(Matrix.eye(block.rows).mul(root)));
    const nulls = columnsOf(svd.rightSingularVectors).filter(
      (_, i) => svd.diagonal[i] < 1e-3 * Math.abs(root),
    );
    return nulls.map((weights) => normalized(this.system.velocityOf(combine(right, weights))));
  }

  private velocityOf(index: number): ComplexVector {
    const { re, im } = this.schur.eigenvector(index);
    return { re: this.system.velocityOf(re), im: this.system.velocityOf(im) };
  }

  /** A free motion that no damper slows has a second root at zero, which rounding has moved. */
  private roots(): IndexedRoot[] {
    const { schur, system } = this;
    const least = schur.eigenvalues.map(magnitude).sort((a, b) => a - b)[system.free.length - 1] ?? 0;
    return schur.eigenvalues.map((value, index) => {
      const shape = realShape(this.velocityOf(index));
      const isZero = magnitude(value) <= Math.min(least, 1000 * schur.rounding);
      const isReal = Math.abs(value.im) <= schur.rounding;
      return { value: isZero ? ZERO : { re: value.re, im: isReal ? 0 : value.im }, shape, index };
    });
  }

  private modeOf(roots: IndexedRoot[]): Vibration {
    const [first, second] = roots.map(({ value }) => value);
    const omega = Math.sqrt(Math.max(times(first, second).re, 0));
    const decay = -(first.re + second.re) / 2;
    const isDamped = omega > 0 && Math.abs(decay) > this.schur.rounding;
    return { omega, dampingRatio: isDamped ? decay / omega : 0, shape: roots[0].shape, roots };
  }
}
