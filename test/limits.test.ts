/** Requests that would exhaust memory are refused before the work, with the limit named. */
import { describe, expect, it } from 'vitest';
import { compile, InputError } from '../src/index.js';
import { LIMITS } from '../src/limits.js';
import { optimizeStarts, sweep } from '../src/node/index.js';
import { compileEvaluator } from '../src/problem/compile-evaluator.js';
import { oscillator, position } from './node/study/support.js';

const refusal = (pattern) =>
  expect.objectContaining({ name: 'InputError', message: expect.stringMatching(pattern) });

describe('steps', () => {
  const problem = compile(oscillator);

  it.each([{ step: 1e-15 }, { step: 1e-8, maxSteps: 1e9 }, { step: 0.1, maxStep: 1e-15 }])(
    '%j is refused',
    (options) => {
      expect(() => problem.simulate({ integrator: 'rk4', ...options })).toThrow(
        refusal(/limit of 30,000,000 steps/),
      );
    },
  );

  it('a tiny step does not matter where it is unused, or where maxSteps ends the run', () => {
    expect(problem.simulate({ step: 1e-15 }).objective).toBeCloseTo(position({}), 8);
    expect(() => problem.simulate({ integrator: 'rk4', step: 1e-15, maxSteps: 10 })).toThrow(
      expect.objectContaining({ kind: 'step-limit' }),
    );
  });

  it('a larger maxSteps is accepted, and the limit holds all the same', () => {
    expect(compileEvaluator(oscillator).prepare({ maxSteps: 1e9 }).request.settings.maxSteps).toBe(
      LIMITS.stepsTaken,
    );
  });
});

it('refuses a billion starts, wherever they are asked for', async () => {
  const starts = 1e9;
  expect(() => compile(oscillator).optimize({ starts })).toThrow(refusal(/limit of 100,000/));
  await expect(optimizeStarts(oscillator, { starts })).rejects.toThrow(refusal(/limit of 100,000/));
  await expect(sweep(oscillator, { vary: { m: [1] }, optimize: { starts: 1e6 } })).rejects.toThrow(
    refusal(/to 100,000/),
  );
});

describe('nested derivatives', () => {
  const nested = (count, text) => `${'der('.repeat(count)}${text}${')'.repeat(count)}`;
  const withOutputs = (outputs) => ({ ...oscillator, outputs: { ...oscillator.outputs, ...outputs } });
  const SWELLS = 'exp(sin(t)) / (2 + cos(t))';

  it('are refused once they swell, also through a chain of outputs', () => {
    const chain = Array.from({ length: 150 }, (_, i) => [`d${i + 1}`, `der(d${i})`]);
    for (const outputs of [{ y: nested(150, SWELLS) }, { d0: SWELLS, ...Object.fromEntries(chain) }]) {
      expect(() => compile(withOutputs(outputs))).toThrow(refusal(/^outputs.*limit of 100,000 operations/));
    }
  });

  it('are allowed while they stay small', () => {
    const { outputs } = compile(withOutputs({ y: `final(${nested(150, 'sin(t)')})` })).simulate();
    expect(outputs.y).toBeCloseTo(-Math.sin(1), 12);
  });
});

it('refuses more samples than fit, and says how many do', () => {
  const outputs = Object.fromEntries(
    Array.from({ length: 28 }, (_, i) => [`y${i}`, `${i} + block.center.x`]),
  );
  const problem = compile({ ...oscillator, outputs, minimize: 'final(y0)' });
  expect(() => problem.simulate({ samples: 1_300_000 })).toThrow(
    refusal(/limit of 20,000,000 values. Ask for at most 666,666/),
  );
  expect(problem.simulate({ samples: 666_666 }).objective).toBeCloseTo(position({}), 8);
  expect(() => problem.sensitivity({ samples: 666_666 })).toThrow(InputError);
  expect(() => compile(oscillator).simulate({ samples: 6e6 })).toThrow(refusal(/limit of 5,000,000 poses/));
});
