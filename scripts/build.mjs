// Builds dist/. With --no-types it leaves the declaration files as they are, since they take longest.
import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { build } from 'esbuild';
import { buildCommand } from './build-command.mjs';
import { buildPage } from './build-page.mjs';

/** The library mirrors src/, file for file. */
async function buildLibrary() {
  const sources = readdirSync('src', { recursive: true })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts') && !file.startsWith(`cli${sep}`))
    .map((file) => join('src', file));
  await build({ entryPoints: sources, outdir: 'dist', outbase: 'src', format: 'esm', target: 'es2022' });
}

async function buildSchema() {
  const { problemJsonSchema } = await import('../dist/format/json-schema.js');
  writeFileSync('dist/problem.schema.json', `${JSON.stringify(problemJsonSchema(), null, 2)}\n`);
}

/** Removes all but the declaration files, so that a build without them leaves a linked package its types. */
function clearCode() {
  mkdirSync('dist', { recursive: true });
  for (const file of readdirSync('dist', { recursive: true }).map((name) => join('dist', name))) {
    if (!file.endsWith('.d.ts') && statSync(file).isFile()) rmSync(file);
  }
}

clearCode();
await Promise.all([buildLibrary(), buildCommand()]);
await Promise.all([buildPage(), buildSchema()]);
if (!process.argv.includes('--no-types')) (await import('./build-types.mjs')).buildTypes();
