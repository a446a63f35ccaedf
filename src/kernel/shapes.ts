/** Groups the elements of a large map by the shape of their expressions, so that each shape is compiled once. */
import { Derivative, pullBack } from '../expr/derivative.js';
import { Graph, type Node, type Scalar } from '../expr/graph.js';
import { apply, cos, neg, sin } from '../expr/scalar.js';
import { replacing } from '../expr/substitute.js';
import type { Block, Place, Write } from './block.js';
import type { Address, Heap } from './heap.js';
import { isInvariant, placed, varyingNodes } from './invariants.js';
import { ACTIVE, PASSIVE, UNKNOWN, type Term } from './map-definition.js';

/** Expressions to compute, and where each is added. */
export interface Element {
  /** Leaves to number first, whether or not the expressions use them. */
  first: readonly Node[];
  /** One for each target, and then any that have no derivative to pass on, as the entries of a term's matrix. */
  values: readonly Scalar[];
  targets: readonly Address[];
  term?: Term;
}

/** `sines` gives the place of the leaf's sine and cosine, if a table can hold them. */
export type Leaf = { tag: number; address: Address; sines?: () => Address } | 'time';
export type LeafOf = (node: Node) => Leaf;

/**
 * One line of a shape's program: a leaf, a number, or an operation on earlier lines. A sine or cosine that is in a
 * table has the leaf of its pair as a second argument.
 */
type Line = { leaf: Leaf } | { literal: number } | { op: Exclude<Node['op'], 'variable'>; args: number[] };

const isSine = (op: Node['op']): boolean => op === 'sin' || op === 'cos';

interface Listing {
  element: Element;
  addresses: Address[];
  literals: number[];
}

/** An element as a program, in an order that does not depend on which element it is. */
function list(element: Element, leafOf: LeafOf): { lines: Line[]; results: number[] } {
  const lines: Line[] = [];
  const numbers = new Map<Node, number>();
  const lineOf = (x: Scalar): number =>
    typeof x === 'number' ? lines.push({ literal: x }) - 1 : (numbers.get(x) as number);
  for (const node of varyingNodes([...element.first, ...element.values])) {
    const { op } = node;
    if (op === 'variable' || isInvariant(node)) {
      numbers.set(node, lines.push({ leaf: leafOf(node) }) - 1);
      continue;
    }
    const args = node.args.map(lineOf);
    const angle = lines[args[0]];
    if (isSine(op) && 'leaf' in angle && angle.leaf !== 'time' && angle.leaf.sines) {
      args.push(lines.push({ leaf: { tag: PASSIVE, address: angle.leaf.sines() } }) - 1);
    }
    numbers.set(node, lines.push({ op, args }) - 1);
  }
  return { lines, results: element.values.map(lineOf) };
}

/** Like elements. A row of its table holds the addresses of the leaves, then of the targets. */
export class Shape {
  readonly graph = new Graph();
  /** The variable for each leaf column. */
  readonly leaves: Node[] = [];
  readonly values: Scalar[];
  readonly rows: Address[][];
  readonly elements: Element[];
  private readonly reads: Block['reads'] = new Map();

  constructor(heap: Heap, lines: Line[], results: number[], listings: Listing[]) {
    this.elements = listings.map(({ element }) => element);
    this.rows = listings.map(() => []);
    let [leafCount, literalCount] = [0, 0];
    const built: Scalar[] = [];
    for (const line of lines) {
      if ('op' in line) {
        const args = line.args.map((arg) => built[arg]);
        if (isSine(line.op) && args.length > 1) this.readSines(args[0], args.pop() as Node);
        built.push(apply(line.op, ...args));
      } else if ('literal' in line) {
        built.push(this.literal(heap, listings, literalCount++));
      } else if (line.leaf === 'time') {
        built.push(this.time());
      } else {
        const index = leafCount++;
        built.push(this.column(line.leaf.tag, (row) => listings[row].addresses[index]));
      }
    }
    this.values = results.map((line) => built[line]);
    this.rows.forEach((row, i) => this.elements[i].targets.forEach((target) => row.push(target)));
  }

  private get targeted(): Scalar[] {
    return this.values.slice(0, this.elements[0].targets.length);
  }

  /** A block that adds each value to its target, `offset` further on. */
  block(values: readonly Scalar[], offset = 0, reads: Block['reads'] = new Map()): Block {
    const writes = values.map((value, i): Write => ({
      to: { column: this.leaves.length + i, offset },
      value,
      add: true,
    }));
    return { reads: new Map([...this.reads, ...reads]), writes };
  }

