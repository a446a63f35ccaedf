/**
 * Takes an adaptive run across a singular position, beside which evaluations are spoilt by rounding.
 *
 * - The step that crosses is aimed to have the crossing in the widest gap between its stages.
 * - Where a shorter step fails to help, the tolerance is relaxed as far as the rounding explains the error.
 */
import { STRETCH } from '../ode/control/adaptive.js';
import type { StepSupervisor, Trial } from '../ode/system.js';
import type { SingularityMonitor } from './monitor.js';

/** The noise is only an upper bound, and a sharp turn needs the full accuracy, so at first this share of it counts. */
const LEAST_SHARE = 1e-5;
/** An error that is put down to noise relaxes the tolerance to this multiple of itself. */
const MARGIN = 10;
/** An error that passes by the relaxed tolerance alone is reported if it is above this. */
const DOUBTFUL = 5e-7;

/** A trial that has missed the crossing by this share of itself is aimed again, this many times at most. */
const MISSED = 0.05;
const MOST_AIMS = 4;

export class CrossingSupervisor implements StepSupervisor {
  /** The first step whose error was left well above the tolerance. */
  doubtfulAt?: number;
  private directions = 0;
  private share = LEAST_SHARE;
  private isApproaching = false;
  /** Of the present step: the size first planned, the failed trials, the noise at its start and the latest floor. */
  private planned = NaN;
  private failures = 0;
  private startNoise = 0;
  private floor = 0;
  private crossing = NaN;
  /** The time of the crossing as the latest trial knew it, and how often the present step has been aimed again. */
  private aimedAt = NaN;
  private aims = 0;

  constructor(
    private readonly monitor: SingularityMonitor,
    private readonly projectsStages: () => boolean,
  ) {}

  reset(directions: number): void {
    this.directions = directions;
    this.share = LEAST_SHARE;
    this.isApproaching = false;
    this.doubtfulAt = undefined;
  }

  begin(trial: Trial): void {
    // The start is evaluated once for all trials, and no change of step avoids its noise.
    this.startNoise = this.noise();
    this.planned = trial.size;
    this.failures = this.aims = 0;
    this.updateCrossing();
    this.isApproaching &&= this.crossing > trial.from;
  }

  aim(trial: Trial): number {
    const { widestGap } = trial;
    const distance = this.crossing - trial.from;
    this.monitor.worstStage = 1;
    this.aimedAt = this.crossing;
    if (!(distance > 0)) return trial.size;
    // Steps shrink toward a crossing, but the longer the one across it, the better, so that one is tried first.
    if (!this.isApproaching) trial.size = trial.bounded(Math.max(trial.size, distance / widestGap));
    this.isApproaching = true;
    const { size } = trial;
    if (distance > (1 + widestGap) * size) return size;
    if (distance <= STRETCH * widestGap * size) return distance / widestGap;
    // This step ends where the one across must start.
    return Math.min(size, distance - 0.8 * widestGap * size);
  }

  /** Often only the stages of a trial show where the crossing is, and one of them may lie right beside it. */
  objects({ from, to }: Trial): boolean {
    this.updateCrossing();
    const isWithin = this.crossing > from && this.crossing < to + MISSED * (to - from);
    const wasKnown = Math.abs(this.crossing - this.aimedAt) < MISSED * (to - from);
    return isWithin && !wasKnown && this.aims++ < MOST_AIMS;
  }

  toleranceFloor(): number {
    return (this.floor = this.share * Math.max(this.noise(), this.startNoise));
  }

  /** Noise shows where a shorter step has failed too. A step across the crossing only meets more by being shorter. */
  excuses(trial: Trial, error: number): boolean {
    const isAcross = this.isAcross(trial);
    const noise = this.noise();
    const seen = error * Math.max(this.share * noise, trial.tolerance);
    const isSuspect = this.failures++ > 0 || isAcross;
    if (!isSuspect || this.share === 1 || !(seen < noise)) return false;
    this.share = Math.min(1, MARGIN * Math.max(this.share, seen / noise));
    if (!isAcross) trial.size = this.planned;
    return true;
  }

  accept(trial: Trial, error: number): void {
    if (error * this.floor > Math.max(DOUBTFUL, trial.tolerance)) this.doubtfulAt ??= trial.from;
    if (this.noise() === 0 || this.isAcross(trial)) this.share = LEAST_SHARE;
  }

  noise(): number {
    return this.projectsStages() ? this.monitor.noise(this.directions) : 0;
  }

  private updateCrossing(): void {
    this.crossing = this.projectsStages() ? this.monitor.crossing.update() : NaN;
  }

  private isAcross({ from, to }: Trial): boolean {
    return this.crossing > from && this.crossing < to;
  }
}
