/** A program or a script written against release 0.1.0 gets what it got then. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { calls, stored } from './calls.mjs';
import { commands, optionsOf, outcomeOf } from './commands.mjs';
import { breaks, plain, toleranceOf } from './kept.mjs';
import { entries, ROOT } from './package.mjs';

const recorded = (file) => JSON.parse(readFileSync(stored(file), 'utf8'));

function expectKept(name, got, released) {
  expect(released, 'the recorded result').toBeDefined();
  expect(breaks(plain(got), released, toleranceOf(name))).toEqual([]);
}

describe('the library', () => {
  const released = recorded('calls.json');
  test.each(Object.keys(calls))('%s', async (name) => {
    expectKept(name, await calls[name](entries), released[name]);
  });
});

describe('the command', () => {
  const released = recorded('commands.json');
  test('has every option', () => expectKept('help', optionsOf(ROOT), released.help));
  test.each(Object.keys(commands))('%s', (name) => {
    expectKept(name, outcomeOf(ROOT, commands[name]), released[name]);
  });
});

test('the comparison lets fields be added and counts change, and nothing else', () => {
  const released = { objective: 2, stats: { steps: 10 }, files: ['a'], tip: [1, 0] };
  const faults = (change) => breaks({ ...released, ...change }, released, 1e-6).length;
  expect(faults({ more: 1, stats: { steps: 12, events: 0 }, files: ['b', 'a'], tip: [1, 1e-12] })).toBe(0);
  for (const change of [
    { objective: 2.001 },
    { objective: NaN },
    { stats: {} },
    { files: [] },
    { tip: [1] },
  ]) {
    expect(faults(change), JSON.stringify(change)).toBe(1);
  }
});
