/** The diagonal blocks of a square sparse matrix's block triangular form, and their determinants. */

export interface DiagonalBlock {
  rows: number[];
  columns: number[];
}

/** For each column, a row of its own that has an entry in it. Undefined if the matrix is structurally singular. */
function matchRows(
  columnsOf: (row: number) => readonly number[],
  rows: readonly number[],
): number[] | undefined {
  const rowOf: number[] = [];
  const place = (row: number, tried: Set<number>): boolean =>
    columnsOf(row).some((column) => {
      if (tried.has(column)) return false;
      tried.add(column);
      if (rowOf[column] !== undefined && !place(rowOf[column], tried)) return false;
      rowOf[column] = row;
      return true;
    });
  return rows.every((row) => place(row, new Set())) ? rowOf : undefined;
}

/** Tarjan's strongly connected components, where a column leads to the other columns of its row. */
export function diagonalBlocks(
  columnsOf: (row: number) => readonly number[],
  rows: readonly number[],
): DiagonalBlock[] {
  const rowOf = matchRows(columnsOf, rows);
  if (!rowOf) return [];
  const blocks: DiagonalBlock[] = [];
  const stack: number[] = [];
  const lowest: number[] = [];
  const visit = (column: number): number => {
    if (lowest[column] !== undefined) return lowest[column];
    const depth = (lowest[column] = stack.push(column) - 1);
    for (const next of columnsOf(rowOf[column])) lowest[column] = Math.min(lowest[column], visit(next));
    if (lowest[column] < depth) return lowest[column];
    const columns = stack.splice(depth);
    for (const member of columns) lowest[member] = Infinity;
    blocks.push({ columns, rows: columns.map((member) => rowOf[member]) });
    return Infinity;
  };
  rowOf.forEach((_, column) => visit(column));
  return blocks;
}

/** By elimination with partial pivoting, which overwrites the rows. */
export function determinant(matrix: number[][]): number {
  let product = 1;
  for (let k = 0; k < matrix.length; k++) {
    let best = k;
    for (let i = k + 1; i < matrix.length; i++)
      if (Math.abs(matrix[i][k]) > Math.abs(matrix[best][k])) best = i;
    const pivotRow = matrix[best];
    matrix[best] = matrix[k];
    product *= pivotRow[k] * (best === k ? 1 : -1);
    for (let i = k + 1; i < matrix.length; i++) {
      const factor = matrix[i][k] / pivotRow[k];
      if (factor === 0) continue;
      for (let j = k + 1; j < matrix.length; j++) matrix[i][j] -= factor * pivotRow[j];
    }
  }
  return product;
}
