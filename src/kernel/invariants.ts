/** The subexpressions of a map that depend on constants alone. They are computed once per run. */
import { Derivative, pullBack } from '../expr/derivative.js';
import { Graph, NO_OPERANDS, postorder, type Node, type Scalar } from '../expr/graph.js';
import { Substitution } from '../expr/substitute.js';
import type { Block, Place } from './block.js';
import { CONSTANT, type Constants, type PendingAdjoints } from './constants.js';
import type { Address } from './heap.js';
import { compileBlock } from './kernel.js';
import type { Routine } from './wasm.js';

export function isInvariant(node: Node): boolean {
  return node.tags === CONSTANT;
}

/** The nodes below `roots`, down to and including the invariants. */
export function varyingNodes(roots: readonly Scalar[]): Node[] {
  return postorder(roots, (node) => (isInvariant(node) ? NO_OPERANDS : node.args));
}

/** Pairs the variables with consecutive places from `first`. */
export function placed(variables: readonly Node[], first: Place): [Node, Place][] {
  return variables.map((variable, i) => [variable, { ...first, offset: first.offset + i }]);
}

export function writesTo(first: Place, values: readonly Scalar[], add = false): Block['writes'] {
  return values.map((value, i) => ({ to: { ...first, offset: first.offset + i }, value, add }));
}

const isTable = (x: Scalar): x is Node => typeof x !== 'number' && x.op === 'table';
const storedTables = new WeakMap<Constants, Map<Node, Invariants>>();

/** All maps share a table's entries. They follow the address of their adjoints, as table-instructions.ts expects. */
function entriesOf(constants: Constants, table: Node): Invariants {
  const stored = storedTables.get(constants) ?? new Map<Node, Invariants>();
  storedTables.set(constants, stored);
  if (!stored.has(table)) {
    const entries = new Invariants(constants, table.args, constants.heap.allocate(table.args.length + 1) + 1);
    constants.heap.values[entries.values - 1] = entries.adjoints;
    stored.set(table, entries);
  }
  return stored.get(table) as Invariants;
}

export class Invariants implements PendingAdjoints {
  readonly count: number;
  /** The distance from one direction to the next, after `prepareTangents`. */
  tangentStride = 0;
  private zeros?: Address;
  private readonly graph = new Graph();
  private readonly variables: Node[];
  private readonly expressions: Scalar[];
  /** The tables among them, by position. Such a value is the address of the table's entries. */
  private readonly tables: [position: number, entries: Invariants][];
  private valueVersion = 0;
  private tangentVersion = 0;
  private tangentCount = 0;
  private tangents: Address = 0;
  private tangentCapacity = 0;
  private isPending = false;
  private valueKernel?: Routine;
  private tangentKernel?: Routine;
  private adjointKernel?: Routine;

  constructor(
    private readonly constants: Constants,
    nodes: readonly Scalar[],
    readonly values: Address = constants.heap.allocate(nodes.length),
    readonly adjoints: Address = constants.heap.allocate(nodes.length),
  ) {
    this.count = nodes.length;
    this.variables = this.graph.variables(constants.count, CONSTANT);
    const own = new Map(constants.variables.map((variable, i) => [variable, this.variables[i]]));
    this.expressions = new Substitution((node) => own.get(node)).all(nodes.map((x) => (isTable(x) ? 0 : x)));
    this.tables = nodes.flatMap((x, i) => (isTable(x) ? [[i, entriesOf(constants, x)]] : []));
  }

  /** Brings the values up to date. */
  prepare(): void {
    if (this.valueVersion === this.constants.version || this.count === 0) return;
    this.valueKernel ??= this.compile([], writesTo({ offset: this.values }, this.expressions), 0);
    this.valueKernel(0);
    for (const [position, entries] of this.tables) {
      entries.prepare();
      this.constants.heap.values[this.values + position] = entries.values;
    }
    this.valueVersion = this.constants.version;
  }

  /** The derivatives along the constants' directions, one after another. */
  prepareTangents(directions: number): Address {
    const { constants, count } = this;
    this.tangentStride = constants.frozen ? 0 : count;
    if (constants.frozen) return (this.zeros ??= constants.heap.allocate(count));
    if (count === 0 || (this.tangentVersion === constants.version && directions <= this.tangentCount)) {
      return this.tangents;
    }
    if (directions > this.tangentCapacity) {
      this.tangents = constants.heap.allocate(directions * count);
      this.tangentCapacity = directions;
    }
    this.tangentKernel ??= this.compileTangent();
    for (let k = 0; k < directions; k++) {
      this.tangentKernel(0, constants.directions + k * constants.count, this.tangents + k * count);
    }
    for (const [position, entries] of this.tables) {
      const first = entries.prepareTangents(directions);
      for (let k = 0; k < directions; k++)
        constants.heap.values[this.tangents + k * count + position] = first + k * entries.count;
    }
    this.tangentVersion = constants.version;
    this.tangentCount = directions;
    return this.tangents;
  }

  /** Call before adding to `adjoints`. */
  expectAdjoints(): void {
    if (this.isPending || this.count === 0) return;
    this.isPending = true;
    this.constants.pending.push(this);
    for (const [, entries] of this.tables) entries.expectAdjoints();
  }

  flush(): void {
    this.adjointKernel ??= this.compileAdjoint();
    this.adjointKernel(0);
    this.constants.heap.clear(this.adjoints, this.count);
    this.isPending = false;
  }

  private compileTangent(): Routine {
    const rates = this.graph.variables(this.variables.length, 0);
    const rateOf = new Map(this.variables.map((variable, i) => [variable, rates[i]]));
    const tangents = new Derivative(CONSTANT, (variable) => rateOf.get(variable) ?? 0).all(this.expressions);
    return this.compile(
      placed(rates, { pointer: 0, offset: 0 }),
      writesTo({ pointer: 1, offset: 0 }, tangents),
      2,
    );
  }

  private compileAdjoint(): Routine {
    const seeds = this.graph.variables(this.count, 0);
    const gradient = pullBack(this.expressions, seeds, CONSTANT);
    const adjoints = this.variables.map((variable) => gradient.get(variable) ?? 0);
    const writes = writesTo({ offset: this.constants.adjoints }, adjoints, true);
    return this.compile(placed(seeds, { offset: this.adjoints }), writes, 0);
  }

  private compile(reads: [Node, Place][], writes: Block['writes'], pointers: number): Routine {
    const all = new Map([...placed(this.variables, { offset: this.constants.values }), ...reads]);
    return compileBlock(this.constants.heap, { reads: all, writes }, pointers);
  }
}
