/**
 * The instructions for tables (see expr/table.ts). A table is the heap address of its first entry, as a number.
 * The address of the entries' adjoints is stored just before them.
 */
import { OP, type Code } from './wasm.js';

type Push = (index: number) => Code;

const ALIGN_F64 = 3;
/** With the prefix `OP.extended`: i32.trunc_sat_f64_u. */
const TRUNCATE = 3;

/** Turns the heap address on the stack into one of bytes. */
const inBytes = (code: Code): Code => code.op(OP.extended, TRUNCATE).i32(3).op(OP.i32Shl);
const load = (code: Code): Code => inBytes(code).op(OP.f64Load, ALIGN_F64, 0);

/** entry(table, index) */
export function entry(code: Code, push: Push): void {
  code.f64(0);
  push(0);
  load(push(1).op(OP.f64Add));
  push(0).f64(0).op(OP.f64Eq).op(OP.select);
}

/** deposit(table, index, amount) adds the amount to the entry's adjoint, and gives 0. */
export function deposit(code: Code, push: Push): void {
  const address = (): Code => {
    load(push(0).f64(1).op(OP.f64Sub));
    return push(1).op(OP.f64Add);
  };
  inBytes(address());
  load(address());
  push(2).op(OP.f64Add).op(OP.f64Store, ALIGN_F64, 0).f64(0);
}
