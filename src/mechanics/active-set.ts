/**
 * The constraint rows that one stage holds active. All kernels read their rows' compliances from one place in the
 * heap, so a stage binds its maps to its own set, and never meets the rows that another stage chose.
 */
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { Mask } from '../linalg/row-space.js';
import type { Rows } from './rows.js';

export class ActiveSet {
  private regularization = 0;

  constructor(
    private readonly rows: Rows,
    public mask: Mask = rows.candidates.motion,
  ) {}

  /** With a regularization, the rows yield to their multipliers, as in a damped least-squares step. */
  set(mask: Mask, regularization = 0): void {
    this.mask = mask;
    this.regularization = regularization;
  }

  /** Makes this the set that kernels see. A bound map does so by itself. */
  load(): void {
    this.rows.load(this.mask, this.regularization);
  }

  /** The map, always solved with the rows of this set. */
  bind(map: DifferentiableMap): DifferentiableMap {
    return new BoundMap(map, this);
  }
}

class BoundMap implements DifferentiableMap {
  readonly inputCount: number;
  readonly outputCount: number;
  readonly memoSize: number;

  constructor(
    private readonly map: DifferentiableMap,
    private readonly active: ActiveSet,
  ) {
    ({ inputCount: this.inputCount, outputCount: this.outputCount, memoSize: this.memoSize } = map);
  }

  value(t: number, x: Address, out: Address, memo?: Address): void {
    this.active.load();
    this.map.value(t, x, out, memo);
  }

  tangent(
    t: number,
    x: Address,
    xStride: number,
    out: Address,
    outStride: number,
    directions: number,
    memo?: Address,
  ): void {
    this.active.load();
    this.map.tangent(t, x, xStride, out, outStride, directions, memo);
  }

  adjoint(t: number, x: Address, outBar: Address, xBar: Address, memo?: Address): void {
    this.active.load();
    this.map.adjoint(t, x, outBar, xBar, memo);
  }

  inversePivot(index: number, memo?: Address): number {
    return this.map.inversePivot(index, memo);
  }
}
