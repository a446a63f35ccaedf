/** Straight-line code: expressions that read from the heap and write to it. */
import { NO_OPERANDS, postorder, type Node, type Scalar } from '../expr/graph.js';
import type { Address, Heap } from './heap.js';
import type { Instructions } from './instructions.js';
import { expandSine } from './sine.js';
import { Code, F64, I32, OP, type WasmFunction } from './wasm.js';

/**
 * A place in the heap: `offset` past a pointer argument (counted from 0), past the address in a column of the
 * current table row, or past the start of the heap.
 */
export interface Place {
  pointer?: number;
  column?: number;
  offset: number;
}

export interface Write {
  to: Place;
  value: Scalar;
  /** Add to what is there. */
  add?: boolean;
}

/** A block may write to a place that it reads only a value that depends on what it read there. */
export interface Block {
  /** Nodes whose values are given: by the time argument, or in the heap. */
  reads: Map<Node, Place | 'time'>;
  writes: Write[];
}

/** Keeps functions well below WebAssembly's limit of 50,000 locals, and quick to optimize. */
const MAX_STEPS = 12_000;
const ALIGN_F64 = 3;
const ALIGN_I32 = 2;

type Step = Node | Write;

/** The operations of a block in running order, each write right after its value. */
class Schedule {
  readonly steps: Step[] = [];
  private readonly expansions = new Map<Node, readonly Scalar[]>();

  constructor(readonly block: Block) {
    const pending = new Map<Scalar, Write[]>();
    for (const write of block.writes) {
      if (write.add && write.value === 0) continue;
      if (typeof write.value === 'number') this.steps.push(write);
      else if (pending.has(write.value)) pending.get(write.value)?.push(write);
      else pending.set(write.value, [write]);
    }
    for (const node of postorder([...pending.keys()], (node) => this.operands(node))) {
      this.steps.push(node);
      for (const write of pending.get(node) ?? []) this.steps.push(write);
    }
  }

  /** A sine or cosine has one operand here: its polynomial. */
  operands(node: Node): readonly Scalar[] {
    if (this.block.reads.has(node)) return NO_OPERANDS;
    if (node.op !== 'sin' && node.op !== 'cos') return node.args;
    const expansion = this.expansions.get(node) ?? [expandSine(node.op, node.args[0])];
    this.expansions.set(node, expansion);
    return expansion;
  }

  /** The computed nodes that a later function reads, and which must therefore pass through the heap. */
  crossings(): Set<Node> {
    const crossing = new Set<Node>();
    if (this.steps.length <= MAX_STEPS) return crossing;
    const partOf = new Map<unknown, number>();
    this.steps.forEach((step, i) => {
      const part = Math.floor(i / MAX_STEPS);
      partOf.set(step, part);
      for (const used of 'to' in step ? [step.value] : this.operands(step)) {
        if (typeof used === 'number' || this.block.reads.has(used)) continue;
        if (partOf.get(used) !== part) crossing.add(used);
      }
    });
    return crossing;
  }
}

/** Writes one function. Its parameters are the time and then byte addresses; the first also serves as table row. */
class FunctionWriter {
  private readonly code = new Code();
  private readonly locals = new Map<Node, number>();

  constructor(
    private readonly schedule: Schedule,
    private readonly spills: Map<Node, Address>,
    private readonly instructions: Instructions,
    private readonly pointers: number,
  ) {}

  write(steps: Step[]): WasmFunction {
    for (const step of steps) {
      if ('to' in step) this.store(step);
      else if (!this.schedule.block.reads.has(step)) this.compute(step);
    }
    const parameters = [F64, ...new Array<number>(this.pointers).fill(I32)];
    return { parameters, locals: [{ count: this.locals.size, type: F64 }], code: this.code };
  }

  private compute(node: Node): void {
    const { op } = node;
    if (op === 'variable') throw new Error('A kernel uses a variable that it was not given.');
    const operands = this.schedule.operands(node);
    if (op === 'sin' || op === 'cos') this.push(operands[0]);
    else this.instructions.emit(this.code, op, operands.length, (i) => this.push(operands[i]));
    this.code.op(OP.localSet, this.newLocal(node));
    const offset = this.spills.get(node);
    if (offset !== undefined) this.store({ to: { offset }, value: node });
  }

  private push(x: Scalar): Code {
    if (typeof x === 'number') return this.code.f64(x);
    const local = this.locals.get(x);
    if (local !== undefined) return this.code.op(OP.localGet, local);
    const source = this.schedule.block.reads.get(x) ?? { offset: this.spills.get(x) as Address };
    if (source === 'time') return this.code.op(OP.localGet, 0);
    return this.load(source).op(OP.localTee, this.newLocal(x));
  }

  private store({ to, value, add }: Write): void {
    this.base(to);
    this.push(value);
    if (add) this.load(to).op(OP.f64Add);
    this.code.op(OP.f64Store, ALIGN_F64, 8 * to.offset);
  }

  private load(place: Place): Code {
    return this.base(place).op(OP.f64Load, ALIGN_F64, 8 * place.offset);
  }

  private base({ pointer, column }: Place): Code {
    if (column !== undefined) return this.code.op(OP.localGet, 1).op(OP.i32Load, ALIGN_I32, 4 * column);
    return pointer === undefined ? this.code.i32(0) : this.code.op(OP.localGet, 1 + pointer);
  }

  private newLocal(node: Node): number {
    const local = 1 + this.pointers + this.locals.size;
    this.locals.set(node, local);
    return local;
  }
}

/** The block as one or more functions, to be run in order. */
export function writeBlock(
  heap: Heap,
  block: Block,
  pointers: number,
  instructions: Instructions,
): WasmFunction[] {
  const schedule = new Schedule(block);
  const crossings = [...schedule.crossings()];
  const scratch = heap.allocate(crossings.length);
  const spills = new Map(crossings.map((node, i) => [node, scratch + i]));
  const parts: WasmFunction[] = [];
  for (let from = 0; from === 0 || from < schedule.steps.length; from += MAX_STEPS) {
    const writer = new FunctionWriter(schedule, spills, instructions, pointers);
    parts.push(writer.write(schedule.steps.slice(from, from + MAX_STEPS)));
  }
  return parts;
}
