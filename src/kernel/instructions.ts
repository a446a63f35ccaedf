/** The WebAssembly instructions for each operation of the graph. */
import { OPERATIONS, type External, type Operation } from '../expr/operations.js';
import { OP, type Code, type WasmImport } from './wasm.js';

/** Emits an operation, given a way to push each of its arguments. */
type Emit = (code: Code, push: (index: number) => Code) => void;

function native(opcode: number, arity: number): Emit {
  return (code, push) => {
    for (let i = 0; i < arity; i++) push(i);
    code.op(opcode);
  };
}

/** 0 where the argument `tested` is 0, and else the result of the binary instruction. */
function unlessZero(tested: number, opcode: number): Emit {
  return (code, push) => {
    code.f64(0);
    native(opcode, 2)(code, push);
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
  native(OP.f64Eq, 2)(code, () => push(0));
  code.op(OP.select);
};

const INLINE: Partial<Record<Operation, Emit>> = {
  add: native(OP.f64Add, 2),
  sub: native(OP.f64Sub, 2),
  mul: native(OP.f64Mul, 2),
  div: native(OP.f64Div, 2),
  min: native(OP.f64Min, 2),
  max: native(OP.f64Max, 2),
  neg: native(OP.f64Neg, 1),
  abs: native(OP.f64Abs, 1),
  sqrt: native(OP.f64Sqrt, 1),
  root: native(OP.f64Sqrt, 1),
  round: native(OP.f64Nearest, 1),
  ratio: unlessZero(1, OP.f64Div),
  gate: unlessZero(0, OP.f64Mul),
  hold: (_, push) => push(0),
  floor: native(OP.f64Floor, 1),
  sign,
  branch,
};

/** Emits operations, and collects the JavaScript functions that those without an instruction call. */
export class Instructions {
  readonly imports: WasmImport[] = [];

  emit(code: Code, op: Operation | External, arity: number, push: (index: number) => Code): void {
    const inline = typeof op === 'string' ? INLINE[op] : undefined;
    if (inline) return inline(code, push);
    const call = typeof op === 'string' ? OPERATIONS[op] : op.evaluate;
    let index = this.imports.findIndex((known) => known.call === call && known.arity === arity);
    if (index < 0) index = this.imports.push({ arity, call }) - 1;
    for (let i = 0; i < arity; i++) push(i);
    code.op(OP.call, index);
  }
}
