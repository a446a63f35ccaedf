import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { RunRecord } from '../../../src/node/study/record.js';
import { recordedRuns, sorted, temporaryFolder, upTo } from './support.js';

const entry = (run) => ({ run, name: 'θ', value: run / 7 });
const linesOf = (entries) => entries.map((one) => `${JSON.stringify(one)}\n`).join('');

function add(record, runs) {
  record.append(runs, linesOf(runs.map(entry)));
}

function written(runs, count = runs.length) {
  const folder = temporaryFolder();
  const path = join(folder, 'runs.jsonl');
  const record = new RunRecord(path, 'abc', count);
  add(record, runs);
  record.close();
  return { folder, path };
}

it('resumes from a file cut off at any byte, with nothing lost or doubled', () => {
  const order = [2, 0, 3, 1];
  const { folder, path } = written(order);
  const bytes = readFileSync(path);
  for (let length = 0; length <= bytes.length; length++) {
    writeFileSync(path, bytes.subarray(0, length));
    const whole = Math.max(0, bytes.subarray(0, length).filter((byte) => byte === 10).length - 1);
    const record = new RunRecord(path, 'abc', 4);
    expect([...record.missing()]).toEqual(sorted(order.slice(whole)));
    add(record, [...record.missing()]);
    expect([...record.inOrder()]).toEqual(upTo(4).map(entry));
    expect(sorted(recordedRuns(folder))).toEqual(upTo(4));
    record.close();
  }
});

it('gives each run once and in order, however they came', () => {
  const property = fc.property(fc.array(fc.nat(40), { maxLength: 80 }), (runs) => {
    const record = RunRecord.temporary(41);
    add(record, runs);
    expect([...record.inOrder()]).toEqual(sorted([...new Set(runs)]).map(entry));
    expect(record.finished).toBe(new Set(runs).size);
    record.close();
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

it('reads lines that are longer than its buffer', () => {
  const record = RunRecord.temporary(3);
  const entries = [0, 1, 2].map((run) => ({ run, text: 'θ'.repeat(50_000 * run) }));
  record.append([0, 1, 2], linesOf(entries));
  expect([...record.inOrder()]).toEqual(entries);
  record.close();
});

it('counts a damaged line as a run still to make', () => {
  const { path } = written([0, 1, 2]);
  writeFileSync(path, readFileSync(path, 'utf8').replace('{"run":1,', '\0\0\0\0'));
  const record = new RunRecord(path, 'abc', 3);
  expect([record.damaged, [...record.missing()]]).toEqual([1, [1]]);
  record.close();
});

it('keeps the runs beyond a smaller study, and does not count them', () => {
  const { folder, path } = written(upTo(20));
  const record = new RunRecord(path, 'abc', 5);
  expect([record.finished, [...record.inOrder()].length]).toEqual([5, 5]);
  record.close();
  expect(recordedRuns(folder)).toHaveLength(20);
});

it('refuses the file of another study or format, and leaves it alone', () => {
  const { path } = written([0]);
  expect(() => new RunRecord(path, 'other', 1)).toThrow(InputError);
  const newer = `${readFileSync(path, 'utf8').replace('"format":1', '"format":2')}fragment`;
  writeFileSync(path, newer);
  expect(() => new RunRecord(path, 'abc', 1)).toThrow(/not this study's record in format 1/);
  expect(readFileSync(path, 'utf8')).toBe(newer);
});
