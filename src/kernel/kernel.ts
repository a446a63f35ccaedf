/** Blocks as callable WebAssembly: run once on pointer arguments, or on the rows of a table. */
import type { Block } from './block.js';
import { writeBlock } from './function-writer.js';
import type { Heap } from './heap.js';
import { Instructions } from './instructions.js';
import { Code, F64, I32, instantiate, OP, VOID, type Routine, type WasmFunction } from './wasm.js';

/** Rows of heap addresses, one row for each run of a block. */
export interface Table {
  /** In bytes. */
  from: number;
  to: number;
  rowBytes: number;
}

export function storeTable(heap: Heap, rows: readonly (readonly number[])[]): Table {
  const width = Math.max(1, rows[0].length);
  const from = 8 * heap.allocate(Math.ceil((rows.length * width) / 2));
  const cells = new Uint32Array(heap.memory.buffer, from, rows.length * width);
  rows.forEach((row, i) => row.forEach((address, j) => (cells[i * width + j] = 8 * address)));
  return { from, to: from + 4 * cells.length, rowBytes: 4 * width };
}

/** The parts of a block as one function. A single part is inlined; more are added to `functions` and called. */
function joined(parts: WasmFunction[], functions: WasmFunction[], importCount: number): WasmFunction {
  if (parts.length === 1) return parts[0];
  const { parameters } = parts[0];
  const code = new Code();
  for (const part of parts) {
    parameters.forEach((_, i) => code.op(OP.localGet, i));
    code.op(OP.call, importCount + functions.push(part) - 1);
  }
  return { parameters, locals: [], code };
}

/** A routine of the time and `pointers` heap addresses. */
export function compileBlock(heap: Heap, block: Block, pointers: number): Routine {
  const instructions = new Instructions();
  const parts = writeBlock(heap, block, pointers, instructions);
  const functions: WasmFunction[] = [];
  const body = joined(parts, functions, instructions.imports.length);
  const code = new Code();
  for (let i = 1; i <= pointers; i++) code.toBytes(i);
  functions.push({ ...body, code: code.append(body.code.bytes) });
  return instantiate(heap, functions, instructions.imports)[functions.length - 1];
}

function loopOver({ from, to, rowBytes }: Table, body: WasmFunction): WasmFunction {
  const code = new Code().i32(from).op(OP.localSet, 1).op(OP.loop, VOID).append(body.code.bytes);
  code.op(OP.localGet, 1).i32(rowBytes).op(OP.i32Add).op(OP.localTee, 1);
  code.i32(to).op(OP.i32LtU).op(OP.brIf, 0).op(OP.end);
  return { ...body, code };
}

/** A routine of the time that runs each block over its table. */
export function compileLoops(heap: Heap, loops: readonly { block: Block; table: Table }[]): Routine {
  if (loops.length === 0) return () => {};
  const instructions = new Instructions();
  const written = loops.map(({ block }) => writeBlock(heap, block, 1, instructions));
  const functions: WasmFunction[] = [];
  const importCount = instructions.imports.length;
  const looped = written.map((parts, i) => loopOver(loops[i].table, joined(parts, functions, importCount)));
  const all = joined(looped, functions, importCount);
  functions.push(all);
  return instantiate(heap, functions, instructions.imports)[functions.length - 1];
}

/**
 * A routine that runs short blocks in a given order, each on its own row of addresses. In the table each row follows
 * the number of its block, and one more number ends the run.
 */
export function compileSequence(
  heap: Heap,
  steps: readonly { block: Block; row: readonly number[] }[],
): Routine {
  const widths = new Map(steps.map(({ block, row }) => [block, row.length]));
  const kinds = new Map([...widths.keys()].map((block, kind) => [block, kind]));
  const count = steps.reduce((total, { row }) => total + 1 + row.length, 1);
  const from = 8 * heap.allocate(Math.ceil(count / 2));
  const cells = new Uint32Array(heap.memory.buffer, from, count).fill(kinds.size);
  let cell = 0;
  for (const { block, row } of steps) {
    cells[cell++] = kinds.get(block) as number;
    for (const address of row) cells[cell++] = 8 * address;
  }

  const instructions = new Instructions();
  const bodies = [...kinds.keys()].map((block) => writeBlock(heap, block, 1, instructions, false)[0]);
  const advance = (code: Code, bytes: number): Code =>
    code.op(OP.localGet, 1).i32(bytes).op(OP.i32Add).op(OP.localSet, 1);
  const code = new Code().i32(from).op(OP.localSet, 1).op(OP.loop, VOID);
  for (let kind = 0; kind <= kinds.size; kind++) code.op(OP.block, VOID);
  advance(code.op(OP.localGet, 1).op(OP.i32Load, 2, 0), 4).op(OP.brTable, kinds.size);
  for (let kind = 0; kind <= kinds.size; kind++) code.unsigned(kind);
  [...widths.values()].forEach((width, kind) => {
    advance(code.op(OP.end).append(bodies[kind].code.bytes), 4 * width).op(OP.br, kinds.size - kind);
  });
  code.op(OP.end).op(OP.end);
  const locals = [{ count: Math.max(0, ...bodies.map((body) => body.locals[0].count)), type: F64 }];
  return instantiate(heap, [{ parameters: [F64, I32], locals, code }])[0];
}
