/** A mechanism made tiny or huge by other parameter values must behave as the similar one of unit size does. */
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { ORIGIN, pin, rail } from './mechanisms.js';

/** A slider-crank that falls from its guess. Every result is free of units. */
const falling = {
  gravity: [0, -9.81],
  parameters: { L: { value: 1 }, m: { value: 1 }, ratio: { value: 3 } },
  ground: ORIGIN,
  bodies: {
    crank: { rod: 'L', mass: 'm', orientation: 1 },
    rod: { rod: 'ratio * L', position: ['cos(1) * L', 'sin(1) * L'], orientation: '-asin(sin(1) / ratio)' },
    slider: { mass: '2 * m', position: ['L * (cos(1) + sqrt(ratio^2 - sin(1)^2))', 0] },
  },
  joints: {
    shaft: pin('ground.O', 'crank.a'),
    elbow: pin('crank.b', 'rod.a'),
    wrist: pin('rod.b', 'slider.center'),
    slide: rail('slider'),
  },
  analysis: { duration: '3 * sqrt(L / 9.81)', maxSteps: 2000 },
  outputs: { travel: 'final(slide.travel) / L', load: 'final(shaft.force.y) / (9.81 * m)' },
};
const driven = {
  ...falling,
  drivers: { push: { coordinate: 'slide.travel', motion: '3.4 * L - 0.6 * t^2' } },
  analysis: { ...falling.analysis, type: 'kinematics' },
};

describe.each([
  ['dynamics', 'auto', falling],
  ['dynamics', 'spatial', falling],
  ['kinematics', 'auto', driven],
])('%s with %s coordinates', (_, coordinates, definition) => {
  const problem = compile(definition);
  const run = (parameters) => problem.gradient({ coordinates, parameters, of: ['travel', 'load'] });

  test.each([
    { L: 1e-5, m: 1e-12 },
    { L: 1e5, m: 1e12 },
    { L: 1, m: 1e-15 },
  ])('gives the same results at %j, and leaves no trace', (parameters) => {
    const [before, scaled, after] = [run({}), run(parameters), run({})];
    for (const name of ['travel', 'load']) {
      expect(scaled.outputs[name]).toBeCloseTo(before.outputs[name], 6);
      expect(scaled.gradients[name].ratio).toBeCloseTo(before.gradients[name].ratio, 5);
      expect(scaled.gradients[name].L * parameters.L).toBeCloseTo(0, 5);
    }
    expect(scaled.stats.steps).toBeLessThan(1.5 * before.stats.steps);
    expect(after).toEqual(before);
  });
});

test.each([1e-8, 1e8])(
  'a guess that the joints contradict gives the same start at %d times the size',
  (L) => {
    const problem = compile({
      parameters: { L: { value: 1, min: 1e-9, max: 1e9 } },
      ground: ORIGIN,
      bodies: { arm: { rod: 'L', mass: 1, orientation: 1 }, hand: { rod: 'L', mass: 1, position: ['L', 0] } },
      joints: { shoulder: pin('ground.O', 'arm.a'), wrist: pin('arm.b', 'hand.a') },
      analysis: { duration: 1 },
      minimize: 'initial(arm.angle)',
    });
    // Here L is also the typical length, so the distance is (1 − cos θ) + (1 − cos(θ − 1)).
    expect(problem.gradient({ parameters: { L } }).objective).toBeCloseTo(0.5, 9);
  },
);
