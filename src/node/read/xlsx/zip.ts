/**
 * Unpacks entries of a zip archive (PKWARE's APPNOTE.TXT), within the size limit and with their checksums checked.
 * The small zip libraries pass over the checksum, and a flipped bit then reads as another number.
 */
import { inflateRawSync } from 'node:zlib';
import { formatBytes, LIMITS } from '../../../limits.js';
import { quote } from '../../../suggest.js';
import { fileError } from '../text.js';

interface Entry {
  isStored: boolean;
  checksum: number;
  size: number;
  packedSize: number;
  /** Where its local header starts. */
  offset: number;
}

const END_OF_DIRECTORY = 'PK\x05\x06';
const ZIP64_LOCATOR = 0x07064b50;
const DIRECTORY_ENTRY = 0x02014b50;
/** A 32-bit field with this value has its true value in the entry's Zip64 record. */
const IN_ZIP64 = 0xffffffff;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});

export class Archive {
  private readonly entries: Map<string, Entry>;

  constructor(
    private readonly bytes: Buffer,
    private readonly file: string,
  ) {
    this.entries = this.attempt('its list of parts cannot be read', () => new Map(directoryOf(bytes)));
  }

  has(name: string): boolean {
    return this.entries.has(keyOf(name));
  }

  read(name: string): Buffer {
    const entry = this.entries.get(keyOf(name)) ?? this.damaged(`the part ${quote(name)} is missing`);
    if (entry.size > LIMITS.dataBytes) {
      const cause = `Unpacked, the workbook is larger than the limit of ${formatBytes(LIMITS.dataBytes)}.`;
      throw fileError(this.file, cause, 'Save the sheet as .csv.');
    }
    const content = this.attempt(`the part ${quote(name)} cannot be unpacked`, () =>
      unpack(this.bytes, entry),
    );
    if (crc32(content) !== entry.checksum) this.damaged(`the checksum of the part ${quote(name)} is wrong`);
    return content;
  }

  damaged(fault: string): never {
    const remedy = 'Copy it again from its source, or save it again as .xlsx or .csv.';
    throw fileError(this.file, `The workbook is damaged: ${fault}.`, remedy);
  }

  /** Buffer and zlib throw where a damaged offset or stream leads them astray. */
  private attempt<T>(fault: string, action: () => T): T {
    try {
      return action();
    } catch {
      return this.damaged(fault);
    }
  }
}

/** The names of parts ignore case, and some Windows programs write them with backslashes. */
function keyOf(name: string): string {
  return name.replaceAll('\\', '/').replace(/^\//, '').toLowerCase();
}

function* directoryOf(bytes: Buffer): Generator<[string, Entry]> {
  let at = directoryStart(bytes);
  while (bytes.readUInt32LE(at) === DIRECTORY_ENTRY) {
    const nameEnd = at + 46 + bytes.readUInt16LE(at + 28);
    const extraEnd = nameEnd + bytes.readUInt16LE(at + 30);
    const wide = zip64Values(bytes.subarray(nameEnd, extraEnd));
    const [size, packedSize, offset] = [24, 20, 42]
      .map((field) => bytes.readUInt32LE(at + field))
      .map((value) => (value === IN_ZIP64 ? (wide.shift() ?? value) : value));
    const [isStored, checksum] = [bytes.readUInt16LE(at + 10) === 0, bytes.readInt32LE(at + 16)];
    yield [keyOf(bytes.toString('utf8', at + 46, nameEnd)), { isStored, checksum, size, packedSize, offset }];
    at = extraEnd + bytes.readUInt16LE(at + 32);
  }
  if (bytes.toString('latin1', at, at + 2) !== 'PK') throw new RangeError('The directory breaks off.');
}

function directoryStart(bytes: Buffer): number {
  const end = bytes.lastIndexOf(END_OF_DIRECTORY, undefined, 'latin1');
  if (bytes.readUInt32LE(end - 20) !== ZIP64_LOCATOR) return bytes.readUInt32LE(end + 16);
  return Number(bytes.readBigUInt64LE(Number(bytes.readBigUInt64LE(end - 12)) + 48));
}

/** The extra field is a list of records, each with an id and a length. Zip64 has the id 1. */
function zip64Values(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const length = extra.readUInt16LE(at + 2) >> 3;
    return Array.from({ length }, (_, i) => Number(extra.readBigUInt64LE(at + 4 + 8 * i)));
  }
  return [];
}

function unpack(bytes: Buffer, { isStored, size, packedSize, offset }: Entry): Buffer {
  const start = offset + 30 + bytes.readUInt16LE(offset + 26) + bytes.readUInt16LE(offset + 28);
  const packed = bytes.subarray(start, start + packedSize);
  return isStored ? packed : inflateRawSync(packed, { maxOutputLength: size + 1 });
}

function crc32(bytes: Buffer): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc;
}
