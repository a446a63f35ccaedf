import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { compile } from '../../src/index.js';
import { compileEvaluator } from '../../src/problem/compile-evaluator.js';
import { failureOf, fourBar, jansen, ORIGIN, pin, rail } from '../stages/mechanisms.js';

test('a failed assembly gives its nearest pose and the open joints', () => {
  const evaluator = compileEvaluator(fourBar([3, 1, 2.5, 2], { phase: 0 }));
  const options = { parameters: { r1: 7 } };
  const error = failureOf(() => evaluator.assemble(options));
  const { ground, bodies, open } = evaluator.nearestPose(error, options);
  // The links are too short, so they lie stretched out toward each other.
  expect(ground.Q).toEqual([7, 0, 0]);
  expect(bodies.coupler.points.b[0]).toBeCloseTo(3.5, 2);
  expect(bodies.rocker.points.b[0]).toBeCloseTo(5, 2);
  expect(open).toEqual(['knee']);
  expect(evaluator.nearestPose(new Error('Another failure.'))).toBeUndefined();
});

describe('a linkage that locks', () => {
  test('is given the guess of an assembly that runs', () => {
    const definition = { ...jansen(), guess: { 'foot.F': [-73, 66] } };
    const { kind, message } = failureOf(() => compile(definition).simulate());
    expect(kind).toBe('locked');
    expect(message).not.toMatch(/dimensions/);
    const { guess } = parse(/guess: \{.*\}$/.exec(message)[0]);
    expect(compile({ ...definition, guess }).simulate().outputs.knee).toBeLessThanOrEqual(1);
  });

  test('in every assembly is told to change its dimensions', () => {
    expect(() => compile(fourBar([1, 0.8, 0.6, 0.6])).simulate()).toThrow(/Change its dimensions/);
  });
});

describe('a slider that drives a crank from its dead centre', () => {
  const sliderCrank = (type, orientation, motion) => ({
    ground: ORIGIN,
    bodies: {
      crank: { rod: 1, mass: 1, orientation },
      rod: { rod: 3, position: [1, 0] },
      slider: { mass: 1, position: [4, 0] },
    },
    joints: {
      shaft: pin('ground.O', 'crank.a'),
      elbow: pin('crank.b', 'rod.a'),
      wrist: pin('rod.b', 'slider.center'),
      slide: rail('slider'),
    },
    drivers: { push: { coordinate: 'slide.travel', motion } },
    analysis: { type, duration: 1 },
  });

  test.each([
    ['kinematics', 0, '4 - t'],
    ['kinematics', 0.3, '4 - t'],
    ['dynamics', 0, '4 - t'],
    ['dynamics', 0, '4 - t^2'],
  ])('is told so first, in %s from the guess %d with the motion %s', (...given) => {
    const { message } = failureOf(() => compile(sliderCrank(...given)).simulate());
    expect(message).toMatch(/^(drivers: )?The start is at a dead centre: .*"push"/);
  });
});