  /** Adds the derivatives to the targets' shadows, given those of the tagged leaves in theirs. */
  tangentBlock(tags: number, shadow: number, negated: boolean): Block {
    const reads: Block['reads'] = new Map();
    const tangents = new Derivative(tags, (leaf) => {
      const rate = this.graph.variable(PASSIVE);
      reads.set(rate, { ...(this.reads.get(leaf) as { column: number }), offset: shadow });
      return rate;
    }).all(this.targeted);
    return this.block(negated ? tangents.map(neg) : tangents, shadow, reads);
  }

  /**
   * Adds ∂values/∂z, at z = 0 and along one direction, to the targets. The first leaves must be the unknowns z, one
   * for each target. The address of the direction follows those of the targets.
   */
  columnBlock(): Block {
    const count = this.targeted.length;
    const seeds = this.graph.variables(count, PASSIVE);
    const seedOf = new Map(seeds.map((seed, i) => [this.leaves[i], seed]));
    const tangents = new Derivative(UNKNOWN, (leaf) => seedOf.get(leaf) ?? 0).all(this.targeted);
    const reads = new Map(placed(seeds, { column: this.leaves.length + count, offset: 0 }));
    return this.block(replacing(UNKNOWN, () => 0).all(tangents), 0, reads);
  }

  /** Adds the adjoints to the tagged leaves' shadows, given those of the targets in theirs. */
  adjointBlock(tags: number, shadow: number, negated: boolean): Block {
    const seeds = this.graph.variables(this.targeted.length, PASSIVE);
    const reads = new Map(this.reads);
    seeds.forEach((seed, i) => reads.set(seed, { column: this.leaves.length + i, offset: shadow }));
    const gradient = pullBack(this.targeted, negated ? seeds.map(neg) : seeds, tags & (ACTIVE | UNKNOWN));
    const writes = this.leaves.map((leaf, column): Write => ({
      to: { column, offset: shadow },
      value: gradient.get(leaf) ?? 0,
      add: true,
    }));
    return { reads, writes };
  }

  private column(tag: number, addressOf: (row: number) => Address): Node {
    const variable = this.graph.variable(tag);
    this.reads.set(variable, { column: this.leaves.push(variable) - 1, offset: 0 });
    this.rows.forEach((row, i) => row.push(addressOf(i)));
    return variable;
  }

  /** Both are registered, since the derivative of either needs the other. */
  private readSines(angle: Scalar, pair: Node): void {
    const place = this.reads.get(pair) as Place;
    for (const [node, at] of placed([sin(angle), cos(angle)] as Node[], place)) this.reads.set(node, at);
  }

  private time(): Node {
    const variable = this.graph.variable(PASSIVE);
    this.reads.set(variable, 'time');
    return variable;
  }

  /** A number that all elements share goes into the code; one that differs is read from the heap. */
  private literal(heap: Heap, listings: Listing[], index: number): Scalar {
    const numbers = listings.map(({ literals }) => literals[index]);
    if (numbers.every((number) => number === numbers[0])) return numbers[0];
    const address = heap.allocate(numbers.length);
    heap.values.set(numbers, address);
    return this.column(PASSIVE, (row) => address + row);
  }
}

/** Gives up if the shapes together would have more than `mostLines` lines. */
export function groupByShape(heap: Heap, elements: readonly Element[], leafOf: LeafOf): Shape[];
export function groupByShape(
  heap: Heap,
  elements: readonly Element[],
  leafOf: LeafOf,
  mostLines: number,
): Shape[] | undefined;
export function groupByShape(
  heap: Heap,
  elements: readonly Element[],
  leafOf: LeafOf,
  mostLines = Infinity,
): Shape[] | undefined {
  const externals = new Map<unknown, number>();
  const describe = (line: Line): string => {
    if ('literal' in line) return '#';
    if ('leaf' in line) return line.leaf === 'time' ? 't' : `v${line.leaf.tag}`;
    if (typeof line.op !== 'string' && !externals.has(line.op)) externals.set(line.op, externals.size);
    return `${typeof line.op === 'string' ? line.op : externals.get(line.op)}:${line.args.join()}`;
  };
  const groups = new Map<string, { lines: Line[]; results: number[]; listings: Listing[] }>();
  for (const element of elements) {
    const { lines, results } = list(element, leafOf);
    const key = `${lines.map(describe).join(' ')} ${results.join()}`;
    const group = groups.get(key) ?? { lines, results, listings: [] };
    if (!groups.has(key) && (mostLines -= lines.length) < 0) return undefined;
    groups.set(key, group);
    const listing: Listing = { element, addresses: [], literals: [] };
    for (const line of lines) {
      if ('literal' in line) listing.literals.push(line.literal);
      else if ('leaf' in line && line.leaf !== 'time') listing.addresses.push(line.leaf.address);
    }
    group.listings.push(listing);
  }
  return [...groups.values()].map(
    ({ lines, results, listings }) => new Shape(heap, lines, results, listings),
  );
}
