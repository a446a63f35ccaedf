// Builds dist/. With --no-types it skips the declaration files, which take longest.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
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

function buildTypes() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--emitDeclarationOnly'], { stdio: 'inherit' });
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([buildLibrary(), buildCommand()]);
await Promise.all([buildPage(), buildSchema()]);
if (!process.argv.includes('--no-types')) buildTypes();
