import type { Address, Heap } from '../kernel/heap.js';

/** The compiled loops take two numbers at a time, and at least once. */
export function even(count: number): number {
  return Math.max(2, count + (count % 2));
}

/** A workspace on the heap that is kept from run to run, and moves only when it has to grow. */
export class Block {
  private address: Address = 0;
  private capacity = 0;

  constructor(private readonly heap: Heap) {}

  /** Room for `count` numbers of unspecified content. */
  reserve(count: number): Address {
    if (count > this.capacity) {
      this.capacity = Math.max(count, Math.ceil(1.5 * this.capacity));
      this.address = this.heap.allocate(this.capacity);
    }
    return this.address;
  }
}

/** `array` if it is long enough, or else a new one. */
export function atLeast(array: Float64Array, count: number): Float64Array {
  return array.length >= count ? array : new Float64Array(count);
}
