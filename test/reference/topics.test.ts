/** The runs of every folder test/cases/TOPIC that has an expected.json. `-t TOPIC/` picks one. */
import { describe, expect, it } from 'vitest';
import { casesOf, TOPICS } from './cases.mjs';
import { hasRuns, testRuns } from './checks.js';

for (const topic of TOPICS) {
  for (const reference of casesOf(topic).filter(hasRuns)) {
    describe(`${topic}/${reference.name}`, () => testRuns(reference));
  }
}

it('each case has something to be checked against', () => {
  const cases = ['.', ...TOPICS].flatMap((topic) => casesOf(topic));
  expect(cases.filter((reference) => !hasRuns(reference) && !reference.optimum)).toEqual([]);
});
