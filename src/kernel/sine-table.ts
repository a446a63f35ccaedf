/** The sine and cosine of a large map's inputs. Many elements need each pair, so it is computed once before them. */
import { Graph } from '../expr/graph.js';
import { cos, sin } from '../expr/scalar.js';
import type { Address, Heap } from './heap.js';
import { writesTo } from './invariants.js';
import { compileLoops, storeTable } from './kernel.js';
import type { Routine } from './wasm.js';

export class SineTable {
  private readonly pairs = new Map<Address, Address>();

  constructor(private readonly heap: Heap) {}

  /** Where the sine of the number at `angle` will be, followed by its cosine. */
  pairOf(angle: Address): Address {
    if (!this.pairs.has(angle)) this.pairs.set(angle, this.heap.allocate(2));
    return this.pairs.get(angle) as Address;
  }

  /** A routine that fills all pairs that have been asked for. */
  compile(): Routine {
    if (this.pairs.size === 0) return () => {};
    const angle = new Graph().variable(0);
    const block = {
      reads: new Map([[angle, { column: 0, offset: 0 }]]),
      writes: writesTo({ column: 1, offset: 0 }, [sin(angle), cos(angle)]),
    };
    return compileLoops(this.heap, [{ block, table: storeTable(this.heap, [...this.pairs]) }]);
  }
}
