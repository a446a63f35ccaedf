/** Writes what `--out` asks for, and says where it is. */
import { join } from 'node:path';
import { resultFile, type RunRecord } from '../node/output/result-file.js';
import { type FileContents, writeFiles } from '../node/output/write.js';
import type { ReportInput } from '../report/input.js';
import { printMessage } from './print.js';

/** The report of a run, or the like: files that take further work to make. */
export type MakeFiles = () => Promise<FileContents>;

export function report(run: RunRecord): MakeFiles {
  return async () => (await import('../node/report-files.js')).reportFiles(run as ReportInput);
}

/** Writes result.json and the further files. If some of those cannot be made, the rest are still written. */
export async function saveRun(folder: string, run: RunRecord, further: MakeFiles[]): Promise<void> {
  const files: FileContents = { 'result.json': resultFile(run) };
  const failures: unknown[] = [];
  for (const make of further) {
    await make().then(
      (made) => Object.assign(files, made),
      (error) => failures.push(error),
    );
  }
  writeFiles(folder, files);

  const others = Object.keys(files).filter((name) => name !== 'report.html');
  printMessage(`\nWrote ${others.join(', ')} in ${folder}`);
  if ('report.html' in files) printMessage(`The report is in ${join(folder, 'report.html')}`);
  if (failures.length > 0) throw failures[0];
}
