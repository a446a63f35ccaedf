import { expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { oscillator } from '../node/study/support.js';

const functions = { wave: { value: Math.sin, partials: (x) => [Math.cos(x)] } };
const driven = (motion) => ({
  ...oscillator,
  functions,
  initial: {},
  drivers: { motor: { coordinate: 'block.center.x', motion } },
});

const refusalAt = (...path) =>
  expect.objectContaining({
    name: 'InputError',
    diagnostics: [
      expect.objectContaining({ path, cause: expect.stringContaining('"wave" has first derivatives only') }),
    ],
  });

it.each(['dynamics', 'kinematics'])(
  'an opaque function of time in a driver is refused at its place, in %s',
  (type) => {
    const definition = { ...driven('wave(k * t)'), analysis: { type, duration: 1 } };
    for (const call of ['simulate', 'gradient', 'optimize']) {
      expect(() => compile(definition)[call](), call).toThrow(refusalAt('drivers', 'motor', 'motion'));
    }
  },
);

it('so is one in an equation, and the derivative of one in a gradient', () => {
  const joints = { ...oscillator.joints, tie: { type: 'equation', zero: 'wave(block.center.x) - t / 2' } };
  expect(() => compile({ ...oscillator, functions, joints, initial: {} }).simulate()).toThrow(
    refusalAt('joints', 'tie', 'zero'),
  );
  const outputs = { x: 'final(der(wave(block.center.x)))' };
  expect(() => compile({ ...oscillator, functions, outputs }).gradient()).toThrow(refusalAt('outputs', 'x'));
});

it('an opaque function of parameters may stand in a driver', () => {
  const { objective, gradients } = compile(driven('wave(k) * t^2')).gradient();
  expect([objective, gradients.objective.k]).toEqual([
    expect.closeTo(Math.sin(4), 8),
    expect.closeTo(Math.cos(4), 8),
  ]);
});
