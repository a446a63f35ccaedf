/**
 * The derivatives of a mode, or of the mean of repeated ones. The 2 k roots of k modes are the eigenvalues of their
 * subsystem's B, so det B is the product of their ω², and −trace B the sum of their 2 ζ ω. A change of the equations
 * changes B by dB = −Yᵀ Σ dSₖ X Bᵏ, where X = V B⁻¹ holds the positions.
 */
import { determinant, inverse, Matrix } from 'ml-matrix';
import { ORDERS, type Pencil } from '../../linalg/pencil.js';
import { combine } from '../../linalg/span.js';
import { timesMatrix, type SmallMotions, type Solutions } from './small-motions.js';
import { Spectrum, type Subsystem } from './spectrum.js';

/** Modes part if they do so by this share of their common change, or of themselves for a unit of the direction. */
const [OF_CHANGE, OF_VALUE] = [1e-6, 1e-9];
/** How far B is moved to tell its repeated modes apart. */
const PARTING = 1e-4;

export class ModeGroup {
  readonly omega: number;
  readonly dampingRatio: number;
  private readonly size: number;
  private readonly inverse: Matrix;
  private readonly solutions: Solutions;

  constructor(
    private readonly motions: SmallMotions,
    private readonly subsystem: Subsystem,
  ) {
    const { rates, velocities, participations } = subsystem;
    this.size = rates.rows;
    this.inverse = inverse(rates);
    this.omega = rates.norm() * determinant(Matrix.div(rates, rates.norm())) ** (1 / this.size);
    this.dampingRatio = -rates.trace() / (this.size * this.omega);
    const [left, right] = [participations, timesMatrix(velocities, this.inverse)].map((columns) =>
      columns.map((amounts) => motions.motionOf(amounts)),
    );
    this.solutions = motions.completed(left, right, rates);
  }

  get count(): number {
    return this.size / 2;
  }

  /** The derivative of ω by each entry of the equations. */
  omegaSensitivity(): Float64Array {
    return this.sensitivityOfTrace(Matrix.mul(this.inverse, this.omega / this.size));
  }

  dampingSensitivity(): Float64Array {
    const factor = Matrix.eye(this.size).div(this.omega).add(Matrix.mul(this.inverse, this.dampingRatio));
    return this.sensitivityOfTrace(factor.div(-this.size));
  }

  /** Modes stay equal as long as B² + a B + b I = 0 for some a and b. This tests the derivative of that. */
  isPartedBy(tangent: Pencil): boolean {
    if (this.count === 1) return false;
    const [rates, change] = [this.subsystem.rates, this.change(tangent)].map((matrix) =>
      Matrix.div(matrix, this.omega),
    );
    const aRate = -change.trace() / this.count;
    const bRate = (this.omega * this.inverse.mmul(change).trace()) / this.count;
    const residual = change.mmul(rates).add(rates.mmul(change));
    residual.add(Matrix.mul(change, 2 * this.dampingRatio)).add(Matrix.mul(rates, aRate));
    residual.add(Matrix.eye(this.size).mul(bRate));
    return residual.norm() > rates.norm() * (OF_CHANGE * change.norm() + OF_VALUE * rates.norm());
  }

  /** The modes into which a change parts this group. Their derivatives hold for all changes that part it likewise. */
  partedBy(tangent: Pencil): ModeGroup[] {
    if (!this.isPartedBy(tangent)) return [this];
    const { rates, velocities, participations } = this.subsystem;
    const change = this.change(tangent);
    const system = {
      rates,
      velocityOf: (state: Float64Array) => combine(velocities, state),
      participationOf: (costate: Float64Array) => combine(participations, costate),
      free: [],
    };
    const spectrum = new Spectrum(system, change.mul((PARTING * rates.norm()) / change.norm()).add(rates));
    const groups = spectrum.modes.map((mode) => spectrum.repeatsOf(mode));
    return groups
      .filter((group, i) => group[0] === spectrum.modes[i])
      .map((group) => new ModeGroup(this.motions, spectrum.subsystem(group)));
  }

  private change(tangent: Pencil): Matrix {
    const { left, right } = this.solutions;
    return ORDERS.reduce(
      (total, k) => total.sub(tangent.between(k, left, right[k])),
      new Matrix(this.size, this.size),
    );
  }

  /** The derivative of trace(F dB), for an F that commutes with B. */
  private sensitivityOfTrace(factor: Matrix): Float64Array {
    const { left, right } = this.solutions;
    const negated = Matrix.mul(factor, -1);
    return this.motions.sensitivity({ left, right: right.map((columns) => timesMatrix(columns, negated)) });
  }
}
