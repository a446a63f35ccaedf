import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { recipes } from '../docs/recipes.js';

test.each(recipes)('the search of the recipe "%s" converges', (_, definition) => {
  const { status, message, feasible, warnings } = compile(definition).optimize();
  expect({ status, feasible, warnings }, message).toEqual({
    status: 'converged',
    feasible: true,
    warnings: [],
  });
});
