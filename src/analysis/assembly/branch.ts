/**
 * Tells assembly branches apart. With one equation for each coordinate, the Jacobian falls into blocks, one for
 * each group of loops that close together. The sign of a block's determinant says which way its loops close.
 */
import type { Address } from '../../kernel/heap.js';
import { determinantSign, diagonalBlocks, type DiagonalBlock } from '../../linalg/blocks.js';
import type { Mask } from '../../linalg/row-space.js';
import type { Jacobian } from '../jacobian.js';

/** Finding blocks and their determinants takes more than linear time, so larger ones go unchecked. */
const MAX_COORDINATES = 2000;
const MAX_BLOCK = 60;

export class Branch {
  private readonly blocks: DiagonalBlock[];
  private readonly signs: number[];

  /** The branch that the pose y is on. */
  constructor(
    private readonly jacobian: Jacobian,
    mask: Mask,
    y: Address,
  ) {
    const rows = [...mask.keys()].filter((row) => mask[row]);
    const isSquare = rows.length === jacobian.width && rows.length <= MAX_COORDINATES;
    const blocks = isSquare ? diagonalBlocks((row) => jacobian.columns[row], rows) : [];
    this.blocks = blocks.filter(({ rows }) => rows.length <= MAX_BLOCK);
    this.signs = this.signsAt(y);
  }

  /** The coordinates of the blocks that close the other way at y. */
  strays(y: Address): number[] {
    const signs = this.signsAt(y);
    return this.blocks.flatMap(({ columns }, i) => (signs[i] === this.signs[i] ? [] : columns));
  }

  private signsAt(y: Address): number[] {
    if (this.blocks.length === 0) return [];
    const { columns, entries, starts } = this.jacobian.at(0, y);
    const entry = (row: number, column: number): number => {
      const index = columns[row].indexOf(column);
      return index < 0 ? 0 : entries[starts[row] + index];
    };
    return this.blocks.map((block) =>
      determinantSign(block.rows.map((i) => block.columns.map((j) => entry(i, j)))),
    );
  }
}
