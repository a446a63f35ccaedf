/** Finds the largest value of a signal, between the steps as well as on them. */
import type { Span } from './motion.js';

/** Shares of a step at which the signal is looked at. Those beside the ends give the slopes there. */
const EDGE = 1e-6;
const LOOKS = [0, EDGE, 0.2, 0.4, 0.6, 0.8, 1 - EDGE, 1];
const GOLDEN = (3 - Math.sqrt(5)) / 2;

export interface Summit {
  time: number;
  height: number;
  /** The instants whose derivatives, weighted, give the peak's: its own, or one on each side of a kink. */
  parts: { time: number; weight: number }[];
}

type Signal = (t: number) => number;

/** Golden-section search in a bracket whose middle is highest. */
function climb(signal: Signal, left: number, middle: number, right: number, width: number): number {
  let height = signal(middle);
  while (right - left > width) {
    const isRight = right - middle > middle - left;
    const trial = isRight ? middle + GOLDEN * (right - middle) : middle - GOLDEN * (middle - left);
    if (trial === middle) break;
    const value = signal(trial);
    if (value > height)
      [left, middle, right, height] = isRight ? [middle, trial, right, value] : [left, trial, middle, value];
    else if (isRight) right = trial;
    else left = trial;
  }
  return middle;
}

/**
 * At a smooth peak the slope is zero, so the peak's derivative is the signal's at that instant. At a kink with slopes
 * s₁ and s₂ the instant moves too, which gives (s₁ d₂ − s₂ d₁) / (s₁ − s₂) from the derivatives on either side.
 */
function summitAt(signal: Signal, found: number, { from, to }: Span): Summit {
  const gap = Math.min(1e-5 * (to - from), (found - from) / 9, (to - found) / 9);
  const [farLeft, left, height, right, farRight] = [-8, -1, 0, 1, 8].map((k) => signal(found + k * gap));
  const [nearDrop, farDrop] = [2 * height - left - right, 2 * height - farLeft - farRight];
  if (!(farDrop > 1e-13 * Math.abs(height)))
    return { time: found, height, parts: [{ time: found, weight: 1 }] };
  if (nearDrop < farDrop / 20) {
    // Comparing values finds the time only to the root of the rounding error; a parabola does better.
    const time = found + Math.max(-gap, Math.min(gap, (4 * gap * (farRight - farLeft)) / farDrop));
    return { time, height, parts: [{ time, weight: 1 }] };
  }
  const [rise, fall] = [left - farLeft, right - farRight];
  const parts = [
    { time: found - gap / 10, weight: fall / (rise + fall) },
    { time: found + gap / 10, weight: rise / (rise + fall) },
  ];
  return { time: found, height, parts };
}

export class PeakFinder {
  private best = -Infinity;
  /** The start counts as reached from below. */
  private wasRising = true;

  /** The span's summit, if it is the highest so far. A signal that is not finite gives a summit there. */
  look(signal: Signal, span: Span, isLast: boolean): Summit | undefined {
    const { from, to } = span;
    const times = LOOKS.map((share) => (share === 1 ? to : from + share * (to - from)));
    const heights = times.map(signal);
    const last = times.length - 1;
    const at = (i: number): Summit => ({
      time: times[i],
      height: heights[i],
      parts: [{ time: times[i], weight: 1 }],
    });
    const broken = heights.findIndex((height) => !Number.isFinite(height));
    if (broken >= 0) return at(broken);

    const summits: Summit[] = [];
    if (this.wasRising && heights[0] >= heights[1]) summits.push(at(0));
    const reach = Math.max(...heights) - Math.min(...heights);
    for (let i = 1; i < last; i++) {
      if (heights[i] <= heights[i - 1] || heights[i] < heights[i + 1] || heights[i] + reach < this.best)
        continue;
      const width = Math.max(1e-9 * (to - from), 4 * Number.EPSILON * to);
      summits.push(summitAt(signal, climb(signal, times[i - 1], times[i], times[i + 1], width), span));
    }
    this.wasRising = heights[last] > heights[last - 1];
    if (isLast && this.wasRising) summits.push(at(last));

    const highest = summits.sort((a, b) => b.height - a.height)[0];
    if (!highest || highest.height <= this.best) return undefined;
    this.best = highest.height;
    return highest;
  }
}
