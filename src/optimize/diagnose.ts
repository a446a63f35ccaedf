/** Why slopes and values disagree. */
import { GAIN, type Landscape, type Spot } from './landscape.js';
import type { Sample } from './program.js';
import type { Task } from './task.js';
import { advance, dot, longestStep, type Vector } from './vectors.js';

/** Steps in scaled variables. Over the short ones, a smooth function is straight to within rounding. */
const LONG_STEPS = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6];
const SHORT_STEPS = [1e-9, 2e-9, 3e-9, 4e-9];

/**
 * A finite difference misses a wrong slope by the same amount at any step, whereas the miss that noise causes
 * grows as the step shrinks. `noise` is the size of the changes of value that the slopes do not explain.
 */
export function* compareWithDifferences<S extends Sample>(
  land: Landscape<S>,
  center: Spot<S>,
  direction: Vector,
): Task<{ isGradientWrong: boolean; noise: number }> {
  const slope = dot(center.gradient, direction);
  const room = longestStep(center.x, direction, land.box);
  function* unexplained(step: number): Task<number> {
    const spot = step <= room && (yield* land.evaluate(advance(center.x, step, direction, land.box)));
    return spot ? spot.value - center.value - (step * (slope + dot(spot.gradient, direction))) / 2 : NaN;
  }

  let previous = NaN;
  for (const step of LONG_STEPS) {
    const miss = (yield* unexplained(step)) / step;
    if (miss > Math.max(-0.1 * slope, GAIN * land.pull) && Math.abs(miss - previous) < 0.1 * miss)
      return { isGradientWrong: true, noise: 0 };
    previous = miss;
  }
  let noise = 0;
  for (const step of SHORT_STEPS) noise = Math.max(noise, Math.abs(yield* unexplained(step)) || 0);
  return { isGradientWrong: false, noise };
}
