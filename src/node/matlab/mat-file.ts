/**
 * Writes MAT files of level 5 that hold real column vectors. A file is a header and then one element for each
 * variable; an element is a type, a length and data padded to eight bytes. That is too little to need a library.
 */

const INT8 = 1;
const INT32 = 5;
const UINT32 = 6;
const DOUBLE = 9;
const MATRIX = 14;
const DOUBLE_CLASS = 6;

function element(type: number, data: Buffer): Buffer {
  return Buffer.concat([words(type, data.length), data, Buffer.alloc(-data.length & 7)]);
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, i) => bytes.writeUInt32LE(value, 4 * i));
  return bytes;
}

function column(name: string, values: ArrayLike<number>): Buffer {
  const numbers = Buffer.alloc(8 * values.length);
  for (let i = 0; i < values.length; i++) numbers.writeDoubleLE(values[i], 8 * i);
  const parts = [
    element(UINT32, words(DOUBLE_CLASS, 0)),
    element(INT32, words(values.length, 1)),
    element(INT8, Buffer.from(name, 'ascii')),
    element(DOUBLE, numbers),
  ];
  return element(MATRIX, Buffer.concat(parts));
}

function header(): Buffer {
  const bytes = Buffer.alloc(128);
  bytes.write('MATLAB 5.0 MAT-file, written by linkgrad'.padEnd(116), 'ascii');
  bytes.writeUInt16LE(0x0100, 124);
  bytes.write('IM', 126, 'ascii'); // little-endian
  return bytes;
}

/** The names must be valid in MATLAB. A scalar is a column of one. */
export function matFile(variables: ReadonlyMap<string, ArrayLike<number>>): Uint8Array {
  return Buffer.concat([header(), ...[...variables].map(([name, values]) => column(name, values))]);
}
