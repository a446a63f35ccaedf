/** The expression graph. Equal subexpressions are one node, and constants are plain numbers. */
import { OPERATIONS, type External, type Operation } from './operations.js';

export type Scalar = number | Node;

export class Node {
  /** Used by `postorder` to visit each node once. */
  mark = 0;

  constructor(
    readonly graph: Graph,
    readonly id: number,
    readonly op: Operation | External | 'variable',
    readonly args: readonly Scalar[],
    /** The bits of every variable that this node depends on. What each bit means is the caller's choice. */
    readonly tags: number,
  ) {}
}

const OPERATION_CODES = new Map<unknown, number>(Object.keys(OPERATIONS).map((op, i) => [op, i + 1]));
const float = new Float64Array(1);
const words = new Int32Array(float.buffer);

function scramble(x: Scalar): number {
  if (typeof x === 'number') float[0] = x;
  const bits = Math.imul(typeof x === 'number' ? ~(words[0] ^ words[1]) : x.id, 0x9e3779b1);
  return Math.imul(bits ^ (bits >>> 15), 0x85ebca6b);
}

/** The order of the arguments does not count, so that a + b and b + a meet in the table. */
function hash(op: Node['op'], args: readonly Scalar[]): number {
  let sum = Math.imul(OPERATION_CODES.get(op) ?? 0, 0x27d4eb2f);
  for (const arg of args) sum = (sum + scramble(arg)) | 0;
  return sum ^ (sum >>> 16);
}

function matches(node: Node, op: Node['op'], args: readonly Scalar[]): boolean {
  if (node.op !== op || node.args.length !== args.length) return false;
  if ((op === 'add' || op === 'mul') && node.args[0] === args[1] && node.args[1] === args[0]) return true;
  for (let i = 0; i < args.length; i++) if (node.args[i] !== args[i]) return false;
  return true;
}

export class Graph {
  visits = 0;
  private count = 0;
  /** An open-addressing hash table: a Map would need a string key for each of millions of nodes. */
  private table = new Array<Node | undefined>(256);
  /** The hash of each slot's node, which spares most visits to nodes that do not match. */
  private hashes = new Int32Array(256);

  variable(tags: number): Node {
    return new Node(this, this.count++, 'variable', [], tags);
  }

  variables(count: number, tags: number): Node[] {
    return Array.from({ length: count }, () => this.variable(tags));
  }

  /** The one node with this operation and these arguments. */
  intern(op: Operation | External, args: readonly Scalar[]): Node {
    if (2 * this.count > this.table.length) this.grow();
    const { table, hashes } = this;
    const code = hash(op, args);
    for (let slot = code & (table.length - 1); ; slot = (slot + 1) & (table.length - 1)) {
      const node = table[slot];
      if (node === undefined) {
        hashes[slot] = code;
        return (table[slot] = new Node(this, this.count++, op, args, tagsOf(args)));
      }
      if (hashes[slot] === code && matches(node, op, args)) return node;
    }
  }

  private grow(): void {
    const size = 2 ** Math.ceil(Math.log2(4 * this.count));
    const [table, hashes] = [new Array<Node | undefined>(size), new Int32Array(size)];
    for (let old = 0; old < this.table.length; old++) {
      if (this.table[old] === undefined) continue;
      let slot = this.hashes[old] & (size - 1);
      while (table[slot] !== undefined) slot = (slot + 1) & (size - 1);
      table[slot] = this.table[old];
      hashes[slot] = this.hashes[old];
    }
    [this.table, this.hashes] = [table, hashes];
  }
}

export function tagsOf(scalars: readonly Scalar[]): number {
  let tags = 0;
  for (const x of scalars) if (typeof x !== 'number') tags |= x.tags;
  return tags;
}

export function dependsOn(x: Scalar, tags: number): x is Node {
  return typeof x !== 'number' && (x.tags & tags) !== 0;
}

export const NO_OPERANDS: readonly Scalar[] = [];

/**
 * The nodes below `roots`, each after its operands. `operands` can cut the walk short or redirect it.
 * It keeps its own stack, as a long sum is deeper than the call stack allows.
 */
export function postorder(
  roots: readonly Scalar[],
  operands: (node: Node) => readonly Scalar[] = (node) => node.args,
): Node[] {
  const first = roots.find((root) => typeof root !== 'number');
  if (!first) return [];
  const opened = (first.graph.visits += 2);
  const closed = opened + 1;
  const order: Node[] = [];
  const stack = [...roots].reverse();
  while (stack.length > 0) {
    const node = stack[stack.length - 1];
    if (typeof node === 'number' || node.mark === closed) {
      stack.pop();
    } else if (node.mark === opened) {
      node.mark = closed;
      order.push(node);
    } else {
      node.mark = opened;
      const below = operands(node);
      for (let i = below.length - 1; i >= 0; i--) stack.push(below[i]);
    }
  }
  return order;
}

/** The variables with any of these tags that the expressions depend on. */
export function variablesIn(roots: readonly Scalar[], tags: number): Node[] {
  const nodes = postorder(roots, (node) => (node.tags & tags ? node.args : NO_OPERANDS));
  return nodes.filter((node) => node.op === 'variable' && node.tags & tags);
}
