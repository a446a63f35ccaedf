/** The numbers that stay fixed during a run, shared by all maps of one problem. */
import type { Node } from '../expr/graph.js';
import type { Address, Heap } from './heap.js';

/** The tag of the variables in `Constants`. Other tags are free for the caller's use. */
export const CONSTANT = 1;

/** Holds adjoints that have not yet reached the constants. */
export interface PendingAdjoints {
  flush(): void;
}

export class Constants {
  readonly count: number;
  readonly values: Address;
  /** Goes up whenever a value or a direction changes. */
  version = 1;
  /** Direction k is at `directions + k · count`. */
  directions: Address = 0;
  /** Filled by `takeAdjoints`. */
  readonly adjoints: Address;
  readonly pending: PendingAdjoints[] = [];
  /** Variables that steer a map, such as a weight or a switch, and have no derivative. */
  readonly controls = new Map<Node, Address>();
  /** Set during `withFixedValues`. */
  frozen = false;
  private directionCapacity = 0;

  constructor(
    readonly heap: Heap,
    readonly variables: readonly Node[],
  ) {
    this.count = variables.length;
    this.values = heap.allocate(this.count);
    this.adjoints = heap.allocate(this.count);
  }

  /** Sets the values from the index `first` on. */
  set(values: ArrayLike<number>, first = 0): void {
    this.heap.values.set(values, this.values + first);
    this.version++;
  }

  /** Sets `count` directions to zero. */
  clearDirections(count: number): void {
    if (count > this.directionCapacity) {
      this.directions = this.heap.allocate(count * this.count);
      this.directionCapacity = count;
    }
    this.heap.clear(this.directions, count * this.count);
    this.version++;
  }

  setDirection(direction: number, index: number, rate: number): void {
    this.heap.values[this.directions + direction * this.count + index] = rate;
    this.version++;
  }

  /** Tangents taken in `run` treat the constants as fixed, which gives derivatives by the inputs alone. */
  withFixedValues(run: () => void): void {
    const wasFrozen = this.frozen;
    this.frozen = true;
    try {
      run();
    } finally {
      this.frozen = wasFrozen;
    }
  }

  /** The adjoints that all maps have gathered for the constants `first` to `end`. All from `first` on start afresh. */
  takeAdjoints(first = 0, end = this.count): Float64Array {
    for (let holder; (holder = this.pending.pop());) holder.flush();
    const adjoints = this.heap.read(this.adjoints + first, end - first);
    this.heap.clear(this.adjoints + first, this.count - first);
    return adjoints;
  }

  /** Gives control variables their place in the heap, in order. */
  addControls(variables: readonly Node[]): Address {
    const address = this.heap.allocate(variables.length);
    variables.forEach((variable, i) => this.controls.set(variable, address + i));
    return address;
  }
}
