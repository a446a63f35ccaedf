import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { finish } from '../../../src/optimize/task.js';
import { batchSteps } from '../../../src/node/study/batch.js';
import { dispatch } from '../../../src/node/study/dispatch.js';
import { sorted, upTo } from './support.js';

const resultOf = (runs, milliseconds) => ({ made: runs.length, text: runs.join(), milliseconds });

/** Dispatches `count` runs to a function, and returns the runs that came back. */
async function dispatched(count, run, { capacity = 2, ...work } = {}) {
  const finished = [];
  const executor = { batchTime: 40, capacity: () => capacity, run, stop() {} };
  const onResult = (runs, { text }) => {
    expect(text).toBe(runs.join());
    finished.push(...runs);
  };
  await dispatch(executor, { runs: upTo(count).values(), count, onResult, onTick() {}, ...work });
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
        return resultOf(runs.slice(0, most), delay);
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
    return resultOf(runs, each * runs.length);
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

function* search(run) {
  yield () => ({ run, best: 2 });
  return { run, best: 1 };
}

it('hands back the rest of a batch that takes too long', () => {
  const supervisor = { isStopped: () => false, onSoFar() {} };
  const result = finish(batchSteps(search, { runs: [4, 5], timeLimit: -1 }, supervisor));
  expect(result).toMatchObject({ made: 1, text: '{"run":4,"best":1}\n' });
});

it('keeps a search that was stopped short apart from the finished runs', () => {
  let last;
  const supervisor = { isStopped: () => last?.run === 5, onSoFar: (soFar) => (last = soFar) };
  const result = finish(batchSteps(search, { runs: [4, 5, 6], timeLimit: Infinity }, supervisor));
  expect(result).toMatchObject({ made: 1, text: '{"run":4,"best":1}\n' });
  expect(last).toEqual({ run: 5, line: '{"run":5,"best":2}' });
});
