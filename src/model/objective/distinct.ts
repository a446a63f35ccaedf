import type { Scalar } from '../../expr/graph.js';

/** A list without repeats. */
export class Distinct {
  readonly items: Scalar[] = [];
  private readonly positions = new Map<Scalar, number>();

  indexOf(x: Scalar): number {
    if (!this.positions.has(x)) this.positions.set(x, this.items.push(x) - 1);
    return this.positions.get(x) as number;
  }
}
