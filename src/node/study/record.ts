/**
 * The record of a study: a file of JSON lines that only grows. The first line says which study it belongs to,
 * and each further line is one finished run. A line counts once it is whole, so a process that is killed
 * while it writes leaves nothing worse than a fragment at the end.
 */
import {
  closeSync,
  fstatSync,
  fsyncSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Run } from '../../study/run.js';
import { inputError, isRefusalText } from '../../errors.js';
import { fileFailure, OutputError } from '../output/output-error.js';
import { packageVersion } from '../output/version.js';

const FORMAT = 1;
const FILE_NAME = /^runs-[0-9a-f]{16}\.jsonl$/;
const CHUNK_BYTES = 1 << 16;
const LINE_END = 0x0a;

/** Each study has a file of its own, so the runs of two never mix, and neither replaces the other's. */
export function recordName(fingerprint: string): string {
  return `runs-${fingerprint.slice(0, 16)}.jsonl`;
}

export function recordsIn(folder: string): string[] {
  return readdirSync(folder).filter((name) => FILE_NAME.test(name));
}

/** The whole lines of a file, each with the position after it. */
function* wholeLines(file: number): Generator<{ line: string; end: number }> {
  let buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let position = 0; ;) {
    const chunk = buffer.subarray(0, readSync(file, buffer, 0, buffer.length, position));
    let start = 0;
    for (let end; (end = chunk.indexOf(LINE_END, start)) >= 0; start = end + 1) {
      yield { line: chunk.toString('utf8', start, end), end: position + end + 1 };
    }
    if (chunk.length < buffer.length) return;
    if (start === 0) buffer = Buffer.allocUnsafe(2 * buffer.length);
    position += start;
  }
}

function parseLine(line: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(line) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Release 0.1.0 recorded a failure of the machine as a run's result. Such a run has yet to be made. */
function isMachineFailure({ status, reason }: Record<string, unknown>): boolean {
  return status === 'error' && isRefusalText(String(reason));
}

export class RunRecord {
  /** How many of the study's runs are here. */
  finished = 0;
  /** Lines that could not be read, as after a power cut. Their runs count as not made. */
  damaged = 0;
  /** The version of linkgrad that began the record. */
  version = packageVersion();
  /** One bit for each run. */
  private readonly held: Uint8Array;
  private readonly file: number;
  private isKept = true;

  /** Opens or starts the record of a study with `count` runs. Runs beyond these stay in it, unused. */
  constructor(
    readonly path: string,
    fingerprint: string,
    readonly count: number,
  ) {
    this.held = new Uint8Array(Math.ceil(count / 8));
    this.file = this.attempt(() => openSync(path, 'a+'));
    try {
      this.attempt(() => this.recover(fingerprint));
    } catch (error) {
      closeSync(this.file);
      throw error;
    }
  }

  /** A record without a name, which is gone when it is closed or the process dies. */
  static temporary(count: number): RunRecord {
    let folder: string;
    try {
      folder = mkdtempSync(join(tmpdir(), 'linkgrad-'));
    } catch (error) {
      throw new OutputError(
        `Cannot keep the runs in ${tmpdir()}: ${fileFailure(error)}. Give an "out" folder.`,
      );
    }
    const record = new RunRecord(join(folder, 'runs.jsonl'), '', count);
    record.isKept = false;
    try {
      rmSync(folder, { recursive: true });
    } catch {
      // Not every file system removes a file that is open. This one then stays among the temporary files.
    }
    return record;
  }

  has(run: number): boolean {
    return (this.held[run >> 3] & (1 << (run & 7))) !== 0;
  }

  *missing(): Generator<number> {
    for (let run = 0; run < this.count; run++) if (!this.has(run)) yield run;
  }

  /** `text` has a whole line for each of the runs. */
  append(runs: readonly number[], text: string): void {
    this.attempt(() => writeFileSync(this.file, text));
    for (const run of runs) this.mark(run);
  }

  /** Each finished run once, in order. Only the runs that overtook an earlier one wait in memory. */
  *inOrder<R extends Run>(): Generator<R> {
    const early = new Map<number, R>();
    let next = this.nextHeld(0);
    for (const { line } of wholeLines(this.file)) {
      const entry = parseLine(line);
      const run = this.runOf(entry);
      if (run === undefined || run < next || !this.has(run)) continue;
      early.set(run, entry as R);
      for (; early.has(next); next = this.nextHeld(next + 1)) {
        yield early.get(next)!;
        early.delete(next);
      }
    }
    if (next < this.count) {
      throw new OutputError(`${this.path} was changed while the study ran. Run the study again to mend it.`);
    }
  }

  close(): void {
    try {
      if (this.isKept) fsyncSync(this.file);
    } catch {
      // The results are worth more than their record, and a resumed study makes again whatever is lost.
    } finally {
      closeSync(this.file);
    }
  }

  private nextHeld(from: number): number {
    let run = from;
    while (run < this.count && !this.has(run)) run++;
    return run;
  }

  private mark(run: number): void {
    if (!this.has(run)) this.finished++;
    this.held[run >> 3] |= 1 << (run & 7);
  }

  private runOf(entry: Record<string, unknown> | undefined): number | undefined {
    if (entry === undefined || isMachineFailure(entry)) return undefined;
    const { run } = entry;
    return typeof run === 'number' && Number.isInteger(run) && run >= 0 && run < this.count ? run : undefined;
  }

  /** Notes the runs that are here, and cuts off a fragment at the end. */
  private recover(fingerprint: string): void {
    let length = 0;
    for (const { line, end } of wholeLines(this.file)) {
      const entry = parseLine(line);
      if (length === 0) this.readHeader(entry, fingerprint);
      const run = this.runOf(entry);
      if (run !== undefined) this.mark(run);
      if (entry === undefined) this.damaged++;
      length = end;
    }
    if (fstatSync(this.file).size > length) truncateSync(this.path, length);
    const header = { format: FORMAT, linkgrad: this.version, study: fingerprint };
    if (length === 0) writeFileSync(this.file, `${JSON.stringify(header)}\n`);
  }

  private readHeader(header: Record<string, unknown> | undefined, fingerprint: string): void {
    if (header?.format !== FORMAT || header.study !== fingerprint) {
      const cause = `${this.path} is not this study's record in format ${FORMAT}.`;
      throw inputError(['out'], cause, 'Move that file away, or choose another folder.');
    }
    this.version = String(header.linkgrad);
  }

  private attempt<T>(operation: () => T): T {
    try {
      return operation();
    } catch (error) {
      if (!(error instanceof Error && 'syscall' in error)) throw error;
      throw new OutputError(
        `Cannot record the runs in ${this.path}: ${fileFailure(error)}. Once that is mended, the study can resume.`,
      );
    }
  }
}
