import { asMachineError, MachineError } from '../errors.js';
import { compileMoves } from './moves.js';

/** An index into `Heap.values`. */
export type Address = number;

const PAGE_BYTES = 65536;
const MAX_PAGES = 32768;
/** Up to this many numbers, a loop takes less time than a call. */
const FEW = 16;

/** V8 reserves about 10 GB of addresses around each memory, so that a stray access traps without a bounds check. */
function newMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 4 });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new MachineError(
      'This machine refused memory for WebAssembly, which reserves about 10 GB of addresses for each compiled problem. ' +
        'Lift the limit on virtual memory ("ulimit -v"), or set NODE_OPTIONS=--disable-wasm-trap-handler (Node 20.15 or later).',
    );
  }
}

/** Memory shared by compiled kernels and the code that calls them. Blocks are reused, never freed. */
export class Heap {
  readonly memory = newMemory();
  /** Growth replaces this view: read it again after any call that may allocate. */
  values = new Float64Array(this.memory.buffer);
  private used = 0;
  private moves?: ReturnType<typeof compileMoves>;

  /** A block of zeros, aligned to 16 bytes. */
  allocate(count: number): Address {
    const address = this.used;
    const end = address + count + (count % 2);
    if (end > this.values.length) this.grow(end);
    this.used = end;
    return address;
  }

  /** A view that stays valid until the next allocation. */
  view(address: Address, count: number): Float64Array {
    return this.values.subarray(address, address + count);
  }

  /** A copy of a block. */
  read(address: Address, count: number): Float64Array {
    return this.values.slice(address, address + count);
  }

  /** The two blocks must not overlap, unless they are the same. */
  copy(from: Address, to: Address, count: number): void {
    const { values } = this;
    if (count > FEW) (this.moves ??= compileMoves(this)).copy(to, count, from);
    else for (let i = 0; i < count; i++) values[to + i] = values[from + i];
  }

  clear(address: Address, count: number): void {
    const { values } = this;
    if (count > FEW) (this.moves ??= compileMoves(this)).clear(address, count, 0);
    else for (let i = 0; i < count; i++) values[address + i] = 0;
  }

  private grow(count: number): void {
    const pages = this.memory.buffer.byteLength / PAGE_BYTES;
    const needed = Math.ceil((count * 8) / PAGE_BYTES);
    try {
      this.memory.grow(Math.max(needed, Math.min(MAX_PAGES, Math.ceil(pages * 1.5))) - pages);
    } catch (error) {
      throw asMachineError(error) ?? error;
    }
    this.values = new Float64Array(this.memory.buffer);
  }
}
