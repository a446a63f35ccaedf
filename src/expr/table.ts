/**
 * Tables of expressions that are indexed at run time, at a cost that does not depend on their length.
 *
 * A table is a node whose arguments are its entries. It is no number, and only `entry` reads it. In a kernel a
 * variable takes its place and holds the address of the entries, and that variable's tangent is the address of theirs.
 */
import { Graph, Node, type Scalar } from './graph.js';
import type { External } from './operations.js';
import { apply, gate, sub, sum } from './scalar.js';

/** A table of plain numbers is folded into whatever reads it, and so belongs to no graph in use. */
const OF_NUMBERS = new Graph();
const lookups = new WeakMap<Node, External>();

export function table(entries: readonly Scalar[]): Node {
  const node = entries.find((x) => typeof x !== 'number');
  return node ? node.graph.intern('table', entries) : new Node(OF_NUMBERS, 0, 'table', entries, 0);
}

/** 1 where the index is k, and else 0. */
export function isAt(index: Scalar, k: number): Scalar {
  return sub(1, apply('abs', apply('sign', sub(index, k))));
}

function lookupIn(numbers: Node): External {
  const entries = numbers.args as readonly number[];
  const lookup = lookups.get(numbers) ?? {
    name: 'entry',
    evaluate: (index) => entries[Math.floor(index)] ?? NaN,
    partial: () => 0,
  };
  lookups.set(numbers, lookup);
  return lookup;
}

/** The index must be a whole number within the table, and has no derivative. The table 0 is all zeros. */
export function entry(source: Scalar, index: Scalar): Scalar {
  if (typeof source === 'number') return 0;
  if (source.op !== 'table') return apply('entry', source, index);
  if (typeof index === 'number') return source.args[index] ?? NaN;
  if (source.tags === 0) return apply(lookupIn(source), index);
  // An index that changes no more often than the entries is computed along with them, where no table is stored.
  if ((index.tags & ~source.tags) === 0) return sum(source.args.map((x, k) => gate(isAt(index, k), x)));
  return apply('entry', source, index);
}
