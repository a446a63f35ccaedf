// How a study scales: its rate on two workers against one, and its memory against the number of runs.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  atLeast,
  atMost,
  duration,
  figure,
  megabytes,
  printHeading,
  printTable,
} from './support/markdown.mjs';
import { FIVE_BAR, fromRoot } from './support/paths.mjs';
import { interleave, timeOnce } from './support/timing.mjs';

const ROUNDS = 3;
/** About how long one worker should take. */
const SECONDS = 10;
const REPORT_PEAK = `process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))`;

const program = fromRoot(JSON.parse(readFileSync(fromRoot('package.json'), 'utf8')).bin.linkgrad);
const count = (runs) => runs.toLocaleString('en-US');

/** A whole `linkgrad sweep` of a sample, with its record, CSV file and report: its time and its peak memory. */
function sweep(problem, runs, workers) {
  const out = mkdtempSync(join(tmpdir(), 'linkgrad-bench-'));
  const args = ['sweep', problem, '--samples', runs, '--workers', workers, '--gradient', '--out', out];
  const node = ['--import', `data:text/javascript,${REPORT_PEAK}`, program, ...args.map(String)];
  let end;
  const seconds = timeOnce(() => (end = spawnSync(process.execPath, node, { encoding: 'utf8' })));
  rmSync(out, { recursive: true });
  if (end.status !== 0) throw new Error(`The sweep failed: ${end.stderr}`);
  return { seconds, bytes: 1024 * Number(/^peak (\d+)$/m.exec(end.stderr)[1]) };
}

function rateRow() {
  const each = (sweep(FIVE_BAR, 520, 1).seconds - sweep(FIVE_BAR, 20, 1).seconds) / 500;
  const runs = 100 * Math.ceil(SECONDS / Math.max(each, 1e-4) / 100);
  const [one, two] = interleave(
    ROUNDS,
    [1, 2].map((workers) => () => sweep(FIVE_BAR, runs, workers).seconds),
  );
  const name = `Time of ${count(runs)} five-bar gradients, on one worker and on two`;
  return [name, duration(one), duration(two), figure(one / two), atLeast(one / two, 1.7)];
}

function memoryRow() {
  const [few, many] = [10_000, 100_000].map(
    (runs) => sweep(fromRoot('test/cases/path-synthesis.yaml'), runs, 2).bytes,
  );
  const name = 'Peak memory of 10,000 and of 100,000 four-bar gradients, on two workers';
  return [name, megabytes(few), megabytes(many), figure(many / few), atMost(many / few, 1.2)];
}

/** Rows of: what is measured, the two figures, their ratio, and the target. It needs a built package. */
export function measureStudies() {
  return [rateRow(), memoryRow()];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  printHeading(
    'Studies',
    `Whole \`linkgrad sweep --gradient --out\` commands, start-up and files included. Times are the least of ${ROUNDS} interleaved rounds.`,
  );
  printTable(['Measure', 'First', 'Second', 'Ratio', 'Target'], measureStudies());
}
