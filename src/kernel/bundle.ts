import type { Address, Heap } from './heap.js';

/** Room on the heap for a vector and its directions. It is kept from run to run, and moves only when it has to grow. */
export class Bundle {
  private address: Address = 0;
  private capacity = -1;

  constructor(
    private readonly heap: Heap,
    readonly stride = 1,
  ) {}

  /** There is always room for one direction, so that a first gradient moves nothing. */
  for(directions: number): Address {
    return this.reserve((Math.max(directions, 1) + 1) * this.stride);
  }

  /** Room for `count` numbers of unspecified content. */
  reserve(count: number): Address {
    if (count > this.capacity) {
      this.capacity = Math.max(count, Math.ceil(1.5 * this.capacity));
      this.address = this.heap.allocate(this.capacity);
    }
    return this.address;
  }
}
