import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fromJSONSchema } from 'zod';
import { problemJsonSchema } from '../../src/format/json-schema.js';
import { readProblemFile } from '../../src/node/read/problem.js';

const editor = fromJSONSchema(JSON.parse(JSON.stringify(problemJsonSchema())));
const cases = readdirSync('test/cases').filter((file) => file.endsWith('.yaml'));

test.each(cases)('the JSON Schema accepts %s', async (file) => {
  const { content } = await readProblemFile(`test/cases/${file}`);
  expect(editor.safeParse(content).error).toBeUndefined();
});

test.each([
  { bodys: {} },
  { bodies: { arm: { inertia: [1, 2] } } },
  { joints: { pin: { type: 'spherical', between: ['a.b', 'c.d'], axis: [0, 1] } } },
])('the JSON Schema refuses %j', (definition) => {
  expect(editor.safeParse(definition).success).toBe(false);
});

test('the JSON Schema describes keys for editors', () => {
  expect(problemJsonSchema().properties.analysis.properties.duration.description).toMatch(/t = 0/);
});
