/** The derivative A of the state after one cycle by the state before it, within the section's tangent space. */
import { magnitude, type Complex } from '../../linalg/complex.js';
import { RealLu } from '../../linalg/dense-lu.js';
import { irregular } from '../../linalg/row-space.js';
import { Schur } from '../../linalg/schur.js';
import { addMultiple, combine, normalized, type Vectors } from '../../linalg/span.js';
import { dot } from '../../linalg/vectors.js';
import { lazy } from '../../mechanics/workspace.js';

/** It keeps I − A from being singular to the last bit, and is far below the error of A. */
const LEAST_SHIFT = 1e-15;
/** An entry of A below this is zero. A stiff mechanism leaves ones whose squares underflow in the QR algorithm. */
const DECAYED = 1e-50;

export class Monodromy {
  /** The Floquet multipliers, the largest first. */
  readonly multipliers = lazy(() => this.eigenvalues());
  /** The least singular value of I − A, at most 1. An error of one cycle grows by its inverse in the steady state. */
  readonly margin: number;
  /** The change of the state, in its units, that one cycle comes nearest to leaving as it is. */
  readonly neutral: Float64Array;
  /** Orthonormal, in the units. */
  private readonly basis: Float64Array[] = [];
  private readonly rows: Float64Array[];
  private readonly factors: RealLu;

  /** One cycle turns each of the `tangents` into its image. `units` gives each state's typical size. */
  constructor(
    tangents: Vectors,
    images: Vectors,
    readonly units: Float64Array,
  ) {
    const columns: Float64Array[] = [];
    // Gram-Schmidt on the tangents, with the same combinations of their images.
    tangents.forEach((tangent, k) => {
      const [x, image] = [this.inUnits(tangent), this.inUnits(images[k])];
      for (const j of [...columns.keys(), ...columns.keys()]) {
        const share = dot(x, this.basis[j]);
        addMultiple(x, -share, this.basis[j]);
        addMultiple(image, -share, columns[j]);
      }
      const length = Math.sqrt(dot(x, x));
      this.basis.push(x.map((entry) => entry / length));
      columns.push(image.map((entry) => entry / length));
    });
    this.rows = this.basis.map((unit) => Float64Array.from(columns, (column) => dot(unit, column)));
    this.factors = this.factor(LEAST_SHIFT);
    [this.margin, this.neutral] = this.weakest();
  }

  /** The length of a change of the state, in the units. */
  size(change: Float64Array): number {
    const x = this.inUnits(change);
    return Math.sqrt(dot(x, x));
  }

  /** The change δ of the state with (I / cycles + I − A) δ = r in the tangent space. By default that is Newton's step. */
  solve(r: Float64Array, cycles = Infinity): Float64Array {
    const z = this.coordinatesOf(this.inUnits(r));
    (cycles === Infinity ? this.factors : this.factor(1 / cycles)).solve(z);
    return combine(this.basis, z, r.length).map((entry, i) => entry * this.units[i]);
  }

  /** The transpose of Newton's step. */
  solveTransposed(bar: Float64Array): Float64Array {
    const z = this.coordinatesOf(bar.map((entry, i) => entry * this.units[i]));
    this.factors.solveTransposed(z);
    return this.inUnits(combine(this.basis, z, bar.length));
  }

  private inUnits(change: Float64Array): Float64Array {
    return change.map((entry, i) => entry / this.units[i]);
  }

  private coordinatesOf(x: Float64Array): Float64Array {
    return Float64Array.from(this.basis, (unit) => dot(unit, x));
  }

  private factor(shift: number): RealLu {
    const lu = new RealLu(this.rows.length);
    this.rows.forEach((row, i) =>
      row.forEach((entry, j) => (lu.matrix[i * lu.size + j] = i === j ? 1 - entry + shift : -entry)),
    );
    lu.factor();
    return lu;
  }

  /** Inverse iteration on (I − A)ᵀ (I − A). */
  private weakest(): [margin: number, direction: Float64Array] {
    let z: Float64Array = normalized(Float64Array.from(this.basis, (_, i) => irregular(i)));
    let growth = 1;
    for (let i = 0; i < 4; i++) {
      this.factors.solveTransposed(z);
      this.factors.solve(z);
      growth = dot(z, z) ** 0.25;
      z = normalized(z);
    }
    return [Math.min(1, 1 / growth) || 0, combine(this.basis, z, this.units.length)];
  }

  private eigenvalues(): Complex[] {
    const { eigenvalues, rounding } = new Schur(
      this.rows.map((row) => row.map((entry) => (Math.abs(entry) < DECAYED ? 0 : entry))),
    );
    const isReal = ({ im }: Complex): boolean => Math.abs(im) <= 1e3 * rounding;
    const upper = eigenvalues.filter((value) => isReal(value) || value.im > 0);
    // The complex Schur form gives conjugate pairs only to rounding.
    return upper
      .sort((a, b) => magnitude(b) - magnitude(a))
      .flatMap(({ re, im }) =>
        isReal({ re, im }) ? [{ re, im: 0 }] : [im, -im].map((part) => ({ re, im: part })),
      );
  }
}
