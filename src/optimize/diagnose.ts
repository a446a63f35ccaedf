/**
 * Why slopes and values disagree. Along a line, the change of value that the slopes leave unexplained is in
 * proportion to the step if the gradient is wrong, the same at any step beyond a jump, and erratic for noise.
 */
import type { Iterates } from './iterates.js';
import { merit, predictedChange } from './merit.js';
import type { Optimality } from './optimality.js';
import type { Cause, Sample } from './program.js';
import { GAIN } from './scaled-program.js';
import type { Task } from './task.js';
import { advance, longestStep, norm, scaled } from './vectors.js';

/** Steps in scaled variables. Over the short ones, a smooth function is straight to within rounding. */
const LONG_STEPS = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6];
const SHORT_STEPS = [1e-9, 2e-9, 3e-9, 4e-9];

/** `noise` is the size of the noise, where that is the cause. With no other cause to be seen, it is a kink. */
export function* diagnose<S extends Sample>(
  iterates: Iterates<S>,
  { step: { d }, weights, reference }: Optimality,
): Task<{ cause: Cause; noise?: number }> {
  const { program, current: center } = iterates;
  const direction = scaled(1 / (norm(d) || 1), d);
  const room = longestStep(center.x, direction, program.box);
  const promised = (step: number): number => predictedChange(center, weights, scaled(step, direction));
  function* unexplained(steps: readonly number[]): Task<number[]> {
    const changes: number[] = [];
    for (const step of steps) {
      const point =
        step <= room && (yield* program.evaluate(advance(center.x, step, direction, program.box)));
      const bySlopes = point
        ? (promised(step) - predictedChange(point, weights, scaled(-step, direction))) / 2
        : NaN;
      changes.push(point ? merit(point, weights) - merit(center, weights) - bySlopes : NaN);
    }
    return changes;
  }

  const changes = yield* unexplained(LONG_STEPS);
  const misses = changes.map((change, k) => change / LONG_STEPS[k]);
  const leastMiss = (step: number): number =>
    Math.max((-0.1 * promised(step)) / step, GAIN * weights[0] * program.variation);
  if (misses.some((miss, k) => miss > leastMiss(LONG_STEPS[k]) && isAlike(miss, misses[k + 1])))
    return { cause: 'gradient' };
  const [jump, ...others] = changes.slice(-3);
  if (jump > 1e3 * iterates.noise(weights) && others.every((other) => isAlike(jump, other)))
    return { cause: 'jump' };

  const noise = Math.max(...(yield* unexplained(SHORT_STEPS)).map((change) => Math.abs(change) || 0));
  return noise > Math.max(iterates.noise(weights), GAIN * reference)
    ? { cause: 'noise', noise }
    : { cause: 'kink' };
}

function isAlike(a: number, b: number): boolean {
  return Math.abs(a - b) < 0.1 * Math.abs(a);
}
