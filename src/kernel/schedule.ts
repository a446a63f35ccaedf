/** The order in which a block's operations run, and how they are dealt out to WebAssembly functions. */
import { NO_OPERANDS, postorder, type Node, type Scalar } from '../expr/graph.js';
import type { Block, Write } from './block.js';
import { plainInstruction } from './instructions.js';
import { expandSine } from './sine.js';

/**
 * These sizes count operations. A small block is fastest whole, since its chains of operations then overlap. The time
 * of a large one goes with the size of its code, and V8 spills fewer registers in short functions.
 */
const FUNCTION_SIZE = { whole: 1500, part: 500 };
/** Nested operations are written by recursion, and a long sum is deeper than the call stack allows. */
const MAX_NESTING = 24;

/** Computes a node into a local variable, or writes a value to the heap. */
export type Statement = Node | Write;

/** Large blocks are most of the time that compiling takes, so what is known of a node is kept in arrays, by its id. */
export class Schedule {
  /** The statements of each function. A node that is used once is no statement, and is computed where it is used. */
  readonly functions: Statement[][] = [[]];
  /** The computed nodes that a later function reads, and which must therefore pass through the heap. */
  readonly crossings: Node[] = [];
  /** One more than the largest id. */
  readonly idCount: number;
  private readonly sines = new Map<Node, readonly Scalar[]>();
  private readonly nested: Uint8Array;

  constructor(
    readonly block: Block,
    mayBeSplit = true,
  ) {
    const writes = block.writes.filter(({ add, value }) => !(add && value === 0));
    const nodes = postorder(
      writes.map(({ value }) => value),
      (node) => this.operands(node),
    );
    this.idCount = nodes.reduce((most, { id }) => Math.max(most, id), 0) + 1;
    this.nested = new Uint8Array(this.idCount);
    const mostOperations = mayBeSplit && nodes.length > FUNCTION_SIZE.whole ? FUNCTION_SIZE.part : Infinity;
    this.deal(nodes, writes, this.countUses(nodes, writes), mostOperations);
    if (this.functions.length > 1) this.findCrossings();
  }

  /** A given node has no operands here, and a sine or cosine has one: its polynomial. */
  operands(node: Node): readonly Scalar[] {
    const { op } = node;
    if (op === 'variable' || this.block.reads.has(node)) return NO_OPERANDS;
    if (op !== 'sin' && op !== 'cos') return node.args;
    if (!this.sines.has(node)) this.sines.set(node, [expandSine(op, node.args[0])]);
    return this.sines.get(node) as Scalar[];
  }

  isNested({ id }: Node): boolean {
    return this.nested[id] === 1;
  }

  /** An operand counts twice if it must be in a local variable. */
  private countUses(nodes: readonly Node[], writes: readonly Write[]): Int32Array {
    const uses = new Int32Array(this.idCount);
    for (const { value } of writes) if (typeof value !== 'number') uses[value.id] += 2;
    for (const node of nodes) {
      const count = plainInstruction(node.op) === undefined ? 2 : 1;
      for (const operand of this.operands(node)) if (typeof operand !== 'number') uses[operand.id] += count;
    }
    return uses;
  }

  /** Each write comes right after its value. */
  private deal(
    nodes: readonly Node[],
    writes: readonly Write[],
    uses: Int32Array,
    mostOperations: number,
  ): void {
    let [statements] = this.functions;
    const writesOf = new Array<Write[] | undefined>(this.idCount);
    for (const write of writes) {
      if (typeof write.value === 'number') statements.push(write);
      else (writesOf[write.value.id] ??= []).push(write);
    }
    const depths = new Uint8Array(this.idCount);
    let size = 0;
    for (const node of nodes) {
      const operands = this.operands(node);
      let depth = 1;
      for (const operand of operands)
        if (typeof operand !== 'number') depth = Math.max(depth, depths[operand.id] + 1);
      size++;
      if (operands !== NO_OPERANDS && uses[node.id] === 1 && depth < MAX_NESTING) {
        depths[node.id] = depth;
        this.nested[node.id] = 1;
        continue;
      }
      if (operands !== NO_OPERANDS) statements.push(node);
      const own = writesOf[node.id];
      if (own) for (const write of own) statements.push(write);
      if (size < mostOperations) continue;
      this.functions.push((statements = []));
      size = 0;
    }
  }

  private findCrossings(): void {
    /** 1 + the function that computes each statement's node, until it is found to cross. */
    const home = new Int32Array(this.idCount);
    let current = 0;
    const visit = (x: Scalar): void => {
      if (typeof x === 'number') return;
      if (this.isNested(x)) return this.operands(x).forEach(visit);
      if (home[x.id] === 0 || home[x.id] === current) return;
      home[x.id] = 0;
      this.crossings.push(x);
    };
    for (const statements of this.functions) {
      current++;
      for (const statement of statements) {
        if ('to' in statement) continue;
        this.operands(statement).forEach(visit);
        home[statement.id] = current;
      }
    }
  }
}
