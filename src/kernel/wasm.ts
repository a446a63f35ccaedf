/** A small encoder of WebAssembly modules: functions without results, over one imported memory. */

export const I32 = 0x7f;
export const F64 = 0x7c;
export const V128 = 0x7b;

/** Instruction codes of the WebAssembly core specification. */
export const OP = {
  block: 0x02,
  loop: 0x03,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  call: 0x10,
  select: 0x1b,
  localGet: 0x20,
  localSet: 0x21,
  localTee: 0x22,
  i32Load: 0x28,
  f64Load: 0x2b,
  f64Store: 0x39,
  i32Const: 0x41,
  f64Const: 0x44,
  i32LtU: 0x49,
  f64Eq: 0x61,
  f64Gt: 0x64,
  i32Add: 0x6a,
  i32Mul: 0x6c,
  i32Shl: 0x74,
  f64Abs: 0x99,
  f64Neg: 0x9a,
  f64Floor: 0x9c,
  f64Nearest: 0x9e,
  f64Sqrt: 0x9f,
  f64Add: 0xa0,
  f64Sub: 0xa1,
  f64Mul: 0xa2,
  f64Div: 0xa3,
  f64Min: 0xa4,
  f64Max: 0xa5,
  extended: 0xfc,
  simd: 0xfd,
} as const;

/** The instructions that follow the prefix `OP.simd`. The arithmetic is on pairs of doubles. */
export const SIMD = {
  load: 0x00,
  loadSplat: 0x0a,
  store: 0x0b,
  constant: 0x0c,
  splat: 0x14,
  add: 0xf0,
  mul: 0xf2,
} as const;

/** The block type of a loop that leaves no value. */
export const VOID = 0x40;

const float = new Float64Array(1);
const floatBytes = new Uint8Array(float.buffer);

/** A growing list of bytes. */
export class Code {
  private buffer = new Uint8Array(64);
  private length = 0;

  get bytes(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  /** An instruction, or any one byte, followed by unsigned immediates. */
  op(code: number, first?: number, second?: number, third?: number): this {
    this.push(code);
    if (first !== undefined) this.unsigned(first);
    if (second !== undefined) this.unsigned(second);
    if (third !== undefined) this.unsigned(third);
    return this;
  }

  unsigned(value: number): this {
    for (; value >= 0x80; value >>>= 7) this.push((value & 0x7f) | 0x80);
    this.push(value);
    return this;
  }

  i32(value: number): this {
    this.push(OP.i32Const);
    for (; value >= 0x40 || value < -0x40; value >>= 7) this.push((value & 0x7f) | 0x80);
    this.push(value & 0x7f);
    return this;
  }

  f64(value: number): this {
    float[0] = value;
    return this.op(OP.f64Const).append(floatBytes);
  }

  /** Turns the heap address or count in a local variable into bytes. */
  toBytes(local: number): this {
    return this.op(OP.localGet, local).i32(3).op(OP.i32Shl).op(OP.localSet, local);
  }

  append(bytes: ArrayLike<number>): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  /** A list, led by its length. */
  list(bytes: ArrayLike<number>): this {
    return this.unsigned(bytes.length).append(bytes);
  }

  name(text: string): this {
    return this.list([...text].map((letter) => letter.charCodeAt(0)));
  }

  private push(byte: number): void {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = byte;
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}

export interface WasmFunction {
  parameters: number[];
  /** Further locals, numbered after the parameters. */
  locals: { count: number; type: number }[];
  /** The body, without its closing `end`. */
  code: Code;
}

/** A JavaScript function, or the routine of another module. Imports take the first function indices. */
export interface WasmImport {
  parameters: number[];
  results: number[];
  call: Routine;
}

export type Routine = (...args: number[]) => void;

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const FUNCTION_TYPE = 0x60;
const KIND = { function: 0, memory: 2 };

function section(module: Code, id: number, entries: Code[]): void {
  const content = new Code().unsigned(entries.length);
  for (const entry of entries) content.append(entry.bytes);
  module.op(id).list(content.bytes);
}

function functionBody({ locals, code }: WasmFunction): Code {
  const body = new Code().unsigned(locals.length);
  for (const { count, type } of locals) body.unsigned(count).op(type);
  return new Code().list(body.append(code.bytes).op(OP.end).bytes);
}

function encode(functions: WasmFunction[], imports: WasmImport[]): Uint8Array<ArrayBuffer> {
  const signature = (parameters: number[], results: number[]): Code =>
    new Code().op(FUNCTION_TYPE).list(parameters).list(results);
  const types = [
    ...imports.map(({ parameters, results }) => signature(parameters, results)),
    ...functions.map(({ parameters }) => signature(parameters, [])),
  ];
  const imported = imports.map((_, i) => new Code().name('host').name(`f${i}`).op(KIND.function, i));
  const memory = new Code().name('host').name('memory').op(KIND.memory, 0, 0);
  const declared = functions.map((_, i) => new Code().unsigned(imports.length + i));
  const exported = functions.map((_, i) => new Code().name(`f${i}`).op(KIND.function, imports.length + i));

  const module = new Code().append(HEADER);
  section(module, SECTION.type, types);
  section(module, SECTION.import, [...imported, memory]);
  section(module, SECTION.function, declared);
  section(module, SECTION.export, exported);
  section(module, SECTION.code, functions.map(functionBody));
  return module.bytes;
}

/** Compiles the functions against the heap's memory, and returns them in order. */
export function instantiate(
  heap: { memory: WebAssembly.Memory },
  functions: WasmFunction[],
  imports: WasmImport[] = [],
): Routine[] {
  const host: WebAssembly.ModuleImports = { memory: heap.memory };
  imports.forEach(({ call }, i) => (host[`f${i}`] = call));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(encode(functions, imports)), { host });
  return functions.map((_, i) => exports[`f${i}`] as Routine);
}
