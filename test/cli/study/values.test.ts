import { expect, it } from 'vitest';
import { parseVary, parseWidth } from '../../../src/cli/study/values.js';

it.each([
  ['k', {}],
  ['k=1:5', { from: 1, to: 5, log: false }],
  ['k = -1 : 5 : 9', { from: -1, to: 5, count: 9, log: false }],
  ['k=1:100:3:LOG', { from: 1, to: 100, count: 3, log: true }],
  ['k=::41', { count: 41, log: false }],
  ['k=log', { log: true }],
  ['k=0:180deg:5', { from: 0, to: Math.PI, count: 5, log: false }],
  ['k=3', [3]],
  ['k=1,max(2, 3),1e-3', [1, 3, 0.001]],
])('reads --vary %s', (text, values) => {
  expect(parseVary(text)).toEqual({ k: values });
});

it.each([
  ['k=0:0.1:1:5', /FROM:TO:COUNT/],
  ['k=0:1:0.1', /not a step/],
  ['k=0:0.1:1', /not a step/],
  ['k=0,5:1,5', /./],
  ['k=', /as in/],
  ['=1', /as in/],
  ['k=1,,2', /./],
])('refuses --vary %s', (text, message) => {
  expect(() => parseVary(text)).toThrow(message);
});

it('refuses a parameter that is given twice', () => {
  expect(() => parseVary('k=2', parseVary('k=1'))).toThrow(/only once/);
});

it('reads a scatter as a size or a percentage', () => {
  expect(parseWidth('c=2 %', parseWidth('k=0.5'))).toEqual({
    k: { size: 0.5, isPercentage: false },
    c: { size: 2, isPercentage: true },
  });
  expect(() => parseWidth('k')).toThrow(/size/);
});
