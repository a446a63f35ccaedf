import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';

/** Bars in a row along x, on the joints that `jointOf` gives. */
function chain(count, jointOf, more = {}) {
  const bars = Array.from({ length: count }, (_, i) => `bar${i}`);
  const bar = (i) => ({
    mass: 1,
    inertia: 0.1,
    center: [0.5, 0, 0],
    points: { a: [0, 0], b: [1, 0] },
    position: [i, 0],
  });
  const joint = (i) => ({ ...jointOf(i), between: [i ? `bar${i - 1}.b` : 'ground.center', `bar${i}.a`] });
  return {
    gravity: [0, -3, -4],
    bodies: Object.fromEntries(bars.map((name, i) => [name, bar(i)])),
    joints: Object.fromEntries(bars.map((_, i) => [`joint${i}`, joint(i)])),
    analysis: { duration: 0.1 },
    ...more,
  };
}
const crossedHinges = (i) => ({ type: 'revolute', axis: i % 2 ? [0, 0, 1] : [0, 1, 0] });
const near = (values) => values.map((value) => expect.closeTo(value, 9));

describe('the choice of coordinates', () => {
  test('gives an arm one for each joint at any depth, also when its reactions are read', () => {
    const outputs = { load: 'initial(joint0.force)', twist: 'initial(joint7.torque)' };
    expect(compile(chain(12, crossedHinges, { outputs })).check().coordinates).toHaveLength(12);
  });

  test.each([
    ['hinges in space', 49, crossedHinges, 'bar6.center.x'],
    ['hinges in a plane', 17, () => ({ type: 'revolute' }), 'bar6.center.x'],
    ['ball joints', 4, () => ({ type: 'spherical' }), 'bar1.center.x'],
  ])('cuts a path of %s where its dense mass matrix would cost more', (_, count, jointOf, cut) => {
    const [short, long] = [count - 1, count].map(
      (length) => compile(chain(length, jointOf)).check().coordinates,
    );
    expect(short).not.toContain(cut);
    expect(long).toContain(cut);
  });

  test.each([1, -1])(
    "leaves a body's guess to choose the branch when its neighbour has none (%i)",
    (side) => {
      const { bodies } = compile({
        ground: { points: { O: [0, 0], P: [1, 0] } },
        bodies: {
          crank: { rod: 1, mass: 1, orientation: 0.1 },
          knob: { mass: 1, inertia: 1, position: [0.5, 0.9 * side] },
        },
        joints: {
          hinge: { type: 'revolute', between: ['ground.O', 'crank.a'] },
          ball: { type: 'spherical', between: ['crank.b', 'knob.center'] },
          link: { type: 'distance', between: ['ground.P', 'knob.center'], length: 1 },
        },
        analysis: { duration: 1 },
      }).check();
      expect(bodies.knob.position).toEqual(near([0.5, (side * Math.sqrt(3)) / 2, 0]));
    },
  );
});

describe('the reaction of a joint in the tree', () => {
  test('carries the weight of what is welded on beyond it, and a load on that', () => {
    const { outputs } = compile(
      chain(3, (i) => (i ? { type: 'fixed' } : crossedHinges(0)), {
        drivers: { motor: { coordinate: 'joint0.angle', motion: 0 } },
        forces: { push: { type: 'force', at: 'bar2.b', value: [2, 1, 0] } },
        outputs: {
          force: 'final(joint1.force)',
          torque: 'final(joint1.torque)',
          hinge: 'final(joint0.torque)',
        },
      }),
    ).simulate();
    expect(outputs.force).toEqual(near([-2, 5, 8]));
    expect(outputs.torque).toEqual(near([0, -8, 4]));
    // The driver supplies the torque about the hinge's own axis.
    expect(outputs.hinge).toEqual(near([0, 0, 10.5]));
  });

  test('is named as indeterminate where a planar loop is loaded across its plane', () => {
    const definition = chain(3, () => ({ type: 'revolute' }), {
      outputs: { force: 'initial(joint0.force)' },
    });
    definition.ground = { points: { end: [1.8, 1] } };
    definition.joints.last = { type: 'revolute', between: ['bar2.b', 'ground.end'] };
    definition.bodies.bar2.orientation = 1.5;
    expect(compile(definition).check().warnings).toEqual([expect.stringMatching(/"joint0".* indeterminate/)]);
    expect(compile({ ...definition, gravity: [0, -3] }).check().warnings).toEqual([]);
  });

  test("leaves out the inertia of the joint's own rotor", () => {
    const definition = chain(1, () => ({ ...crossedHinges(0), armature: 0.65 }), {
      outputs: { force: 'initial(joint0.force)', torque: 'initial(joint0.torque)' },
    });
    // The moment 0.5 · 4 of the weight turns an inertia of 0.1 + 0.25 + 0.65, so the centre falls at 1.
    const { outputs } = compile(definition).simulate();
    expect(outputs.force).toEqual(near([0, 3, 3]));
    expect(outputs.torque).toEqual(near([0, 0, 1.5]));
  });
});
