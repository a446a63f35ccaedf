import { compile } from '../../src/index.js';
import { describe, expect, it } from 'vitest';
import { harness, PENDULUM, relativeError } from './harness.js';

/** y = cos(t), whatever the decay rate. */
const relaxing = (rate) => ({
  initial: { y: 1 },
  parameters: { k: 1e5 },
  rates: { y: `-(${rate}) * (y - cos(t)) - sin(t)` },
});

/** A row of swinging masses, the first of which is held by a stiff damper. */
function dampedChain(masses) {
  const [initial, rates] = [{}, {}];
  for (let i = 0; i < masses; i++) {
    const pull = [i - 1, i + 1].filter((j) => j >= 0 && j < masses).map((j) => `x${j} - x${i}`);
    const damper = i === 0 ? '- c * (v0 + 20 * (x0 - 0.5))' : `- v${i}`;
    Object.assign(initial, { [`x${i}`]: Math.sin(i / 5), [`v${i}`]: 0 });
    Object.assign(rates, {
      [`x${i}`]: `v${i}`,
      [`v${i}`]: `5 * (${pull.join(' + ')}) - 9 * sin(x${i}) ${damper}`,
    });
  }
  return { initial, rates, parameters: { c: 1e4 } };
}

const switches = ({ methods }) => methods.filter((method, i) => method !== methods[i - 1]);

describe('auto', () => {
  it.each([1e-3, 1e-8, 1e-12])('stays explicit on a long swing at tolerance %d', (tolerance) => {
    const { plan } = harness(PENDULUM).run({ integrator: 'auto', to: 1000, tolerance });
    expect(plan.methods.filter((method) => method === 'radau').length).toBeLessThan(
      0.05 * plan.methods.length,
    );
  });

  it('turns to radau early when the problem is stiff', () => {
    const { run, read } = harness(relaxing('k'));
    const result = run({ integrator: 'auto', to: 10 });
    expect(switches(result.plan)).toEqual(['dop853', 'radau']);
    expect(result.stats.steps).toBeLessThan(200);
    expect(read(result.y)[0]).toBeCloseTo(Math.cos(10), 6);
  });

  it('turns back when the stiffness has gone, and differentiates across both switches', () => {
    const definition = { ...relaxing('k * exp(-t^2)'), initial: { y: 2 } };
    const { plan, adjoint, tangent } = harness(definition).gradients({
      integrator: 'auto',
      to: 30,
      times: [1e-5, 1, 20],
    });
    expect(switches(plan)).toEqual(['dop853', 'radau', 'dop853']);
    expect(relativeError(adjoint, tangent)).toBeLessThan(1e-10);
  });

  it.each([1e4, 1e5])('takes few steps with 60 states and a decay rate of %d', (c) => {
    const definition = { ...dampedChain(30), parameters: { c } };
    const { stats } = harness(definition).run({ integrator: 'auto', to: 10, directions: 1 });
    expect(stats.steps).toBeLessThan(1000);
  });

  it('notices a fast oscillation whose position has a far coarser tolerance than its velocity', () => {
    // At a damping ratio of one half, J³ is a multiple of the identity, so the sizes of Jᵏ v dip at every third k.
    const { objective, stats } = compile({
      bodies: { block: { mass: 10, inertia: 1 } },
      ground: { points: { O: [0, 0] } },
      joints: { rail: { type: 'prismatic', between: ['ground.O', 'block.center'], axis: [1, 0, 0] } },
      forces: {
        all: {
          type: 'effort',
          coordinate: 'rail.travel',
          value: '1e3 * sin(3 * t) - 1e9 * rail.travel - 1e5 * der(rail.travel)',
        },
      },
      analysis: { duration: 2 },
      minimize: 'peak(rail.travel)',
    }).simulate();
    expect(stats.integrators).toContain('radau');
    expect((objective * Math.hypot(1e9 - 90, 3e5)) / 1e3).toBeCloseTo(1, 8);
  });

  it('stays explicit on a large system', () => {
    const { plan } = harness(dampedChain(400)).run({ integrator: 'auto', to: 0.2 });
    expect(switches(plan)).toEqual(['dop853']);
  });
});

describe('radau', () => {
  it('follows the Van der Pol oscillator through its jumps', () => {
    // The reference is that of the Bari test set for initial value problems (VDPOL).
    const { run, read } = harness({
      initial: { x: 2, v: 0 },
      rates: { x: 'v', v: '((1 - x^2) * v - x) / 1e-6' },
    });
    const result = run({ integrator: 'radau', to: 2 });
    expect(relativeError(read(result.y), [1.706167732170483, -0.8928097010247975])).toBeLessThan(1e-7);
    expect(result.stats.steps).toBeLessThan(2000);
  });

  it('gives one gradient three ways on a stiff problem', () => {
    const { adjoint, tangent, differences } = harness(dampedChain(3)).gradients({
      integrator: 'radau',
      to: 2,
      tolerance: 1e-5,
    });
    expect(relativeError(adjoint, tangent)).toBeLessThan(1e-11);
    expect(relativeError(differences, tangent)).toBeLessThan(1e-7);
  });
});
