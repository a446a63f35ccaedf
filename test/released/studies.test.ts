/** The study records that release 0.1.0 wrote are resumed. */
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { optimizeStarts, readProblem, scatter, sweep } from '../../src/node/index.js';
import { recordFiles, temporaryFolder } from '../node/study/support.js';
import { stored } from './calls.mjs';

/** The folder of each record, its problem, its runs, and the call that repeats its command line. */
const STUDIES = [
  ['study', 'tuned-damper.yaml', 5, sweep, { vary: { k: { from: 0.05, to: 0.15, count: 5 } } }],
  ['scatter', 'examples/pendulum-fit.yaml', 3, scatter, { sigma: { J: 0.0001 }, samples: 3 }],
  ['trade-off', 'tuned-damper.yaml', 2, sweep, { vary: { c: [0.02, 0.04] }, optimize: true, gradient: true }],
  ['starts', 'tuned-damper.yaml', 3, optimizeStarts, { starts: 3 }],
];

const linesOf = (file) => readFileSync(file, 'utf8').trimEnd().split('\n');

test.each(STUDIES)(
  'the record in %s resumes, and the notice names its version',
  async (folder, file, runs, study, options) => {
    const out = temporaryFolder();
    cpSync(stored(folder), out, { recursive: true });
    const [record] = recordFiles(out);
    const kept = linesOf(record).slice(0, -1);
    writeFileSync(record, `${kept.join('\n')}\n`);

    const notices = [];
    const onNotice = (notice) => notices.push(notice);
    await study(await readProblem(stored(file)), { ...options, out, workers: 0, onNotice });

    expect(notices).toEqual([
      expect.stringContaining(`Resuming: ${runs - 1} of ${runs} runs`),
      expect.stringMatching(/linkgrad 0\.1\.0.* To start afresh, delete .*\.jsonl/),
    ]);
    expect(recordFiles(out)).toEqual([record]);
    expect(linesOf(record)).toEqual([...kept, expect.stringContaining(`{"run":${runs - 1},`)]);
  },
);
