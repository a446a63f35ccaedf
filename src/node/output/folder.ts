/** Finds out before a run, not after it, whether its results can be kept. */
import { existsSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { inputError } from '../../errors.js';
import { fileFailure } from './output-error.js';
import { draftPath } from './write.js';

/**
 * Makes the folder and tries a write in it. Refuses it if one of the files to come, given by `names`,
 * would replace a folder or one of the run's `inputs`.
 */
export function prepareFolder(
  folder: string,
  names: readonly string[] = [],
  inputs: readonly string[] = [],
): void {
  const refuse = (cause: string): never => {
    throw inputError([], cause, 'Choose another folder for the results.');
  };
  if (folder.trim() === '') refuse('The name of the folder is empty.');
  try {
    makeFolder(resolve(folder));
    tryWrite(draftPath(join(folder, 'probe')));
  } catch (error) {
    refuse(`Cannot write into ${folder}: ${fileFailure(error)}.`);
  }
  for (const path of names.map((name) => join(folder, name)).filter((path) => existsSync(path))) {
    if (statSync(path).isDirectory()) refuse(`Cannot write ${path}: a folder of that name is in the way.`);
    if (inputs.some((input) => isSameFile(input, path))) {
      refuse(`The results would replace ${path}, which is an input of this run.`);
    }
  }
}

/** Node's own recursive option never returns where a file system, such as /proc, makes no folders. */
function makeFolder(folder: string): void {
  if (existsSync(folder) || dirname(folder) === folder) return;
  makeFolder(dirname(folder));
  try {
    mkdirSync(folder);
  } catch (error) {
    // Another process may have just made it.
    if (!existsSync(folder)) throw error;
  }
}

function tryWrite(path: string): void {
  try {
    writeFileSync(path, 'probe');
  } finally {
    if (existsSync(path)) rmSync(path);
  }
}

/** True also through links, and where the file system ignores letter case. */
function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return first !== undefined && first.dev === second?.dev && first.ino === second.ino;
}
