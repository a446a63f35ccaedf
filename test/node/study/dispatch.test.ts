import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { finish } from '../../../src/optimize/task.js';
import { batchSteps } from '../../../src/node/study/batch.js';
import { dispatch } from '../../../src/node/study/dispatch.js';
import { sorted, upTo } from './support.js';

/** Dispatches `count` runs to a function, and returns the runs that came back. */
async function dispatched(count, run, { capacity = 2, ...work } = {}) {
  const finished = [];
  const executor = { batchTime: 40, capacity: () => capacity, run, stop() {} };
  const onResult = (runs, { lines }) => {
    expect(lines).toEqual(runs.map(String));
    finished.push(...runs);
  };
  await dispatch(executor, { runs: upTo(count).values(), count, grace: 0, onResult, onTick() {}, ...work });
  return finished;
}

it('makes each run once, whenever batches return and however much of them is done', async () => {
  const habits = fc.array(fc.record({ delay: fc.nat(4), most: fc.nat(9) }), { maxLength: 30 });
  const property = fc.asyncProperty(
    fc.nat(200),
    fc.integer({ min: 1, max: 6 }),
    habits,
    async (count, capacity, plan) => {
      const left = [...plan];
      const run = async ({ runs }) => {
        const { delay, most } = left.pop() ?? { delay: 0, most: Infinity };
        for (let turn = 0; turn < delay; turn++) await setImmediate();
        return { lines: runs.slice(0, most).map(String), milliseconds: delay };
      };
      expect(sorted(await dispatched(count, run, { capacity }))).toEqual(upTo(count));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

it.each([
  [0.125, 320],
  [500, 1],
])('sends runs of %d ms in batches of up to %d', async (each, largest) => {
  const sizes = [];
  await dispatched(3000, async ({ runs }) => {
    sizes.push(runs.length);
    return { lines: runs.map(String), milliseconds: each * runs.length };
  });
  expect(Math.max(...sizes)).toBe(largest);
});

it('does not wait for ever after the signal', async () => {
  const controller = new AbortController();
  const stuck = () => new Promise(() => setImmediate().then(() => controller.abort()));
  expect(await dispatched(10, stuck, { signal: controller.signal })).toEqual([]);
});

it('ends with the error of a batch', async () => {
  await expect(dispatched(10, () => Promise.reject(new Error('gone')))).rejects.toThrow('gone');
});

function* twoStepSearch(run, signal) {
  yield;
  return { run, stopped: signal.aborted };
}

it('hands back the rest of a batch that takes too long', () => {
  const { lines } = finish(batchSteps(twoStepSearch, { runs: [4, 5], timeLimit: -1 }, () => false));
  expect(lines).toEqual(['{"run":4,"stopped":false}']);
});

it('keeps a search that was stopped short apart from the finished runs', () => {
  let looks = 0;
  const result = finish(
    batchSteps(twoStepSearch, { runs: [4, 5, 6], timeLimit: Infinity }, () => ++looks > 3),
  );
  expect(result).toMatchObject({
    lines: ['{"run":4,"stopped":false}'],
    cutShort: '{"run":5,"stopped":true}',
  });
});
