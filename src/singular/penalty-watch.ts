/** The penalty formulation neither projects nor steers round singular positions, so it can only warn. */
import type { Address } from '../kernel/heap.js';
import type { Engine } from '../mechanics/engine.js';
import { atTime } from '../mechanics/messages.js';
import type { Step } from '../ode/system.js';

/** It warns of a constraint error above this share of the typical length. */
const OPENING = 1e-4;
/** It also warns once a pivot, and the product of all, fall to this share of their largest. */
const PIVOT_RATIO = 1e-4;

export class PenaltyWatch {
  private crossedAt?: number;
  /** The largest logarithm of each pivot, then of their product. */
  private readonly records: Float64Array;
  private readonly rates: Address;

  constructor(private readonly engine: Engine) {
    this.records = new Float64Array(engine.rows.motionCount + 1);
    this.rates = engine.vector();
  }

  reset(): void {
    this.crossedAt = undefined;
    this.records.fill(-Infinity);
  }

  note({ to, y }: Step): void {
    const { records } = this;
    const map = this.engine.rates();
    map.value(to, y, this.rates);
    const last = records.length - 1;
    const fall = (index: number, size: number): number =>
      size - (records[index] = Math.max(records[index], size));
    let [total, deepest] = [0, 0];
    for (let row = 0; row < last; row++) {
      const size = -Math.log(Math.abs(map.inversePivot(row)));
      deepest = Math.min(deepest, fall(row, size));
      total += size;
    }
    if (Math.max(deepest, fall(last, total)) < Math.log(PIVOT_RATIO)) this.crossedAt ??= to;
  }

  warnings(error: number): string[] {
    const warnings: string[] = [];
    if (this.crossedAt !== undefined) {
      const cause = `At ${atTime(this.crossedAt)} the motion meets a singular position, where the penalty formulation can turn onto a wrong branch.`;
      warnings.push(`${cause} Do not trust what follows: use the lagrange formulation.`);
    }
    if (error > OPENING * Math.min(1, this.engine.scaling.length)) {
      const cause = `The penalty formulation let the constraints open by ${error.toPrecision(2)}.`;
      warnings.push(
        `${cause} Raise analysis.penalty.alpha, tighten the tolerance, or use the lagrange formulation.`,
      );
    }
    return warnings;
  }
}
