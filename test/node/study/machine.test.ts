/** A failure of the machine is reported as one, and never as a result. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MachineError, sweep } from '../../../src/node/index.js';
import {
  linkgrad,
  oscillator,
  position,
  problemFile,
  recordedRuns,
  recordFiles,
  temporaryFolder,
} from './support.js';

const ROWS = [2, 3, 5, 6].map((k) => ({ k }));

function expectClosedForm({ rows }) {
  expect(rows.map(({ results }) => results.x)).toEqual(ROWS.map((row) => expect.closeTo(position(row), 8)));
}

it('stops a study at the run that lacked memory, and resumes with that run', async () => {
  let isFull = true;
  const value = (k) => {
    if (isFull && k === 5) throw new RangeError('Array buffer allocation failed');
    return k;
  };
  const coil = { ...oscillator.forces.coil, stiffness: 'same(k)' };
  const problem = { ...oscillator, forces: { coil }, functions: { same: { value, partials: () => [1] } } };
  const options = { rows: ROWS, workers: 0, out: temporaryFolder() };

  const failure = await sweep(problem, options).catch((error) => error);
  expect(failure).toBeInstanceOf(MachineError);
  expect(failure.message).toMatch(/ran out of memory.*after 2 of 4 runs/);
  expect(recordedRuns(options.out)).toEqual([0, 1]);

  isFull = false;
  const result = await sweep(problem, options);
  expect(result).toMatchObject({ resumed: 2, failed: 0 });
  expectClosedForm(result);
});

it('makes a run again where release 0.1.0 recorded a lack of memory as its result', async () => {
  const options = { rows: ROWS, workers: 0, out: temporaryFolder() };
  await sweep(oscillator, options);
  const [record] = recordFiles(options.out);
  const reason = 'RangeError: WebAssembly.Memory(): could not allocate memory';
  const line = JSON.stringify({ run: 1, status: 'error', reason, parameters: ROWS[1] });
  writeFileSync(record, readFileSync(record, 'utf8').replace(/^\{"run":1,.*/m, line));

  const result = await sweep(oscillator, options);
  expect(result).toMatchObject({ resumed: 3, failed: 0 });
  expectClosedForm(result);
});

describe.runIf(process.platform === 'linux')('under a limit on virtual memory', () => {
  it.each(['simulate', 'optimize', 'optimize --starts 2', 'sweep --vary k --workers 1'])(
    '%s names the limit',
    async (line) => {
      const folder = temporaryFolder();
      const out = join(folder, 'out');
      const args = [...line.split(' '), problemFile(folder, oscillator), '--json', '--out', out];
      const { status, stdout, stderr } = await linkgrad(args, { addressSpace: 8_000_000 }).ended;
      expect([status, JSON.parse(stdout).error.kind]).toEqual([1, 'machine']);
      expect(stderr).toMatch(/^error: .*ulimit -v.*\n$/);
      expect(recordedRuns(out)).toEqual([]);
    },
  );
});
