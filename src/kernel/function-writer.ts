/** A block as WebAssembly functions. */
import type { Node, Scalar } from '../expr/graph.js';
import type { Block, Place, Write } from './block.js';
import type { Heap } from './heap.js';
import { plainInstruction, type Instructions } from './instructions.js';
import { Schedule, type Statement } from './schedule.js';
import { Code, F64, I32, OP, type WasmFunction } from './wasm.js';

const ALIGN_F64 = 3;
const ALIGN_I32 = 2;

/** Writes a block's functions. Their parameters are the time and then byte addresses; the first also serves as table row. */
class FunctionWriter {
  private code = new Code();
  /** The local variable of each node in the present function, by id, or 0. */
  private readonly locals: Int32Array;
  private withLocals: Node[] = [];

  constructor(
    private readonly schedule: Schedule,
    private readonly spills: Map<Node, Place>,
    private readonly instructions: Instructions,
    private readonly pointers: number,
  ) {
    this.locals = new Int32Array(schedule.idCount);
  }

  write(statements: readonly Statement[]): WasmFunction {
    for (const { id } of this.withLocals) this.locals[id] = 0;
    [this.code, this.withLocals] = [new Code(), []];
    for (const statement of statements) {
      if ('to' in statement) {
        this.store(statement);
        continue;
      }
      this.compute(statement).op(OP.localSet, this.newLocal(statement));
      const spill = this.spills.get(statement);
      if (spill) this.store({ to: spill, value: statement });
    }
    const parameters = [F64, ...new Array<number>(this.pointers).fill(I32)];
    return { parameters, locals: [{ count: this.withLocals.length, type: F64 }], code: this.code };
  }

  private compute(node: Node): Code {
    const { op } = node;
    const operands = this.schedule.operands(node);
    if (op === 'sin' || op === 'cos') return this.push(operands[0]);
    if (op === 'variable') throw new Error('A kernel uses a variable that it was not given.');
    const instruction = plainInstruction(op);
    if (instruction === undefined) {
      this.instructions.emit(this.code, op, operands.length, (i) => this.push(operands[i]));
      return this.code;
    }
    for (let i = 0; i < operands.length; i++) this.push(operands[i]);
    return this.code.op(instruction);
  }

  private push(x: Scalar): Code {
    if (typeof x === 'number') return this.code.f64(x);
    if (this.locals[x.id] > 0) return this.code.op(OP.localGet, this.locals[x.id]);
    if (this.schedule.isNested(x)) return this.compute(x);
    const source = this.schedule.block.reads.get(x) ?? this.spills.get(x);
    if (source === undefined) return this.compute(x);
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
    return (this.locals[node.id] = this.pointers + this.withLocals.push(node));
  }
}

/** The block as one or more functions, to be run in order. */
export function writeBlock(
  heap: Heap,
  block: Block,
  pointers: number,
  instructions: Instructions,
  mayBeSplit?: boolean,
): WasmFunction[] {
  const schedule = new Schedule(block, mayBeSplit);
  const scratch = heap.allocate(schedule.crossings.length);
  const spills = new Map(schedule.crossings.map((node, i) => [node, { offset: scratch + i }]));
  const writer = new FunctionWriter(schedule, spills, instructions, pointers);
  return schedule.functions.map((statements) => writer.write(statements));
}
