import type { Partition } from '../../expr/switches.js';
import type { Device, Instant } from './instant.js';
import type { Exit } from './types.js';

/** Keeps the branch of a switch in step with its argument, which is its guard. */
export class SwitchDevice implements Device {
  readonly guards: readonly number[];

  constructor(
    private readonly partition: Partition,
    private readonly control: number,
    private readonly guard: number,
    readonly rank = 0,
  ) {
    this.guards = [guard];
  }

  /** An argument that is NaN lies in a branch that is not taken, and its own branch does not matter. */
  start(branches: Float64Array, values: ArrayLike<number>): void {
    branches[this.control] = this.partition.branchAt(values[this.guard]) || 0;
  }

  bound(branches: Float64Array, lower: Float64Array, upper: Float64Array): void {
    [lower[this.guard], upper[this.guard]] = this.partition.range(branches[this.control]);
  }

  exit(instant: Instant, { side }: Exit): void {
    const edge = this.partition.range(instant.branches[this.control])[side < 0 ? 0 : 1];
    this.take(instant, edge + side * Math.max(Math.abs(edge) * Number.EPSILON, Number.MIN_VALUE));
  }

  /** An argument may have jumped with another switch, or have come to rest on an edge. */
  settle(instant: Instant): boolean {
    const { guard } = this;
    if (instant.isBeyond(guard)) return this.take(instant, instant.read(guard).value);
    if (instant.leaving.has(guard) || !instant.isAtRest(guard)) return false;
    const edge = [-1, 1].map((side) => instant.edgeOf(guard, side)).find(Number.isFinite);
    return edge !== undefined && this.take(instant, edge);
  }

  private take(instant: Instant, value: number): boolean {
    const branch = this.partition.branchAt(value) + 0;
    if (branch === instant.branches[this.control] || !Number.isFinite(branch)) return false;
    instant.set([this.control, branch]);
    return true;
  }
}
