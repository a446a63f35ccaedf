/** The place in the heap from which kernels read the branches of the switches. */
import type { Node } from '../expr/graph.js';
import { bind } from '../expr/substitute.js';
import type { Switches } from '../expr/switches.js';
import type { Constants } from './constants.js';
import type { Address } from './heap.js';

export class Branches {
  readonly count: number;
  private readonly controls: readonly Node[];
  private readonly indices: Map<Node, number>;
  private readonly address: Address;

  /** The graph must have all its switches by now. */
  constructor(
    private readonly constants: Constants,
    switches: Switches,
  ) {
    this.controls = [...switches.controls];
    this.count = this.controls.length;
    this.indices = new Map(this.controls.map((control, i) => [control, i]));
    this.address = constants.addControls(this.controls);
    this.release();
  }

  indexOf(control: Node): number {
    return this.indices.get(control) as number;
  }

  /** A value for each control that leaves every branch live. */
  allLive(): Float64Array {
    return new Float64Array(this.count).fill(NaN);
  }

  /** Sets a value for each control. The stage that freezes branches releases them before it returns. */
  freeze(branches: Float64Array): void {
    this.constants.heap.values.set(branches, this.address);
  }

  release(): void {
    this.constants.heap.values.fill(NaN, this.address, this.address + this.count);
  }

  /** Each control with its present value. */
  bindings(): [Node, number][] {
    return bind(this.controls, this.constants.heap.view(this.address, this.count));
  }
}
