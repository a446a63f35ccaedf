// How a study scales: its rate on two workers against one, and its memory against the number of runs.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { duration, figure, megabytes, printHeading, printTable } from './support/markdown.mjs';
import { FIVE_BAR, fromRoot } from './support/paths.mjs';
import { interleave, timeOnce } from './support/timing.mjs';

const ROUNDS = 3;
/** About how long one worker should take. */
const SECONDS = 12;
const REPORT_PEAK = `process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))`;

const program = fromRoot(JSON.parse(readFileSync(fromRoot('package.json'), 'utf8')).bin.linkgrad);
const count = (runs) => runs.toLocaleString('en-US');

/** A whole `linkgrad sweep --gradient` of a sample, with its record, CSV file and report: its time and peak memory. */
function command(problem, runs, workers, ...more) {
  const out = mkdtempSync(join(tmpdir(), 'linkgrad-bench-'));
  const args = [
    'sweep',
    problem,
    '--samples',
    runs,
    '--workers',
    workers,
    '--gradient',
    '--out',
    out,
    ...more,
  ];
  const node = ['--import', `data:text/javascript,${REPORT_PEAK}`, program, ...args.map(String)];
  let end;
  const seconds = timeOnce(() => (end = spawnSync(process.execPath, node, { encoding: 'utf8' })));
  rmSync(out, { recursive: true });
  if (end.status !== 0) throw new Error(`The sweep failed: ${end.stderr}`);
  return { seconds, bytes: 1024 * Number(/^peak (\d+)$/m.exec(end.stderr)[1]) };
}

/** Five-bar gradients in a second, from the first finished run to the last. */
async function rate(samples, workers) {
  const { readProblem, sweep } = await import('../dist/node/index.js');
  const marks = [];
  const onProgress = ({ finished }) => finished > 0 && marks.push({ finished, time: performance.now() });
  await sweep(await readProblem(FIVE_BAR), { samples, workers, gradient: true, onProgress, onRow() {} });
  const [first, last] = [marks[0], marks.at(-1)];
  return (1000 * (last.finished - first.finished)) / (last.time - first.time);
}

async function speedRows() {
  const runs = 100 * Math.ceil((SECONDS * (await rate(1000, 1))) / 100);
  const rates = [0, 0];
  for (let round = 0; round < ROUNDS; round++) {
    for (const i of [0, 1]) rates[i] = Math.max(rates[i], await rate(runs, i + 1));
  }
  const timers = [1, 2].map((workers) => () => command(FIVE_BAR, runs, workers).seconds);
  const times = interleave(ROUNDS, timers);
  const [gain, wholeGain] = [rates[1] / rates[0], times[0] / times[1]];
  const study = `${count(runs)} five-bar gradients, on one worker and on two`;
  return [
    [`Runs in a second: ${study}`, ...rates.map(figure), figure(gain)],
    ['The same as a whole command, with start-up and files', ...times.map(duration), figure(wholeGain)],
  ];
}

function memoryRow() {
  const ranges = ['--vary', 'r1=3.8:4.2', '--vary', 'r2=1.4:1.6'];
  const peak = (runs) => command(fromRoot('test/cases/path-synthesis.yaml'), runs, 2, ...ranges).bytes;
  const [few, many] = [10_000, 100_000].map(peak);
  const name = 'Peak memory of the command: 10,000 and 100,000 four-bar gradients, on two workers';
  return [name, megabytes(few), megabytes(many), figure(many / few)];
}

/** Rows of: what is measured, the two figures, and their ratio. It needs a built package. */
export async function measureStudies() {
  // Memory comes first, while this process is small: a child's peak starts from its parent's.
  const memory = memoryRow();
  return [...(await speedRows()), memory];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  printHeading(
    'Studies',
    `A rate counts from the first finished run to the last. Rates and times are the best of ${ROUNDS} interleaved rounds.`,
  );
  printTable(['Measure', 'First', 'Second', 'Ratio'], await measureStudies());
}
