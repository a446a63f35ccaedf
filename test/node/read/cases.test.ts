import { mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { optimizedFile } from '../../../src/node/output/optimized-file.js';
import { readProblem } from '../../../src/node/read/problem.js';
import { refusal, scratch } from './files.js';

const write = scratch();

const TEXT = `bodies: { cart: { mass: m } }
parameters: { m: 1 }
joints: { rail: { type: prismatic, between: [ground.center, cart.center], axis: [1, 0, 0] } }
curves:
  gain: { X: [0, 1], Y: { Value: 1 } } # to be designed
data: { load: one.csv }
forces: { push: { type: force, at: cart.center, value: [gain(t) * load.F, 0] } }
analysis: { duration: 1 }
cases:
  other:
    Parameters: { m: 2 }
    analysis: { Duration: 0.5 }
    data: { load: other.csv }
outputs: { speed: final(der(rail.travel)), otherSpeed: other.speed }
`;

write('one.csv', 't,F\n0,1\n1,1\n');
write('other.csv', 't,F\n0,12\n1,12\n');

test('a case reads its own data files, also from an optimized file in another folder', async () => {
  const file = write('cart.yaml', TEXT);
  const definition = await readProblem(file);
  const outputsOf = (problem) => Object.values(compile(problem).simulate().outputs);
  expect(outputsOf(definition)).toEqual([expect.closeTo(1, 9), expect.closeTo(3, 9)]);

  const folder = join(dirname(file), 'best');
  mkdirSync(folder);
  const values = { gain_1: 5, 'other.m': 4 };
  const { text } = optimizedFile({ file, text: readFileSync(file, 'utf8'), definition }, values, folder);
  expect(text).toContain('{ Value: [1, 5] } } # to be designed');
  const saved = await readProblem(write('best/optimized.yaml', text));
  expect(outputsOf(saved)).toEqual([expect.closeTo(3, 9), expect.closeTo(3, 9)]);
});

test.each([
  ['m: 2 }', 'm: 2 * q }', /cart.yaml:11:26: cases.other.parameters.m: "q" is not defined/],
  ['other.csv', 'none.csv', /cart.yaml:13:\d+: cases.other.data.load: .*none.csv[^\n]*$/],
])('a mistake in a case has its line: %s → %s', async (from, to, message) => {
  const file = write('cart.yaml', TEXT.replace(from, to));
  expect((await refusal(async () => compile(await readProblem(file)))).message).toMatch(message);
});
