/** Copying and clearing in WebAssembly, two numbers at a time. Beyond a few numbers that beats any way in JavaScript. */
import { Code, I32, instantiate, OP, SIMD, VOID, type Routine, type WasmFunction } from './wasm.js';

const LOCAL = { to: 0, count: 1, from: 2, offset: 3 };

/** The last pair may overlap the one before, which serves an odd count. */
function overPairs(pushPair: (code: Code, at: number) => void): WasmFunction {
  const code = new Code();
  const store = (at: number): void => {
    code.op(OP.localGet, LOCAL.to).op(OP.localGet, at).op(OP.i32Add);
    pushPair(code, at);
    code.op(OP.simd, SIMD.store, 3, 0);
  };
  for (const local of [LOCAL.to, LOCAL.count, LOCAL.from]) code.toBytes(local);
  code.op(OP.localGet, LOCAL.count).i32(-16).op(OP.i32Add).op(OP.localSet, LOCAL.count);
  code.op(OP.loop, VOID);
  store(LOCAL.offset);
  code.op(OP.localGet, LOCAL.offset).i32(16).op(OP.i32Add).op(OP.localTee, LOCAL.offset);
  code.op(OP.localGet, LOCAL.count).op(OP.i32LtU).op(OP.brIf, 0).op(OP.end);
  store(LOCAL.count);
  return { parameters: [I32, I32, I32], locals: [{ count: 1, type: I32 }], code };
}

/** Both take (to, count, from), with a count of at least 2. */
export function compileMoves(heap: { memory: WebAssembly.Memory }): Record<'copy' | 'clear', Routine> {
  const [copy, clear] = instantiate(heap, [
    overPairs((code, at) =>
      code.op(OP.localGet, LOCAL.from).op(OP.localGet, at).op(OP.i32Add).op(OP.simd, SIMD.load, 3, 0),
    ),
    overPairs((code) => code.op(OP.simd, SIMD.constant).append(new Uint8Array(16))),
  ]);
  return { copy, clear };
}
