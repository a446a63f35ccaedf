import { expect, test } from 'vitest';
import { didYouMean, suggest } from '../src/suggest.js';

const keys = ['stiffness', 'damping', 'restLength', 'center', 'k', 'c', 'länge'];

test.each([
  ['stifness', 'stiffness'],
  ['dmaping', 'damping'],
  ['rest_length', 'restLength'],
  ['centre', 'center'],
  ['stiff', 'stiffness'],
  ['K', 'k'],
  ['lange', 'länge'],
  ['gravity', undefined],
  ['x', undefined],
])('%s suggests %s', (typed, meant) => {
  expect(didYouMean(typed, keys)).toBe(meant);
});

test('lists the choices when nothing is near', () => {
  expect(suggest('hinge', ['revolute', 'fixed'])).toBe('Use one of: revolute, fixed.');
});
