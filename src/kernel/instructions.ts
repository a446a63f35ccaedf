/** The WebAssembly instructions for each operation of the graph. */
import { OPERATIONS, type External, type Operation } from '../expr/operations.js';
import { deposit, entry } from './table-instructions.js';
import { F64, OP, type Code, type WasmImport } from './wasm.js';

/** Emits an operation, given a way to push each of its arguments. */
type Emit = (code: Code, push: (index: number) => Code) => void;

/** 0 where the argument `tested` is 0, and else the result of the binary instruction. */
function unlessZero(tested: number, opcode: number): Emit {
  return (code, push) => {
    code.f64(0);
    push(0);
    push(1).op(opcode);
    push(tested).f64(0).op(OP.f64Eq).op(OP.select);
  };
}

/** Zero and NaN come out as they go in. */
const sign: Emit = (code, push) => {
  code.f64(1).f64(-1);
  push(0).f64(0);
  push(0).op(OP.f64Gt).op(OP.select);
  push(0).f64(0).op(OP.f64Gt).op(OP.select);
};

const branch: Emit = (code, push) => {
  push(0);
  push(1).f64(0).op(OP.f64Mul).op(OP.f64Add);
  push(1);
  push(0);
  push(0).op(OP.f64Eq).op(OP.select);
};

/** The operations that are one instruction on their arguments. */
const PLAIN = new Map<unknown, number>([
  ['add', OP.f64Add],
  ['sub', OP.f64Sub],
  ['mul', OP.f64Mul],
  ['div', OP.f64Div],
  ['min', OP.f64Min],
  ['max', OP.f64Max],
  ['neg', OP.f64Neg],
  ['abs', OP.f64Abs],
  ['sqrt', OP.f64Sqrt],
  ['root', OP.f64Sqrt],
  ['round', OP.f64Nearest],
  ['floor', OP.f64Floor],
]);

export const plainInstruction = (op: unknown): number | undefined => PLAIN.get(op);

const INLINE: Partial<Record<Operation, Emit>> = {
  ratio: unlessZero(1, OP.f64Div),
  gate: unlessZero(0, OP.f64Mul),
  hold: (_, push) => push(0),
  entry,
  deposit,
  sign,
  branch,
};

/** Emits the other operations, and collects the JavaScript functions that those without an instruction call. */
export class Instructions {
  readonly imports: WasmImport[] = [];

  emit(code: Code, op: Operation | External, arity: number, push: (index: number) => Code): void {
    const inline = typeof op === 'string' ? INLINE[op] : undefined;
    if (inline) return inline(code, push);
    const call = typeof op === 'string' ? OPERATIONS[op] : op.evaluate;
    let index = this.imports.findIndex((known) => known.call === call && known.parameters.length === arity);
    if (index < 0)
      index = this.imports.push({ parameters: new Array(arity).fill(F64), results: [F64], call }) - 1;
    for (let i = 0; i < arity; i++) push(i);
    code.op(OP.call, index);
  }
}
