/**
 * A map is out = g(t, x, z; p), where z, if there is one, solves r(t, x, z; p) = 0 by one Newton step from
 * z = 0 with K = ∂r/∂z. Its derivatives are implicit and reuse the factors of K:
 *
 *     tangent:  dz = −K⁻¹ (∂r/∂x dx + ∂r/∂p dp)
 *     adjoint:  w = −K⁻¹ z̄,   x̄ += (∂r/∂x)ᵀ w,   p̄ += (∂r/∂p)ᵀ w
 *
 * They are exact if r is linear in z, or if the step is zero because an iteration has converged.
 */
import { partialBy } from '../expr/derivative.js';
import type { Node, Scalar } from '../expr/graph.js';
import { bind, replacing, type Substitution } from '../expr/substitute.js';
import type { Address } from './heap.js';
import type { Routine } from './wasm.js';

/**
 * One element's share of the residuals, keyed by the unknown of each row. Its own part of K must be symmetric.
 * Entries of K are derived from the later of their two rows.
 */
export interface Term extends ReadonlyMap<Node, Scalar> {
  /** One triangle of its part of K, where there is a shorter way to it than differentiating the residuals. */
  readonly matrix?: readonly MatrixEntry[];
  /**
   * Lets a large map find its part of K by running one directional derivative for each column. That is slower than
   * code for every entry, and far quicker to compile.
   */
  readonly byColumns?: boolean;
}

/** An entry of K, by the unknowns of its row and its column. */
export interface MatrixEntry {
  row: Node;
  column: Node;
  value: Scalar;
}

export interface MapDefinition {
  /** The variable that the time argument sets. It has no derivative. */
  time?: Node;
  inputs: readonly Node[];
  /** K must be definite in the coordinates; the multipliers make it a saddle point. */
  system?: { coordinates: readonly Node[]; multipliers: readonly Node[]; terms: readonly Term[] };
  /** In order. A list among them is computed together, sharing its subexpressions. */
  outputs: readonly (Scalar | readonly Scalar[])[];
}

/** A compiled map. What it writes must not overlap what it reads. */
export interface DifferentiableMap {
  readonly inputCount: number;
  readonly outputCount: number;
  /** How many numbers an evaluation leaves at `memo` for `adjoint`. */
  readonly memoSize: number;
  value(t: number, x: Address, out: Address, memo?: Address): void;
  /** The value, and its derivatives along the constants' directions. Direction k is k + 1 strides past x and out. */
  tangent(
    t: number,
    x: Address,
    xStride: number,
    out: Address,
    outStride: number,
    directions: number,
    memo?: Address,
  ): void;
  /** Sets xBar to (∂out/∂x)ᵀ outBar and adds to the constants' adjoints. Without a memo it evaluates again. */
  adjoint(t: number, x: Address, outBar: Address, xBar: Address, memo?: Address): void;
  /** 1 / a pivot of the last evaluation, given its memo if it had one. The multipliers' pivots come first. */
  inversePivot(index: number, memo?: Address): number;
  /** Only a small map has these, since a large one spends too little of its time on calls to gain. */
  readonly routines?: MapRoutines;
}

/** A map's work as routines that other WebAssembly can call. Each is valid until the constants change. */
export interface MapRoutines {
  /** Takes (t, x, out, memo). The directions of x and of out have the same stride. */
  tangentRoutine(stride: number, directions: number): Routine;
  /** Takes (t, x, outBar, memo, xBar). */
  adjointRoutine(): Routine;
  /** Takes (t, x, out), and writes ∂out/∂x by rows. Only a map with few inputs has one. */
  jacobianRoutine(): Routine | undefined;
}

/** The tags of the variables in a map's own copy of its expressions. */
export const ACTIVE = 1;
export const UNKNOWN = 2;
export const PASSIVE = 4;

export interface Linearized {
  /** r at z = 0. */
  residuals: Scalar[];
  /** The entries of K on and below the diagonal, by position in the term. */
  entries: { row: number; column: number; value: Scalar }[];
}

/** Linearizes a term, given a copy of its `expressionsOf` in which row i belongs to `unknowns[i]`. */
export function linearize(term: Term, unknowns: readonly Node[], expressions: readonly Scalar[]): Linearized {
  const atZero = replacing(UNKNOWN, () => 0);
  const residuals = expressions.slice(0, term.size);
  const indexOf = new Map([...term.keys()].map((unknown, i) => [unknown, i]));
  const entries =
    term.matrix?.map(({ row, column }, i) => ({
      row: indexOf.get(row) as number,
      column: indexOf.get(column) as number,
      value: expressions[term.size + i],
    })) ??
    unknowns.flatMap((unknown, column) =>
      atZero
        .all(partialBy(unknown).all(residuals.slice(column)))
        .map((value, i) => ({ row: column + i, column, value }))
        .filter(({ value }) => value !== 0),
    );
  return { residuals: atZero.all(residuals), entries };
}

/** A term's residuals, followed by the entries of its matrix. */
export function expressionsOf(term: Term): Scalar[] {
  return [...term.values(), ...(term.matrix ?? []).map(({ value }) => value)];
}

/** The term with other residuals. If it has a `matrix`, that must hold for them too. */
export function substituted(term: Term, substitution: Substitution): Term {
  const values = substitution.all([...term.values()]);
  const { matrix, byColumns } = term;
  return Object.assign(new Map(bind([...term.keys()], values)), { matrix, byColumns });
}

export function unknownsOf({ system }: MapDefinition): Node[] {
  return system ? [...system.coordinates, ...system.multipliers] : [];
}
