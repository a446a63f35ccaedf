/** The columns of the data tables, as samples and as curves. */
import type { SyntaxOf } from '../../expr/formula.js';
import { ExpressionError } from '../../expr/syntax.js';
import { suggest } from '../../suggest.js';
import { curveThrough, type Curve } from './curve.js';
import { findColumn } from '../../format/table.js';
import type { Table } from '../../format/spec.js';

/** A column without its empty cells. */
export interface Column {
  /** `table.column`. */
  name: string;
  table: string;
  file?: string;
  times: number[];
  values: number[];
  rows: number[];
  emptyCells: number;
}

/** A problem has several models, and a long column is worth preparing only once for all of them. */
const columns = new WeakMap<number[], Column>();
const curves = new WeakMap<Column, Curve>();

export class Data {
  constructor(private readonly tables: ReadonlyMap<string, Table>) {}

  column(owner: string, { name, nameStart }: Pick<SyntaxOf<'member'>, 'name' | 'nameStart'>): Column {
    const table = this.tables.get(owner) as Table;
    const cells = findColumn(table, name);
    if (!cells) {
      const cause = `The data "${owner}" has no column "${name}".`;
      throw new ExpressionError(cause, suggest(name, table.columns.keys()), nameStart);
    }
    const column = columns.get(cells) ?? filledCells(owner, name, table, cells);
    if (column.times.length === 0) {
      throw new ExpressionError(`The column "${column.name}" is empty.`, 'Fill it with numbers.', nameStart);
    }
    columns.set(cells, column);
    return column;
  }

  curve(column: Column): Curve {
    const curve = curves.get(column) ?? curveThrough(column.name, column.times, column.values);
    curves.set(column, curve);
    return curve;
  }
}

function filledCells(owner: string, name: string, table: Table, cells: number[]): Column {
  const filled = (list: number[]): number[] => list.filter((_, row) => !Number.isNaN(cells[row]));
  const values = filled(cells);
  return {
    name: `${owner}.${name}`,
    table: owner,
    file: table.file,
    times: filled(table.times),
    values,
    rows: filled(table.rows),
    emptyCells: cells.length - values.length,
  };
}
