import { expect, it } from 'vitest';
import { compile } from '../../src/index.js';

const arm = (more) => ({
  parameters: { swing: '90 deg' },
  ground: { points: { O: [0, 0] } },
  bodies: { arm: { rod: 1, mass: 2 } },
  joints: { hinge: { type: 'revolute', between: ['ground.O', 'arm.a'] } },
  drivers: { motor: { coordinate: 'hinge.angle', motion: 'swing * t' } },
  analysis: { type: 'kinematics', duration: 1 },
  outputs: { height: 'arm.b.y', angle: 'final(hinge.angle)' },
  ...more,
});

it('units and plots change no result', () => {
  const units = { swing: 'deg', angle: 'deg', 'hinge.angle': 'deg' };
  const plots = [{ x: 'hinge.angle', y: ['height', 'hinge.force.x', 0.5] }, { y: 'when(height > 7)' }];
  expect(compile(arm({ units, plots })).simulate()).toEqual(compile(arm({})).simulate());
});

it('a plot may name what only one case has', () => {
  const cases = { high: { outputs: { rate: 'der(height)', top: 'peak(rate)' } } };
  const more = { cases, minimize: 'high.top', units: { rate: 'm/s' }, plots: [{ y: 'rate' }] };
  expect(compile(arm(more)).simulate().objective).toBeCloseTo(Math.PI / 2, 7);
});

it('warns of an angle that would be converted twice', () => {
  const problem = arm({ outputs: { angle: 'final(hinge.angle) / deg' }, units: { angle: 'degrees' } });
  expect(compile(problem).check().warnings).toEqual([
    expect.stringMatching(/units\.angle: .*in degrees already/),
  ]);
});

it.each([
  [{ units: { swng: 'deg' } }, /units\.swng: There is no parameter or output "swng"\. Did you mean "swing"/],
  [{ units: { swing: ['deg'] } }, /units\.swing: Expected a unit/],
  [{ units: { 'hinge.angel': 'deg' } }, /units\.hinge\.angel: .*Did you mean "angle"/],
  [{ plots: { y: 'height' } }, /plots: Expected a list of plots/],
  [{ plots: [{ x: 'height' }] }, /plots\.0: The key "y" is missing/],
  [{ plots: [{ y: ['height', 'hieght'] }] }, /plots\.0\.y\.1: .*Did you mean "height"/],
  [{ plots: [{ x: 'height +', y: 'height' }] }, /plots\.0\.x: /],
])('%j is refused', (more, message) => {
  expect(() => compile(arm(more))).toThrow(message);
});
