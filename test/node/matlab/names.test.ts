import fc from 'fast-check';
import { expect, it } from 'vitest';
import { variableNames } from '../../../src/node/matlab/names.js';

it('gives the nearest valid name, and leaves valid names as they are', () => {
  const names = ['tip.x', 'tip_x', 'θ', 'Δω', 'größe', 'end', '_a', 'der(hinge.angle)', '2*k'];
  expect(variableNames(names)).toEqual([
    'tip_x_2',
    'tip_x',
    'theta',
    'Deltaomega',
    'gro_e',
    'x_end',
    'a',
    'der_hinge_angle',
    'x_2_k',
  ]);
});

it('gives distinct valid names for any text', () => {
  const name = fc.oneof(fc.string({ unit: 'binary', maxLength: 90 }), fc.constantFrom('t', 'a'.repeat(70)));
  const property = fc.property(fc.array(name), (names) => {
    const found = variableNames(names);
    expect(new Set(found).size).toBe(names.length);
    for (const each of found) expect(each).toMatch(/^[A-Za-z]\w{0,62}$/);
  });
  fc.assert(property, { seed: 1 });
});
