import { readFileSync } from 'node:fs';
import { packagePath } from '../package-files.js';

/** Two versions may give different numbers, so their runs are never mixed. */
export function packageVersion(): string {
  return JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).version;
}
