/** How the terms of one shape add to the right-hand side and to K in a large map. */
import { neg } from '../expr/scalar.js';
import { replacing } from '../expr/substitute.js';
import type { Block } from './block.js';
import type { Address, Heap } from './heap.js';
import { storeTable, type Table } from './kernel.js';
import { linearize, UNKNOWN, type Linearized, type Term } from './map-definition.js';
import type { Shape } from './shapes.js';

export class TermLoop {
  /** The unknowns of each element, by their index in the system. */
  private readonly unknowns: number[][];
  private readonly isByColumns: boolean;
  private readonly linear: Linearized;

  /** The shape's targets lie from `residuals` on, in the order of the unknowns. */
  constructor(
    private readonly shape: Shape,
    residuals: Address,
  ) {
    const { elements, leaves, values } = shape;
    const term = elements[0].term as Term;
    this.unknowns = elements.map(({ targets }) => targets.map((target) => target - residuals));
    this.isByColumns = term.byColumns ?? false;
    this.linear = this.isByColumns
      ? { residuals: replacing(UNKNOWN, () => 0).all(values), entries: [] }
      : linearize(term, leaves.slice(0, term.size), values);
  }

  /** The entries of K that the terms add to. */
  pattern(): [number, number][] {
    return this.unknowns.flatMap((own) =>
      this.isByColumns
        ? own.flatMap((row, i) => own.slice(0, i + 1).map((column): [number, number] => [row, column]))
        : this.linear.entries.map(({ row, column }): [number, number] => [own[row], own[column]]),
    );
  }

  /** The table of the first loop starts with the shape's own columns, so its derivatives can use it too. */
  compile(heap: Heap, entryAt: (row: number, column: number) => Address): { block: Block; table: Table }[] {
    const { shape, linear, unknowns } = this;
    const rows = shape.rows.map((row, i) => [
      ...row,
      ...linear.entries.map((entry) => entryAt(unknowns[i][entry.row], unknowns[i][entry.column])),
    ]);
    const block = shape.block([...linear.residuals.map(neg), ...linear.entries.map(({ value }) => value)]);
    const first = { block, table: storeTable(heap, rows) };
    return this.isByColumns ? [first, this.columnLoop(heap, entryAt)] : [first];
  }

  private columnLoop(
    heap: Heap,
    entryAt: (row: number, column: number) => Address,
  ): { block: Block; table: Table } {
    const { shape } = this;
    const count = this.unknowns[0].length;
    // A single 1 between two runs of zeros holds every unit vector.
    const one = heap.allocate(2 * count) + count;
    heap.values[one] = 1;
    const unused = heap.allocate(1);
    const rows = this.unknowns.flatMap((own, element) => {
      const leaves = shape.rows[element].slice(0, shape.leaves.length);
      return own.map((column, j) => [
        ...leaves,
        ...own.map((row, i) => (i < j ? unused : entryAt(row, column))),
        one - j,
      ]);
    });
    return { block: shape.columnBlock(), table: storeTable(heap, rows) };
  }
}
