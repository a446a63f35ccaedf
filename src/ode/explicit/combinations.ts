/** Linear combinations of equally spaced blocks of the heap, each compiled to a loop over pairs of numbers. */
import type { Address, Heap } from '../../kernel/heap.js';
import { Code, F64, I32, instantiate, OP, SIMD, V128, VOID, type WasmFunction } from '../../kernel/wasm.js';

/** out = base + h Σ wⱼ blockⱼ, where block j starts at `blocks + j · stride`. `count` is rounded up to even. */
export type Combine = (
  out: Address,
  base: Address,
  blocks: Address,
  stride: number,
  count: number,
  h: number,
) => void;

export interface Combination {
  weights: number[];
  /** Without it, `base` is ignored. */
  addsBase?: boolean;
  /** Reads the blocks of zero weight too, so that a NaN in any block shows in the result. */
  readsAll?: boolean;
}

const LOCAL = { out: 0, base: 1, blocks: 2, stride: 3, count: 4, h: 5, offset: 6, hPair: 7 };
const ALIGNMENT = 3;

/** Pushes the byte address of the current pair within the block that a local points to. */
function pushPair(code: Code, local: number): Code {
  return code.op(OP.localGet, local).op(OP.localGet, LOCAL.offset).op(OP.i32Add);
}

function pushSum(code: Code, { weights, readsAll }: Combination, table: Address): void {
  let terms = 0;
  weights.forEach((weight, j) => {
    if (weight === 0 && !readsAll) return;
    pushPair(code, LOCAL.blocks).op(OP.localGet, LOCAL.stride).i32(j).op(OP.i32Mul).op(OP.i32Add);
    code.op(OP.simd, SIMD.load, ALIGNMENT, 0);
    code.i32(0).op(OP.simd, SIMD.loadSplat, ALIGNMENT, 8 * (table + j));
    code.op(OP.simd, SIMD.mul);
    if (terms++ > 0) code.op(OP.simd, SIMD.add);
  });
}

function emit(heap: Heap, combination: Combination): WasmFunction {
  const table = heap.allocate(combination.weights.length);
  heap.values.set(combination.weights, table);

  const code = new Code();
  for (const local of [LOCAL.out, LOCAL.base, LOCAL.blocks, LOCAL.stride, LOCAL.count]) {
    code.toBytes(local);
  }
  code.op(OP.localGet, LOCAL.h).op(OP.simd, SIMD.splat).op(OP.localSet, LOCAL.hPair);

  code.op(OP.loop, VOID);
  pushPair(code, LOCAL.out);
  pushSum(code, combination, table);
  code.op(OP.localGet, LOCAL.hPair).op(OP.simd, SIMD.mul);
  if (combination.addsBase)
    pushPair(code, LOCAL.base).op(OP.simd, SIMD.load, ALIGNMENT, 0).op(OP.simd, SIMD.add);
  code.op(OP.simd, SIMD.store, ALIGNMENT, 0);
  code.op(OP.localGet, LOCAL.offset).i32(16).op(OP.i32Add).op(OP.localTee, LOCAL.offset);
  code.op(OP.localGet, LOCAL.count).op(OP.i32LtU).op(OP.brIf, 0).op(OP.end);

  const locals = [I32, V128].map((type) => ({ count: 1, type }));
  return { parameters: [I32, I32, I32, I32, I32, F64], locals, code };
}

const compiled = new WeakMap<Heap, Map<string, Combine[]>>();

/** They hold no state, so all steppers on one heap share them. */
export function compileCombinations(heap: Heap, combinations: Combination[]): Combine[] {
  const known = compiled.get(heap) ?? new Map<string, Combine[]>();
  const key = JSON.stringify(combinations);
  const combines =
    known.get(key) ??
    instantiate(
      heap,
      combinations.map((combination) => emit(heap, combination)),
    );
  compiled.set(heap, known.set(key, combines));
  return combines;
}
