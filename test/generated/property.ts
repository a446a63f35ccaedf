import fc from 'fast-check';
import { expect } from 'vitest';
import { build } from './mechanism.js';
import { norm, subtract } from './vectors.js';

// For a wider search: GENERATED_SEED=7 GENERATED_SCALE=20 npx vitest run test/generated
const SEED = Number(process.env.GENERATED_SEED ?? 1);
export const SCALE = Number(process.env.GENERATED_SCALE ?? 1);

/** Each test draws other mechanisms, and the same ones at every run. */
function seedOfTest() {
  const letters = [...expect.getState().currentTestName];
  return letters.reduce((hash, letter) => (31 * hash + letter.charCodeAt(0)) | 0, SEED);
}

/** Checks `runs` mechanisms. A failure prints the problem, ready to save as JSON. */
export function forMechanisms(recipes, runs, check) {
  const property = fc.property(recipes, (recipe) => {
    const mechanism = build(recipe);
    try {
      check(mechanism);
    } catch (error) {
      if (fc.PreconditionFailure.isFailure(error)) throw error;
      throw new Error(`${error.message}\n${JSON.stringify(mechanism.definition)}`, { cause: error });
    }
  });
  fc.assert(property, {
    seed: seedOfTest(),
    numRuns: runs * SCALE,
    includeErrorInReport: true,
    endOnFailure: true,
  });
}

/** Two numbers or vectors differ by at most `bound` times the size of the second, or times `floor` if that is more. */
export function expectNear(label, got, want, bound, floor = 1) {
  const [a, b] = [got, want].map((value) => (typeof value === 'number' ? [value] : [...value]));
  expect(norm(subtract(a, b)) / Math.max(norm(b), floor), label).toBeLessThanOrEqual(bound);
}
