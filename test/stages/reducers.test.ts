import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { slope } from '../expr/random-expression.js';
import { oscillator } from './mechanisms.js';

// x = sin(ω t) / ω with ω = √k, as a free motion and as a driven one.
const DRIVEN = {
  forces: {},
  initial: {},
  drivers: { push: { coordinate: 'slide.travel', motion: 'sin(sqrt(k) * t) / sqrt(k)' } },
};
const ROWS = { t: [0, 0.5, 1.25], x: [0.1, 0.4, 0.2] };
const x = (w, t) => Math.sin(w * t) / w;

const REDUCERS = [
  ['integral(x)', (w, T) => (1 - Math.cos(w * T)) / w ** 2],
  ['mean(x - initial(x) + initial(der(x)))', (w, T) => (1 - Math.cos(w * T)) / w ** 2 / T + 1],
  ['rms(der(x))', (w, T) => Math.sqrt(0.5 + Math.sin(2 * w * T) / (4 * w * T))],
  ['final(der(der(x)))', (w, T) => -w * Math.sin(w * T)],
  ['at(der(der(x)), T / 3) + at(x, 0)', (w, T) => -w * Math.sin((w * T) / 3)],
  ['peak(x)', (w) => 1 / w],
  [
    'trough(x * exp(-t))',
    (w) => x(w, (Math.atan(w) + Math.PI) / w) * Math.exp(-(Math.atan(w) + Math.PI) / w),
  ],
  ['peak(t + x / 10)', (w, T) => T + x(w, T) / 10],
  ['peak(min(x, der(x)))', (w) => x(w, Math.atan(w) / w)],
  ['peak(sin(40 * t) / k + 0 * x)', (w) => 1 / w ** 2],
  ['integral(abs(x))', (w, T) => (3 + Math.cos(w * T)) / w ** 2],
  ['misfit(x, rows.x)', (w) => ROWS.t.reduce((sum, t, i) => sum + (x(w, t) - ROWS.x[i]) ** 2, 0)],
];

describe.each([
  ['dynamics', {}],
  ['kinematics', DRIVEN],
])('in %s', (type, more) => {
  test.each(REDUCERS)('%s has its closed form, and so has its gradient', (minimize, exact) => {
    const problem = compile(
      oscillator({
        ...more,
        parameters: { k: { value: 4 }, c: 0, T: { value: 3 } },
        data: { rows: ROWS },
        analysis: { type, duration: 'T', tolerance: 1e-10 },
        outputs: { x: 'slide.travel' },
        minimize,
      }),
    );
    for (const method of ['adjoint', 'tangent']) {
      const { objective, gradients } = problem.gradient({ method });
      expect(objective).toBeCloseTo(exact(2, 3), 8);
      expect(gradients.objective.k).toBeCloseTo(
        slope((h) => exact(Math.sqrt(4 + h), 3), 1e-3),
        6,
      );
      expect(gradients.objective.T).toBeCloseTo(
        slope((h) => exact(2, 3 + h), 1e-3),
        6,
      );
    }
  });
});

test('a data column is exact for a cubic, with its derivatives', () => {
  const t = [0, 0.3, 0.5, 1.1, 1.2, 2, 3];
  const { outputs } = compile(
    oscillator({
      data: { cam: { t, y: t.map((s, i) => (i === 3 ? null : s ** 3 - 2 * s)) } },
      outputs: { value: 'at(cam.y, 0.8)', rate: 'at(der(cam.y), 2.5)', area: 'integral(der(der(cam.y)))' },
    }),
  ).simulate();
  expect(outputs.value).toBeCloseTo(0.8 ** 3 - 1.6, 12);
  expect(outputs.rate).toBeCloseTo(3 * 2.5 ** 2 - 2, 12);
  expect(outputs.area).toBeCloseTo(27, 10);
});
