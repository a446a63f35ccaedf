// Command lines that release 0.1.0 accepted.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { NODE } from '../node-program.mjs';
import { PENDULUM } from './calls.mjs';

const SETTINGS = '--formulation lagrange --coordinates auto --max-steps 100000 --memory 64 --tolerance 1e-10';
const LIMITS = '--max-iterations 200 --max-evaluations 2000';

export const commands = {
  init: 'init lamp --out out',
  check: `check p.json --set L=0.6 ${SETTINGS}`,
  simulate: 'simulate p.json --integrator rk4 --step 0.001 --samples 3 --out out',
  gradient: 'gradient p.json --of objective,swing --by c,m --method tangent --tolerance 1e-10',
  gradcheck: 'gradcheck p.json --of swing --by c --tolerance 1e-10',
  optimize: `optimize p.json --fixed L --starts 2 --seed 3 --workers 0 ${LIMITS} --max-time 600 --out out`,
  modes: 'modes p.json',
  sweep:
    'sweep p.json --vary c=0.1:0.4 --samples 2 --seed 2 --of objective --gradient --by m --workers 0 --out out',
  'optimize in a sweep': `sweep p.json --rows rows.csv --optimize --starts 1 ${LIMITS} --of objective --workers 0`,
  scatter:
    'scatter p.json --sigma m=2% --plus-minus c=0.01 --samples 3 --seed 2 --of swing --workers 0 --out out',
  'a mistake': 'simulate p.json --set nothing=1',
  'a failed run': 'simulate p.json --max-steps 2',
};

function run(root, args, cwd) {
  return spawnSync(NODE, [join(root, 'dist/cli/main.js'), ...args], { cwd, encoding: 'utf8' });
}

/** The exit status, the JSON and the files that a command line gives with the package in `root`. */
export function outcomeOf(root, line) {
  const folder = mkdtempSync(join(tmpdir(), 'linkgrad-'));
  try {
    writeFileSync(join(folder, 'p.json'), JSON.stringify(PENDULUM));
    writeFileSync(join(folder, 'rows.csv'), 'L\n0.45\n');
    const { status, stdout } = run(root, [...line.split(' '), '--json'], folder);
    const out = join(folder, 'out');
    const files = existsSync(out) ? readdirSync(out).map((name) => name.replace(/[0-9a-f]{16}/, 'HASH')) : [];
    const read = (name) => readFileSync(join(out, name), 'utf8');
    const table = files.find((name) => name.endsWith('.csv'));
    return {
      exit: status,
      json: JSON.parse(stdout),
      files,
      columns: table && read(table).split(/\r?\n/)[0].split(','),
      fields: files.includes('result.json') ? Object.keys(JSON.parse(read('result.json'))) : undefined,
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The options that the help of each command lists. */
export function optionsOf(root) {
  const names = run(root, ['help']).stdout.match(/(?<=^ {2})(?!help)[a-z]+(?= \[options\])/gm);
  const listed = (name) => run(root, ['help', name]).stdout.match(/(?<=^ {2})--[a-z-]+/gm);
  return Object.fromEntries(names.map((name) => [`help ${name}`, { options: listed(name) }]));
}
