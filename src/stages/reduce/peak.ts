/** Finds the largest value of a signal, between the steps as well as on them. */
import type { Span } from '../span.js';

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

/** Comparing values finds the time only to the root of the rounding error; a parabola does better. */
function smoothSummit(signal: Signal, found: number, gap: number): Summit {
  const [left, height, right] = [-1, 0, 1].map((k) => signal(found + k * gap));
  const drop = 2 * height - left - right;
  const time = drop > 1e-13 * Math.abs(height) ? found + (0.5 * gap * (right - left)) / drop : found;
  return { time, height, parts: [{ time, weight: 1 }] };
}

/**
 * At a smooth peak the slope is zero, so the peak's derivative is the signal's at that instant. At a kink with slopes
 * s₁ and s₂ the instant moves too, which gives (s₁ d₂ − s₂ d₁) / (s₁ − s₂) from the derivatives on either side.
 */
function summitAt(signal: Signal, found: number, { from, to }: Span): Summit {
  const room = Math.min(found - from, to - found);
  const gap = Math.min(0.02 * (to - from), room / 4);
  const height = signal(found);
  const sides = [-1, 1].map((side) => {
    const [near, middle, far] = [1, 2, 3].map((k) => signal(found + side * k * gap));
    // The fall from the peak, over one gap, of the parabola through this side's points.
    return { side, fall: 2.5 * near - 4 * middle + 1.5 * far, bend: Math.abs(near - 2 * middle + far) };
  });
  const totalFall = sides[0].fall + sides[1].fall;
  const isKink = totalFall > 2 * (sides[0].bend + sides[1].bend) + 1e-12 * Math.abs(height);
  if (!isKink) return smoothSummit(signal, found, Math.min(1e-4 * (to - from), room));
  // Each side's derivative is extrapolated to the kink, whose place is known only to the tolerance.
  const parts = sides.flatMap(({ side, fall }) =>
    [3, -3, 1].map((weight, k) => ({
      time: found + side * (k + 1) * gap,
      weight: weight * (1 - fall / totalFall),
    })),
  );
  return { time: found, height, parts };
}

export class PeakFinder {
  private best = -Infinity;
  /** The start counts as reached from below. */
  private wasRising = true;

  /** The span's summit, if it is the highest so far. A signal that is not finite gives a summit there. */
  look(signal: Signal, span: Span, duration: number): Summit | undefined {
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
    if (to === duration && this.wasRising) summits.push(at(last));

    const highest = summits.sort((a, b) => b.height - a.height)[0];
    if (!highest || highest.height <= this.best) return undefined;
    this.best = highest.height;
    return highest;
  }
}
