/**
 * Why slopes and values disagree. Along a line, the change of value that the slopes leave unexplained is in
 * proportion to the step if the gradient is wrong, the same at any step beyond a jump, and erratic for noise.
 */
import { GAIN, type Landscape, type Spot } from './landscape.js';
import type { Cause, Sample } from './program.js';
import type { Task } from './task.js';
import { advance, dot, longestStep, type Vector } from './vectors.js';

/** Steps in scaled variables. Over the short ones, a smooth function is straight to within rounding. */
const LONG_STEPS = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6];
const SHORT_STEPS = [1e-9, 2e-9, 3e-9, 4e-9];

/** `noise` is the size of the noise, where that is the cause. With no other cause to be seen, it is a kink. */
export function* diagnose<S extends Sample>(
  land: Landscape<S>,
  center: Spot<S>,
  direction: Vector,
): Task<{ cause: Cause; noise?: number }> {
  const slope = dot(center.gradient, direction);
  const room = longestStep(center.x, direction, land.box);
  function* unexplained(steps: readonly number[]): Task<number[]> {
    const changes: number[] = [];
    for (const step of steps) {
      const spot = step <= room && (yield* land.evaluate(advance(center.x, step, direction, land.box)));
      changes.push(
        spot ? spot.value - center.value - (step * (slope + dot(spot.gradient, direction))) / 2 : NaN,
      );
    }
    return changes;
  }

  const changes = yield* unexplained(LONG_STEPS);
  const misses = changes.map((change, k) => change / LONG_STEPS[k]);
  const leastMiss = Math.max(-0.1 * slope, GAIN * land.pull);
  if (misses.some((miss, k) => miss > leastMiss && isAlike(miss, misses[k + 1])))
    return { cause: 'gradient' };
  const [jump, ...others] = changes.slice(-3);
  if (jump > 1e3 * land.noise(center) && others.every((other) => isAlike(jump, other)))
    return { cause: 'jump' };

  const noise = Math.max(...(yield* unexplained(SHORT_STEPS)).map((change) => Math.abs(change) || 0));
  return noise > Math.max(land.noise(center), GAIN * land.reference(center))
    ? { cause: 'noise', noise }
    : { cause: 'kink' };
}

function isAlike(a: number, b: number): boolean {
  return Math.abs(a - b) < 0.1 * Math.abs(a);
}
