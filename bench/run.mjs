// Builds the package, then runs the benchmark's sections and prints their tables as Markdown.
//   npm run bench [-- SECTION...]
import { spawnSync } from 'node:child_process';
import { cpus, release, totalmem, type } from 'node:os';
import { fromRoot } from './support/paths.mjs';

/** Each is a script in this folder, and has a process to itself. */
const SECTIONS = ['gradient', 'adjoint', 'size', 'startup', 'studies', 'reading'];

const node = (...args) => spawnSync(process.execPath, args, { cwd: fromRoot('.'), stdio: 'inherit' }).status;

const asked = process.argv.slice(2);
const unknown = asked.filter((name) => !SECTIONS.includes(name));
if (unknown.length > 0) {
  console.error(`There is no section ${unknown.join(' or ')}. Choose from ${SECTIONS.join(', ')}.`);
  process.exit(2);
}
if (node('scripts/build.mjs', '--no-types') !== 0) process.exit(1);

const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(
  `${cpus()[0].model}, ${cpus().length} cores, ${memory}; ${type()} ${release()}; Node ${process.version}.`,
);
for (const name of asked.length > 0 ? asked : SECTIONS) {
  if (node('--expose-gc', `bench/${name}.mjs`) === 0) continue;
  console.error(`The section ${name} failed.`);
  process.exitCode = 1;
}
