/**
 * The stiffness along the freedoms of a pose, and how much of it is rounding. Rounding is judged against the elements
 * that each motion disturbs, so that a stiff spring in one place does not hide a soft one in another.
 */
import { EigenvalueDecomposition, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { Schur } from '../../linalg/schur.js';
import { addMultiple, combine, normalized, orthogonalPart, orthonormalBasis } from '../../linalg/span.js';
import type { Vectors } from '../../linalg/span.js';
import { dot } from '../../linalg/vectors.js';

/** A stiffness below this share of its elements' size counts as none. */
export const NEGLIGIBLE = 1e-13;

export function symmetricPart(matrix: Matrix): Matrix {
  return Matrix.add(matrix, matrix.transpose()).div(2);
}

export function columnsOf(matrix: Matrix): Float64Array[] {
  return matrix
    .transpose()
    .to2DArray()
    .map((column) => new Float64Array(column));
}

/** The eigenvalues of a matrix's symmetric part from the least, and their vectors. */
export function symmetricEigen(matrix: Matrix): { values: number[]; vectors: Float64Array[] } {
  if (matrix.rows === 0) return { values: [], vectors: [] };
  const eigen = new EigenvalueDecomposition(symmetricPart(matrix), { assumeSymmetric: true });
  return { values: eigen.realEigenvalues, vectors: columnsOf(eigen.eigenvectorMatrix) };
}

/**
 * Turns an orthonormal basis so that only its first vector moves the stiffest coordinate, only the first two move the
 * next, and so on, by Householder reflections with pivoting. No sum then adds a soft stiffness to a stiff one's rounding.
 */
export function graded(basis: Vectors, sizes: Float64Array): Vectors {
  const vectors = basis.map((vector) => vector.slice());
  for (let rest = vectors; rest.length > 1; rest = rest.slice(1)) {
    const shares = new Float64Array(sizes.length);
    for (const vector of rest) for (let i = 0; i < sizes.length; i++) shares[i] += sizes[i] * vector[i] ** 2;
    const stiffest = shares.indexOf(Math.max(...shares));
    const normal = normalized(Float64Array.from(rest, (vector) => vector[stiffest]));
    normal[0] += normal[0] < 0 ? -1 : 1;
    const along = combine(rest, normal);
    rest.forEach((vector, k) => addMultiple(vector, -normal[k] / Math.abs(normal[0]), along));
  }
  return vectors;
}

/** One term of K = Σ value · force ⊗ motion. */
interface Factor {
  value: number;
  force: Float64Array;
  motion: Float64Array;
}

export class Stiffness {
  readonly isSymmetric: boolean;
  /** K with each row and column over the root of its size, so that all entries have like rounding. */
  private readonly balanced: number[][];
  private factors?: { firm: Factor[]; neutral: Vectors };

  /** `sizes` holds the size of the elements that each freedom disturbs. */
  constructor(
    readonly matrix: Matrix,
    readonly sizes: readonly number[],
  ) {
    const roots = sizes.map(Math.sqrt);
    const rows = matrix.to2DArray().map((row, i) => row.map((x, j) => x / (roots[i] * roots[j])));
    this.balanced = rows;
    this.isSymmetric = rows.every((row, i) =>
      row.every((x, j) => Math.abs(x - rows[j][i]) <= 100 * NEGLIGIBLE),
    );
  }

  /** The least stiffness that counts, as a share of the size of its elements. */
  leastFirmness(): number {
    return Math.min(...this.factored().firm.map(({ value }) => Math.abs(value)));
  }

  /** Whether a force is within the rounding of the elements. */
  isNegligible(force: Float64Array): boolean {
    return force.every((x, k) => Math.abs(x) <= NEGLIGIBLE * this.sizes[k]);
  }

  /** Whether some motion balances this force, so that no part of it drives a neutral one. */
  balances(force: Float64Array): boolean {
    return this.neutral().length === 0 || this.isNegligible(this.leftOf(force, this.solve(force)));
  }

  /** What is left of a force after a move. */
  leftOf(force: Float64Array, move: Float64Array): Float64Array {
    return force.map((x, k) => x - dot(this.matrix.getRow(k), move));
  }

  /** The eigenvalue with the least real part if that is below zero, and a real unit vector of it. */
  instability(): { value: number; vector: Float64Array } | undefined {
    if (this.isSymmetric) {
      if (this.factored().firm.every(({ value }) => value > 0)) return undefined;
      const { values, vectors } = symmetricEigen(this.matrix);
      return { value: values[0], vector: vectors[0] };
    }
    const schur = new Schur(this.matrix.to2DArray());
    const values = schur.eigenvalues.map(({ re }) => re);
    const value = Math.min(...values);
    const { re, im } = schur.eigenvector(values.indexOf(value));
    const [vector] = orthonormalBasis([re, im], 1);
    const size = vector.reduce((total, x, k) => total + this.sizes[k] * x ** 2, 0);
    return value < -100 * NEGLIGIBLE * size ? { value, vector } : undefined;
  }

  /** An orthonormal basis of the motions that meet no stiffness. */
  neutral(): Vectors {
    return this.factored().neutral;
  }

  /** K⁻¹ x, with no part along the neutral motions. */
  solve(x: Float64Array): Float64Array {
    const { firm, neutral } = this.factored();
    const weights = firm.map(({ value, force }) => dot(force, x) / value);
    const motions = firm.map(({ motion }) => motion);
    return orthogonalPart(combine(motions, weights, x.length), neutral);
  }

  /** The transpose of `solve`. */
  solveTransposed(x: Float64Array): Float64Array {
    const { firm, neutral } = this.factored();
    const held = orthogonalPart(x, neutral);
    const weights = firm.map(({ value, motion }) => dot(motion, held) / value);
    const forces = firm.map(({ force }) => force);
    return combine(forces, weights, x.length);
  }

  private factored(): { firm: Factor[]; neutral: Vectors } {
    if (this.factors) return this.factors;
    const unbalanced = (x: Float64Array): Float64Array =>
      x.map((entry, k) => entry / Math.sqrt(this.sizes[k]));
    const all = this.decomposed().map(({ value, force, motion }) => ({
      value,
      force: unbalanced(force),
      motion: unbalanced(motion),
    }));
    const isFirm = ({ value }: Factor): boolean => Math.abs(value) > NEGLIGIBLE;
    const neutral = orthonormalBasis(all.filter((factor) => !isFirm(factor)).map(({ motion }) => motion));
    return (this.factors = { firm: all.filter(isFirm), neutral });
  }

  private decomposed(): Factor[] {
    if (this.isSymmetric) {
      const { values, vectors } = symmetricEigen(new Matrix(this.balanced));
      return values.map((value, k) => ({ value, force: vectors[k], motion: vectors[k] }));
    }
    const svd = new SingularValueDecomposition(this.balanced);
    const [forces, motions] = [svd.leftSingularVectors, svd.rightSingularVectors].map(columnsOf);
    return svd.diagonal.map((value, k) => ({ value, force: forces[k], motion: motions[k] }));
  }
}
