/** The searches of all reference cases. They take longest, so they have a file, and with it a core, of their own. */
import { casesOf, TOPICS } from './cases.mjs';
import { testOptimum } from './checks.js';

for (const topic of ['.', ...TOPICS]) {
  for (const reference of casesOf(topic).filter(({ optimum }) => optimum)) {
    testOptimum({ ...reference, name: `${topic}/${reference.name}` });
  }
}
