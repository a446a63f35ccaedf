// Executes the notebooks on the Deno kernel, and fails if any cell does.
//
//   node notebooks/run.mjs [--out FOLDER] [NOTEBOOK...]
//
// Without --out, each notebook is rewritten with its new outputs.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const here = dirname(fileURLToPath(import.meta.url));
const deno = join(here, 'node_modules', 'deno', 'bin.cjs');

function run(command, args, options, remedy) {
  const { status, error } = spawnSync(command, args, { stdio: 'inherit', ...options });
  if (status !== 0) throw new Error(`${command} ${error ? 'was not found' : 'failed'}. ${remedy}`);
}

/** Describes the kernel in a folder for JUPYTER_PATH, so that nothing is installed for the user. */
function writeKernel(folder) {
  const argv = [process.execPath, deno, 'jupyter', '--kernel', '--conn', '{connection_file}'];
  mkdirSync(join(folder, 'kernels', 'deno'), { recursive: true });
  const kernel = { argv, display_name: 'Deno', language: 'typescript' };
  writeFileSync(join(folder, 'kernels', 'deno', 'kernel.json'), JSON.stringify(kernel));
}

function execute(notebooks, out, scratch) {
  writeKernel(scratch);
  const env = {
    ...process.env,
    JUPYTER_PATH: scratch,
    DENO_DIR: scratch,
    DENO_NO_UPDATE_CHECK: '1',
    NO_COLOR: '1',
  };
  const options = ['--to', 'notebook', '--execute', '--ExecutePreprocessor.record_timing=False'];
  const destination = out === undefined ? ['--inplace'] : ['--output-dir', out];
  const remedy =
    'See the cell named above, or install Jupyter (on Debian: python3-nbclient and jupyter-nbconvert).';
  run('jupyter', ['nbconvert', ...options, ...destination, ...notebooks], { env }, remedy);
}

const scratch = mkdtempSync(join(tmpdir(), 'linkgrad-notebooks-'));
try {
  const { values, positionals } = parseArgs({ options: { out: { type: 'string' } }, allowPositionals: true });
  const all = readdirSync(here).filter((name) => name.endsWith('.ipynb'));
  if (!existsSync(join(here, '..', 'dist', 'index.js')))
    throw new Error('There is no build. Run "npm run build".');
  if (!existsSync(deno)) {
    const options = { cwd: here, shell: process.platform === 'win32' };
    run('npm', ['ci', '--no-audit', '--no-fund'], options, 'The notebooks need the package deno.');
  }
  const notebooks =
    positionals.length > 0 ? positionals.map((path) => resolve(path)) : all.map((name) => join(here, name));
  execute(notebooks, values.out, scratch);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
