/** Imports a URDF or MJCF file, with the files that it includes. */
import { readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { formatDiagnostic } from '../../errors.js';
import { importModel, type ImportOptions, type ImportResult } from '../../import/import-model.js';
import { formatBytes, LIMITS } from '../../limits.js';
import { decode, fileError, readBytes } from './text.js';

const IF_LARGE = 'Remove its meshes and other assets.';

export async function importFile(
  file: string,
  options: Pick<ImportOptions, 'base' | 'without'>,
): Promise<ImportResult> {
  const warnings: string[] = [];
  const textOf = (bytes: Buffer, name: string): string => {
    const decoded = decode(bytes, name);
    warnings.push(...decoded.warnings.map(formatDiagnostic));
    return decoded.text;
  };
  const readInclude = (path: string): string | undefined => {
    const included = resolve(dirname(file), path);
    const bytes = readRegularFile(included);
    return bytes && textOf(bytes, included);
  };
  const text = textOf(await readBytes(file, LIMITS.problemBytes, IF_LARGE), file);
  const result = importModel(text, { ...options, file, readInclude });
  return { ...result, warnings: [...warnings, ...result.warnings] };
}

/** A model must not make the command wait on a pipe or a device, so those count as missing. */
function readRegularFile(file: string): Buffer | undefined {
  try {
    const status = statSync(file);
    if (!status.isFile()) return undefined;
    if (status.size <= LIMITS.problemBytes) return readFileSync(file);
  } catch {
    return undefined;
  }
  throw fileError(
    file,
    `The file is larger than the limit of ${formatBytes(LIMITS.problemBytes)}.`,
    IF_LARGE,
  );
}
