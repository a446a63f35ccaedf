/**
 * A fixed list of calls as one WebAssembly routine. A call from JavaScript takes about a tenth as long as a small
 * mechanism's accelerations, and one between routines almost nothing.
 */
import type { Heap } from './heap.js';
import { Code, F64, I32, instantiate, OP, type Routine, type WasmImport } from './wasm.js';

/** A parameter of the new routine, or a sum of multiples of its parameters and of `one`. */
export type Argument<Name extends string> = Name | Partial<Record<Name | 'one', number>>;

export interface Call<Name extends string> {
  routine: Routine;
  args: Argument<Name>[];
}

/** The parameters come in the order of `types`. An argument is a float if its terms are, and else an address. */
export function compileCalls<Name extends string>(
  heap: Heap,
  types: Record<Name, typeof F64 | typeof I32>,
  calls: readonly Call<NoInfer<Name>>[],
): Routine {
  const names = Object.keys(types);
  const parameters = Object.values<number>(types);
  const imports: WasmImport[] = [];
  const code = new Code();

  function push(argument: Argument<Name>): number {
    const sum = typeof argument === 'string' ? { [argument]: 1 } : argument;
    const terms = Object.entries(sum) as [string, number][];
    const isFloat = terms.some(([name]) => parameters[names.indexOf(name)] === F64);
    terms.forEach(([name, factor], i) => {
      if (isFloat) code.f64(factor);
      else code.i32(factor);
      if (name !== 'one') code.op(OP.localGet, names.indexOf(name)).op(isFloat ? OP.f64Mul : OP.i32Mul);
      if (i > 0) code.op(isFloat ? OP.f64Add : OP.i32Add);
    });
    return isFloat ? F64 : I32;
  }

  for (const { routine, args } of calls) {
    const pushed = args.map(push);
    const known = imports.findIndex(({ call }) => call === routine);
    code.op(
      OP.call,
      known >= 0 ? known : imports.push({ parameters: pushed, results: [], call: routine }) - 1,
    );
  }
  return instantiate(heap, [{ parameters, locals: [], code }], imports)[0];
}
