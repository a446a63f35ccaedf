import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { COORDINATES } from './coordinates.js';
import { FORCES } from './forces.js';
import { build } from './mechanism.js';
import { expectNear, forMechanisms } from './property.js';
import { reactions } from './results.js';

const FREEDOMS = {
  fixed: 0,
  revolute: 1,
  prismatic: 1,
  cylindrical: 2,
  universal: 2,
  planar: 3,
  spherical: 4,
};
const IN_SPACE = ['revolute', ...Object.keys(FREEDOMS)];

/** Branched trees with joints in either direction, which may stand on a `base` joint and be closed by another. */
function trees({ space = 'space', joints = IN_SPACE, size, base = [], closures = [undefined] }) {
  const link = (types) =>
    fc.record({ joint: fc.constantFrom(...types), body: fc.constant('rigid'), reversed: fc.boolean() });
  const recipe = fc.record({
    analysis: fc.constant('dynamics'),
    space: fc.constant(space),
    links: fc.tuple(...base.map((type) => link([type])), ...Array.from({ length: size }, () => link(joints))),
    closure: fc.constantFrom(...closures),
    driver: fc.constantFrom(...Object.keys(COORDINATES)),
    forces: fc.constant(Object.keys(FORCES)),
    seed: fc.noShrink(fc.integer({ min: 1e6, max: 2e9 })),
  });
  return fc.noBias(recipe).filter((drawn) => build(drawn) !== undefined);
}

function agreesWithSpatial(mechanism) {
  const { definition, bodies, joints } = mechanism;
  // A joint whose axes are design variables stays a constraint.
  for (const [name, { value }] of Object.entries(definition.parameters)) {
    if (name.startsWith('axis')) definition.parameters[name] = value;
  }
  const forces = reactions(mechanism).filter(({ determinate }) => determinate);
  const poses = bodies.flatMap(({ name }) => [`${name}.e0`, `${name}.e2`, `der(der(${name}.center.x))`]);
  const signals = [...forces.map(({ text }) => text), ...poses];
  definition.analysis.duration = 0.05;
  definition.outputs = Object.fromEntries(signals.map((text, i) => [`signal${i}`, `final(${text})`]));
  definition.minimize = signals.map((_, i) => `sin(${i + 1}) * signal${i}`).join(' + ');

  const problem = compile(definition);
  const [tree, spatial] = ['auto', 'spatial'].map((coordinates) =>
    problem.gradient({ coordinates, tolerance: 1e-10 }),
  );
  signals.forEach((text, i) =>
    expectNear(text, tree.outputs[`signal${i}`], spatial.outputs[`signal${i}`], 1e-7),
  );
  const gradient = ({ gradients }) => Object.values(gradients.objective);
  expectNear('gradient', gradient(tree), gradient(spatial), 1e-6);

  if (joints.length > bodies.length - 1) return;
  const own = problem.check().coordinates.filter((name) => !/^body\d+\.angle$/.test(name));
  const freedoms = joints.reduce(
    (count, { type }) => count + FREEDOMS[type],
    7 * (bodies.length - joints.length),
  );
  expect(own).toHaveLength(freedoms);
}

describe('joint coordinates give the motion, the reactions and the gradients that spatial ones give', () => {
  it.each([
    ['on a floating base', { size: 4, base: ['free'] }],
    ['with a loop', { size: 4, closures: ['spherical', 'distance', 'universal', 'equation'] }],
    ['deep in a plane', { size: 8, space: 'planeY', joints: ['revolute', 'revolute', 'prismatic'] }],
  ])('%s', (_, kind) => {
    forMechanisms(trees(kind), 1, agreesWithSpatial);
  });
});
