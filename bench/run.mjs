// Builds the package, then runs the benchmark's sections and prints their tables as Markdown.
//   npm run bench [-- [--write] SECTION [PATH...] ...]
// `robots` takes model files, and `kinematics` the folder of another build. `--write` updates docs/performance.md.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpus, totalmem, type } from 'node:os';
import { resolve } from 'node:path';
import { updatePage } from './support/page.mjs';
import { fromRoot } from './support/paths.mjs';

/** Each is a script in this folder, and has a process to itself. */
const SECTIONS = [
  'gradient',
  'adjoint',
  'robots',
  'kinematics',
  'impacts',
  'design',
  'size',
  'startup',
  'search',
  'studies',
  'reading',
];

const node = (...args) =>
  spawnSync(process.execPath, args, {
    cwd: fromRoot('.'),
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
  });

const TAKES_PATHS = ['robots', 'kinematics'];

/** Each section that is asked for, followed by its paths. */
const asked = [];
for (const word of process.argv.slice(2).filter((word) => word !== '--write')) {
  const path = resolve(process.env.INIT_CWD ?? '.', word);
  if (SECTIONS.includes(word)) asked.push([word]);
  else if (TAKES_PATHS.includes(asked.at(-1)?.[0]) && existsSync(path)) asked.at(-1).push(path);
  else {
    console.error(`"${word}" is neither a section nor a path for one. Choose from ${SECTIONS.join(', ')}.`);
    process.exit(2);
  }
}
if (node('scripts/build.mjs', '--no-types').status !== 0) process.exit(1);

const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${cpus()[0].model}, ${cpus().length} cores, ${memory}; ${type()}; Node ${process.version}.`);
for (const [name, ...paths] of asked.length > 0 ? asked : SECTIONS.map((section) => [section])) {
  const { status, stdout } = node('--expose-gc', `bench/${name}.mjs`, ...paths);
  process.stdout.write(stdout);
  if (status === 0 && process.argv.includes('--write')) updatePage(stdout);
  if (status === 0) continue;
  console.error(`The section ${name} failed.`);
  process.exitCode = 1;
}
