/**
 * Tells assembly branches apart. With one equation for each coordinate, the Jacobian falls into blocks, one for
 * each group of loops that close together. The sign of a block's determinant says which way its loops close.
 */
import type { Address } from '../../kernel/heap.js';
import { determinant, diagonalBlocks, type DiagonalBlock } from '../../linalg/blocks.js';
import type { Mask } from '../../linalg/row-space.js';
import type { Jacobian } from '../../mechanics/jacobian.js';

/** Finding blocks and their determinants takes more than linear time, so larger ones go unchecked. */
const MAX_COORDINATES = 2000;
const MAX_BLOCK = 60;

/** A mask belongs to one Jacobian and never changes, so its blocks are found once. */
const known = new WeakMap<Mask, DiagonalBlock[]>();

export function blocksOf({ columns, width }: Jacobian, mask: Mask): DiagonalBlock[] {
  if (!known.has(mask)) {
    const rows = [...mask.keys()].filter((row) => mask[row]);
    const blocks =
      rows.length === width && width <= MAX_COORDINATES ? diagonalBlocks((row) => columns[row], rows) : [];
    known.set(
      mask,
      blocks.filter((block) => block.rows.length <= MAX_BLOCK),
    );
  }
  return known.get(mask) as DiagonalBlock[];
}

export class Branch {
  private readonly blocks: DiagonalBlock[];
  private readonly determinants: number[];

  /** The branch that the pose y is on. */
  constructor(
    private readonly jacobian: Jacobian,
    mask: Mask,
    y: Address,
    t = 0,
  ) {
    this.blocks = blocksOf(jacobian, mask);
    this.determinants = this.determinantsAt(y, t);
  }

  /** The coordinates of the blocks that close the other way at y. */
  strays(y: Address, t = 0): number[] {
    const determinants = this.determinantsAt(y, t);
    return this.blocks
      .filter((_, i) => Math.sign(determinants[i]) !== Math.sign(this.determinants[i]))
      .flatMap(({ columns }) => columns);
  }

  /**
   * The least ratio of a block's determinant to what it was at an earlier pose with the same mask. It is small on
   * the way to a singular position, and negative beyond it.
   */
  leastRatioTo(earlier: Branch): number {
    return this.determinants.reduce(
      (least, value, i) => Math.min(least, value / earlier.determinants[i]),
      Infinity,
    );
  }

  private determinantsAt(y: Address, t: number): number[] {
    if (this.blocks.length === 0) return [];
    const { columns, entries, starts } = this.jacobian.at(t, y);
    const entry = (row: number, column: number): number => {
      const index = columns[row].indexOf(column);
      return index < 0 ? 0 : entries[starts[row] + index];
    };
    return this.blocks.map((block) =>
      determinant(block.rows.map((i) => block.columns.map((j) => entry(i, j)))),
    );
  }
}
