/** The `import` command: turns a URDF or MJCF model into a problem file. */
import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { inputError } from '../../errors.js';
import type { ImportOptions } from '../../import/import-model.js';
import { prepareFolder } from '../../node/output/folder.js';
import { writeFiles } from '../../node/output/write.js';
import { importFile } from '../../node/read/model.js';
import { printMessage, printResult, printWarnings } from '../print.js';

interface ImportFlags extends Pick<ImportOptions, 'base' | 'without'> {
  out?: string;
  json?: boolean;
}

export async function importCommand(file: string, { base, without, out, json }: ImportFlags): Promise<void> {
  const { yaml, ...result } = await importFile(file, { base, without });
  printWarnings(result.warnings);
  if (out !== undefined)
    save(out, out.endsWith('.json') ? `${JSON.stringify(result.problem, null, 2)}\n` : yaml);
  if (json || out === undefined) printResult({ json }, result, () => [yaml.trimEnd()]);
}

/** People go on to edit the file, so one that differs is never replaced. */
function save(path: string, text: string): void {
  if (path.trim() === '' || /[\\/]$/.test(path)) {
    throw inputError([], '--out does not name a file.', 'Write, for instance, --out arm.yaml.');
  }
  prepareFolder(dirname(path), [basename(path)]);
  if (existsSync(path) && !(statSync(path).isFile() && readFileSync(path, 'utf8') === text)) {
    throw inputError([], `${path} is there already.`, 'Move it away, or name another file with --out.');
  }
  writeFiles(dirname(path), { [basename(path)]: text });
  printMessage(`Wrote ${path}.`);
}
