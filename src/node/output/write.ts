/** Atomic writes: a reader, or a crash, finds either the old file or the whole new one. */
import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileFailure, OutputError } from './output-error.js';

export type FileContents = Record<string, string | Uint8Array>;

/** A name beside `path`, since a rename is atomic only within one file system. */
export function draftPath(path: string): string {
  return join(dirname(path), `.${basename(path)}.${process.pid}.tmp`);
}

/**
 * Writes files by name into a folder. No earlier file is replaced until all the new ones are on disk.
 * A file can also be given in pieces, so that it need not fit in memory.
 */
export function writeFiles(
  folder: string,
  files: Record<string, string | Uint8Array | Iterable<string>>,
): void {
  const entries = Object.entries(files).map(([name, contents]) => ({ path: join(folder, name), contents }));
  try {
    for (const { path, contents } of entries) attempt(path, () => writeDraft(draftPath(path), contents));
    for (const { path } of entries) attempt(path, () => renameSync(draftPath(path), path));
  } catch (error) {
    for (const { path } of entries) discard(draftPath(path));
    throw error;
  }
}

function writeDraft(path: string, contents: string | Uint8Array | Iterable<string>): void {
  const pieces = typeof contents === 'string' || contents instanceof Uint8Array ? [contents] : contents;
  const file = openSync(path, 'w');
  try {
    for (const piece of pieces) writeFileSync(file, piece);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

function attempt(path: string, operation: () => void): void {
  try {
    operation();
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new OutputError(
      `Cannot write ${path}: ${fileFailure(error)}. Mend that, or choose another folder.`,
    );
  }
}

function discard(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // The failure to write is the one to report.
  }
}
