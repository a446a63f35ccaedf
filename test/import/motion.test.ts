/** Imported models move as in MuJoCo 4.1.0, whose results reference.mjs has recorded. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { importModel } from '../../src/import/index.js';
import { compile } from '../../src/index.js';

const read = (file) => readFileSync(new URL(`models/${file}`, import.meta.url), 'utf8');

test.each(Object.entries(JSON.parse(read('expected.json'))))('%s', (file, { joints, origins, centers }) => {
  const { problem, yaml, names } = importModel(read(file), { without: ['limits'] });
  expect(parse(yaml)).toEqual(problem);
  const coordinate = (name) => `${name}.${problem.joints[name].type === 'revolute' ? 'angle' : 'travel'}`;
  const readings = [
    ...Object.entries(joints).map(([name, value]) => [coordinate(names.joints[name]), value]),
    ...Object.entries(origins).map(([name, value]) => [`${names.bodies[name]}.origin`, value]),
    ...Object.entries(centers).map(([name, value]) => [`${names.bodies[name]}.center`, value]),
  ];
  const { outputs } = compile({
    ...problem,
    analysis: { duration: 0.3, tolerance: 1e-9 },
    outputs: Object.fromEntries(readings.map(([quantity], i) => [`reading${i}`, `final(${quantity})`])),
  }).simulate();
  readings.forEach(([quantity, expected], i) => {
    const errors = [outputs[`reading${i}`]].flat().map((x, k) => Math.abs(x - [expected].flat()[k]));
    expect(Math.max(...errors), quantity).toBeLessThan(1e-6);
  });
});
