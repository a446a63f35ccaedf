/** Judges a trial step: the worst ratio of estimated to allowed error in its states, directions and integrals. */
import { atLeast } from '../block.js';
import type { Frame } from '../frame.js';
import { RateNoise } from './rate-noise.js';
import { TINY } from './scales.js';

/** An integral counts as having the size that its present rate would give it in this many steps. */
const LOOK_AHEAD = 100;
/** The derivative of an integral counts as having at least this share of the integral's size. */
const DIRECTION_FLOOR = 1e-4;
/** Rejections by directions or integrals alone, after which their noise is measured. */
const PATIENCE = 3;
/** By how much an error estimate may amplify the noise of the rates. */
const NOISE_GAIN = 8;

/** The estimate of DOP853: e₅² / √(e₅² + e₃² / 100). */
function sharpen(fine: number, coarse: number): number {
  if (fine === 0 || coarse === 0) return fine;
  const ratio = coarse / fine;
  return fine / Math.sqrt(1 + 0.01 * ratio * ratio);
}

export class ErrorNorm {
  /** The largest size of each integral so far, laid out as a bundle. */
  private sizes: Float64Array = new Float64Array(0);
  private readonly noise: RateNoise;
  private duration = NaN;
  private hasCoarse = false;
  private strikes = 0;
  /** Whether noise explained most of the error in the last trial. */
  private noisy = false;

  constructor(private readonly frame: Frame) {
    this.noise = new RateNoise(frame);
  }

  reset(duration: number): void {
    this.sizes = atLeast(this.sizes, this.frame.length).fill(0);
    this.duration = duration;
    this.strikes = 0;
    this.noisy = false;
  }

  /** At most 1 if the step passes; NaN if it is not finite. `noise` is a relative error that is always allowed. */
  judge(hasCoarse: boolean, noise: number): number {
    const { frame } = this;
    if (!frame.isFinite(frame.end) || !frame.isFinite(frame.error)) return NaN;
    this.hasCoarse = hasCoarse;
    frame.scales.measure(frame.start, frame.end, frame.directions, noise);
    const states = this.statesError(0);
    if (states > 1) return states;

    let others = this.othersError(noise);
    if (this.noisy || (others > 1 && ++this.strikes >= PATIENCE)) {
      const withNoise = others;
      this.discountNoise();
      others = this.othersError(noise);
      this.noisy = others < 0.5 * withNoise;
      this.strikes = 0;
    }
    return Math.max(states, others);
  }

  /** The error of the directions and of all integrals. */
  private othersError(noise: number): number {
    const { length, system } = this.frame;
    let worst = this.integralsError(0, noise);
    for (let first = system.size; first < length; first += system.size) {
      const states = this.statesError(first);
      // The integrals of a direction that fails say nothing about their sizes.
      worst = Math.max(worst, states > 1 ? states : Math.max(states, this.integralsError(first, noise)));
    }
    return worst;
  }

  /** For the vector of the bundle that starts at `first`. */
  private statesError(first: number): number {
    const { heap, error, coarseError, scales, system } = this.frame;
    const { values } = heap;
    const { allowed } = scales;
    let fine = 0;
    let coarse = 0;
    for (let i = first; i < first + system.stateCount; i++) {
      const weight = 1 / allowed[i];
      const own = Math.abs(values[error + i]) * weight;
      const ownCoarse = Math.abs(values[coarseError + i]) * weight;
      if (own > fine) fine = own;
      if (ownCoarse > coarse) coarse = ownCoarse;
    }
    return this.hasCoarse ? sharpen(fine, coarse) : fine;
  }

  private integralsError(first: number, noise: number): number {
    const { heap, error, coarseError, scales, system } = this.frame;
    const { values } = heap;
    const { sizes } = this;
    const relative = Math.max(scales.tolerances.integralRelative, noise);
    let worst = 0;
    for (let i = first + system.stateCount; i < first + system.size; i++) {
      this.updateSize(i);
      const size = Math.max(sizes[i], DIRECTION_FLOOR * sizes[i - first]);
      const fine = Math.abs(values[error + i]);
      const own = this.hasCoarse ? sharpen(fine, values[coarseError + i]) : fine;
      worst = Math.max(worst, own / (relative * size + TINY));
    }
    return worst;
  }

  /**
   * An integral that is only now switching on is sized by its rate over the whole run. Any other looks ahead
   * a limited number of steps, or a brief spike in its rate would loosen its tolerance for good.
   */
  private updateSize(i: number): void {
    const { heap, start, end, rates, from, to } = this.frame;
    const { values } = heap;
    const h = to - from;
    const switchesOn = values[start + i] === 0 && values[rates + i] === 0;
    const horizon = switchesOn ? this.duration : Math.min(this.duration, LOOK_AHEAD * h);
    const rate = Math.max(Math.abs(values[end + i] - values[start + i]) / h, Math.abs(values[rates + i]));
    this.sizes[i] = Math.max(this.sizes[i], Math.abs(values[end + i]), horizon * rate);
  }

  /** Takes what rounding can explain off the error of everything but the states. */
  private discountNoise(): void {
    const { frame, noise } = this;
    noise.measure(this.noisy);
    const { values } = frame.heap;
    const gain = NOISE_GAIN * (frame.to - frame.from);
    for (let i = frame.system.stateCount; i < frame.length; i++) {
      values[frame.error + i] = Math.max(0, Math.abs(values[frame.error + i]) - gain * noise.level[i]);
    }
  }
}
