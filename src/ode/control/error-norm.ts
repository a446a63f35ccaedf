/** Judges a trial step: the worst ratio of estimated to allowed error in its states, directions and integrals. */
import { atLeast } from '../arrays.js';
import type { StepWorkspace } from '../step-workspace.js';
import { RateNoise } from './rate-noise.js';
import { TINY } from './scales.js';

/** An integral counts as having the size that its present rate would give it in this many steps. */
const LOOK_AHEAD = 100;
/** The derivative of an integral counts as having at least this share of the integral's size. */
const DIRECTION_FLOOR = 1e-4;
/** Rejections by directions or integrals alone, after which their noise is measured. */
const PATIENCE = 3;
/** Once noise has explained most of an error, it is measured in this many more trials. */
const SUSPICION = 8;
/** By how much an error estimate may amplify the noise of the rates. */
const NOISE_GAIN = 8;
/** Steps below this share of |t| are closing in on a pole, where all is noise. That excuses nothing. */
const POLE_STEP = 1e-10;

/** The estimate of DOP853: e₅² / √(e₅² + e₃² / 100). */
function sharpen(fine: number, coarse: number): number {
  if (fine === 0 || coarse === 0) return fine;
  const ratio = coarse / fine;
  return fine / Math.sqrt(1 + 0.01 * ratio * ratio);
}

export class ErrorNorm {
  /** The largest size that any trial has suggested for each integral, and the largest that it has had, as bundles. */
  private sizes: Float64Array = new Float64Array(0);
  private reached: Float64Array = new Float64Array(0);
  private readonly noise: RateNoise;
  private duration = NaN;
  private hasCoarse = false;
  private strikes = 0;
  /** For how many more trials the noise is measured without waiting for rejections. */
  private suspicion = 0;

  constructor(private readonly workspace: StepWorkspace) {
    this.noise = new RateNoise(workspace);
  }

  get isNoisy(): boolean {
    return this.suspicion > 0;
  }

  private get scaledCount(): number {
    return this.workspace.scales.tolerances.unscaledFrom ?? this.workspace.system.stateCount;
  }

  reset(duration: number): void {
    this.sizes = atLeast(this.sizes, this.workspace.length).fill(0);
    this.reached = atLeast(this.reached, this.workspace.length).fill(0);
    this.duration = duration;
    this.strikes = this.suspicion = 0;
  }

  /** A long trial that meets a narrow spike makes an integral look far larger than it is. An event marks such a spike. */
  forgetTrials(): void {
    this.sizes.set(this.reached);
  }

  /** At most 1 if the step passes; NaN if it is not finite. `noise` is a relative error that is always allowed. */
  judge(hasCoarse: boolean, noise: number): number {
    const { workspace } = this;
    if (!workspace.isFinite(workspace.end) || !workspace.isFinite(workspace.error)) return NaN;
    this.hasCoarse = hasCoarse;
    workspace.scales.measure(workspace.start, workspace.end, workspace.directions, noise);
    const states = this.statesError(0);
    if (states > 1) return states;

    const others = this.othersError(noise);
    if (others > 1) this.strikes++;
    if (this.suspicion === 0 && this.strikes < PATIENCE) return Math.max(states, others);
    return Math.max(states, this.othersBeyondNoise(others, noise));
  }

  /** What the projection has just corrected, as a multiple of the allowed error, if it is more: the step was that far off. */
  ofProjection(): number {
    const { heap, end, record, scales, system } = this.workspace;
    if (!system.projection) return 0;
    const { values } = heap;
    const { allowed, magnitude, tolerances } = scales;
    let worst = 0;
    for (let i = 0; i < system.stateCount; i++) {
      const correction = Math.abs(values[end + i] - values[record + i]);
      // A solve mixes the members of a group, so it is the group's size that counts here.
      if (correction > allowed[i])
        worst = Math.max(worst, correction / Math.max(allowed[i], tolerances.relative[i] * magnitude[i]));
    }
    return worst;
  }

  private othersBeyondNoise(withNoise: number, noise: number): number {
    const { from, to } = this.workspace;
    if (to - from < POLE_STEP * Math.abs(to)) return withNoise;
    this.discountNoise();
    const error = this.othersError(noise);
    this.suspicion = error < 0.5 * withNoise ? SUSPICION : Math.max(0, this.suspicion - 1);
    this.strikes = 0;
    return error;
  }

  /** The error of the directions, of all integrals, and of the states without a scale. */
  private othersError(noise: number): number {
    const { length, system } = this.workspace;
    let worst = Math.max(this.unscaledError(0), this.integralsError(0, noise));
    for (let first = system.size; first < length; first += system.size) {
      const states = Math.max(this.statesError(first), this.unscaledError(first));
      // The integrals of a direction that fails say nothing about their sizes.
      worst = Math.max(worst, states > 1 ? states : Math.max(states, this.integralsError(first, noise)));
    }
    return worst;
  }

  /** For the vector of the bundle that starts at `first`. */
  private statesError(first: number): number {
    const { heap, error, coarseError, scales } = this.workspace;
    const { values } = heap;
    const { allowed } = scales;
    let fine = 0;
    let coarse = 0;
    for (let i = first, last = first + this.scaledCount; i < last; i++) {
      const weight = 1 / allowed[i];
      const own = Math.abs(values[error + i]) * weight;
      const ownCoarse = Math.abs(values[coarseError + i]) * weight;
      if (own > fine) fine = own;
      if (ownCoarse > coarse) coarse = ownCoarse;
    }
    return this.hasCoarse ? sharpen(fine, coarse) : fine;
  }

  /** A state that is only now leaving zero is sized by its rate over the whole run, as an integral is. */
  private unscaledError(first: number): number {
    const { heap, start, rates, error, coarseError, scales, system, from, to } = this.workspace;
    const { values } = heap;
    let worst = 0;
    for (let i = first + this.scaledCount; i < first + system.stateCount; i++) {
      const switchesOn =
        values[start + i] === 0 &&
        values[rates + i] === 0 &&
        scales.magnitude[i] === Math.abs(values[this.workspace.end + i]);
      const fine = Math.abs(values[error + i]);
      const own = this.hasCoarse ? sharpen(fine, values[coarseError + i]) : fine;
      worst = Math.max(worst, own / (scales.allowed[i] * (switchesOn ? this.duration / (to - from) : 1)));
    }
    return worst;
  }

  private integralsError(first: number, noise: number): number {
    const { heap, error, coarseError, scales, system } = this.workspace;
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
    const { heap, start, end, rates, from, to } = this.workspace;
    const { values } = heap;
    const h = to - from;
    const size = Math.abs(values[end + i]);
    const rate = Math.abs(values[rates + i]);
    const switchesOn = values[start + i] === 0 && rate === 0;
    const ahead = switchesOn ? (size / h) * this.duration : rate * Math.min(this.duration, LOOK_AHEAD * h);
    this.sizes[i] = Math.max(this.sizes[i], size, ahead);
    this.reached[i] = Math.max(this.reached[i], Math.abs(values[start + i]));
  }

  /** Takes what rounding can explain off the error of everything but the states with a scale. */
  private discountNoise(): void {
    const { workspace, noise } = this;
    noise.measure(this.suspicion > 0);
    const { values } = workspace.heap;
    const gain = NOISE_GAIN * (workspace.to - workspace.from);
    for (let i = this.scaledCount; i < workspace.length; i++) {
      values[workspace.error + i] = Math.max(
        0,
        Math.abs(values[workspace.error + i]) - gain * noise.level[i],
      );
    }
  }
}
