// The package under test: this one, or the built one in the folder that LINKGRAD_PACKAGE names.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export const ROOT = resolve(process.env.LINKGRAD_PACKAGE ?? fileURLToPath(new URL('../..', import.meta.url)));

const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const load = (entry) => import(pathToFileURL(join(ROOT, exports[entry].default)).href);

export const entries = {
  main: await load('.'),
  node: await load('./node'),
  ode: await load('./ode'),
  optimize: await load('./optimize'),
  report: await load('./report'),
};
