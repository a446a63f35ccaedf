/** Chooses each step so that its error just meets the tolerances. */
import type { Frame } from '../frame.js';
import { METHODS, type Method, type Stepper } from '../stepper.js';
import type { RunRequest } from '../system.js';
import type { ErrorNorm } from './error-norm.js';
import { NoiseExcuse } from './excuse.js';
import type { Schedule } from './schedules.js';
import type { StiffnessSwitch } from './stiffness.js';
import { Stops } from './stops.js';

/** The first trial and, unless the request sets one, the longest step, as shares of the run. */
const FIRST_STEP = 1 / 64;
const LONGEST_STEP = 1 / 10;
/** A step aims at this share of the allowed error. */
const AIM = 0.3;
const MAX_GROWTH = 6;
const MAX_SHRINK = 0.1;
/** The range of the ratio of one ideal step size to the one before that is believed. */
const TREND = { least: 0.8, most: 1.5 };
/** For a trial that gave no error estimate, or could not be projected. */
const FAILURE_SHRINK = 0.25;
/** A step is stretched by up to this factor to land on a stop. */
const STRETCH = 1.05;

/** A trial that comes within reach of a singular point is repeated if it missed its aim. Both are shares of it. */
const REAIM = { reach: 0.25, miss: 0.06, tries: 8 };
/** An excused error above this is reported. */
const DOUBTFUL = 5e-7;
/** A run is stuck after this many failed trials among steps shorter than this share of |t|. */
const CRAWL = { failures: 100, step: 1e-8 };

/** The change of step size that would bring the error to the aim. */
function idealFactor(error: number, power: number): number {
  const ratio = AIM / error;
  return power === 8 ? Math.sqrt(Math.sqrt(Math.sqrt(ratio))) : ratio ** (1 / power);
}

export class AdaptiveSchedule implements Schedule {
  rejected = 0;
  doubtfulAt?: number;
  private readonly stops: Stops;
  private readonly maxStep: number;
  private method: Method;
  /** The size of the next trial. */
  private size: number;
  private lastIdeal = Infinity;
  private crawlFailures = 0;
  private readonly excuse = new NoiseExcuse();
  private isApproaching = false;

  constructor(
    private readonly frame: Frame,
    request: RunRequest,
    private readonly norm: ErrorNorm,
    private readonly stiffness?: StiffnessSwitch,
  ) {
    const duration = request.to - request.from;
    this.stops = new Stops(request);
    this.method = request.integrator === 'auto' ? 'dop853' : request.integrator;
    this.maxStep = request.maxStep ?? LONGEST_STEP * duration;
    this.size = FIRST_STEP * duration;
    norm.reset(duration);
    stiffness?.reset(request);
  }

  step(index: number): Method {
    if (this.stiffness) this.method = this.stiffness.choose(index, this.size);
    const { frame } = this;
    const stepper = frame.stepper(this.method);
    const stop = this.stops.after(frame.from);
    let startNoise = this.noiseAtStart();
    const { regimes } = frame.system;
    const planned = this.size;
    let singular = regimes?.singularTime() ?? NaN;
    this.isApproaching &&= singular > frame.from;

    for (let trials = 1, aims = 0; ; trials++, this.rejected++) {
      this.prepareToCross(singular - frame.from);
      const to = this.trialEnd(stop, singular);
      regimes?.clearNoise();
      const finished = frame.attempt(stepper, to, true);
      if (frame.changesRegime()) {
        startNoise = this.noiseAtStart();
        continue;
      }
      const noise = frame.noise();
      singular = regimes?.singularTime() ?? NaN;
      const excused = this.excuse.of(Math.max(noise, startNoise));
      const error = finished ? this.norm.judge(stepper.hasCoarseError, excused) : NaN;
      const isNear = singular > frame.from && singular < to + REAIM.reach * (to - frame.from);
      if (isNear && aims < REAIM.tries && this.missed(to, stop, singular)) {
        aims++;
        continue;
      }
      const isAcross = singular > frame.from && singular < to;
      if (error <= 1 && frame.project()) {
        if (error * excused > Math.max(DOUBTFUL, frame.scales.relative)) this.doubtfulAt ??= frame.from;
        if (noise === 0 || isAcross) this.excuse.reset();
        this.accept(idealFactor(error, stepper.errorPower), trials > aims + 1);
        return this.method;
      }
      // Noise shows where a shorter step has failed too. A step across the point only meets more by being shorter.
      const isNoise =
        (isAcross || trials > aims + 1) && this.excuse.admit(error, noise, frame.scales.relative);
      if (!isNoise) this.reject(stepper, error);
      else if (!isAcross) this.size = planned;
    }
  }

  /** The steps toward a singular point shrink, but the longer the one across it, the better. So that is tried first. */
  private prepareToCross(distance: number): void {
    if (distance > 0 && !this.isApproaching)
      this.size = Math.max(this.size, distance / METHODS[this.method].clearing);
    this.isApproaching ||= distance > 0;
  }

  /** Whether the trial would have ended elsewhere, had the singular time been known. */
  private missed(to: number, stop: number, singular: number): boolean {
    return Math.abs(this.trialEnd(stop, singular) - to) > REAIM.miss * (to - this.frame.from);
  }

  /** The start is evaluated once for all trials, and no change of step avoids its noise. */
  private noiseAtStart(): number {
    const { frame } = this;
    frame.system.regimes?.clearNoise();
    frame.findSlope();
    return frame.noise();
  }

  private trialEnd(stop: number, singular: number): number {
    const { from } = this.frame;
    const shortest = this.stops.shortestStep(from);
    this.size = Math.max(shortest, Math.min(this.size, this.maxStep));
    const size = Math.max(shortest, this.aimed(singular - from));
    const reach = Math.min(STRETCH * size, this.maxStep + shortest);
    return stop - from <= reach ? stop : from + size;
  }

  /**
   * Evaluations beside a singular point are spoilt by rounding. So the step that crosses one has it in the widest gap
   * between its stages, and the step before ends where that one must start.
   */
  private aimed(distance: number): number {
    const { size } = this;
    const { clearing } = METHODS[this.method];
    if (!(distance > 0) || distance > (1 + clearing) * size) return size;
    if (distance <= STRETCH * clearing * size) return distance / clearing;
    return Math.min(size, distance - 0.8 * clearing * size);
  }

  private accept(factor: number, wasRejected: boolean): void {
    const { frame } = this;
    const taken = frame.to - frame.from;
    const ideal = taken * factor;
    // Growth counts from the size that was planned, so that a step cut short does not slow the next.
    const limit = Math.max(taken, this.size) * Math.min(wasRejected ? 1 : MAX_GROWTH, frame.maxGrowth);
    if (STRETCH * taken < this.size && factor > 1) {
      this.size = Math.max(this.size, Math.min(ideal, limit, TREND.most * this.lastIdeal));
    } else {
      this.size = Math.min(this.followingTrend(ideal), limit);
      this.lastIdeal = ideal;
    }
    if (taken > CRAWL.step * Math.abs(frame.to)) this.crawlFailures = 0;
    frame.scales.accept(frame.directions);
  }

  /**
   * Where the ideal size is falling it will go on falling (Gustafsson), which spares every other step a rejection.
   * Where it leaps, the error estimate has more likely passed through zero.
   */
  private followingTrend(ideal: number): number {
    if (this.lastIdeal === Infinity || this.norm.isNoisy) return ideal;
    const trend = ideal / this.lastIdeal;
    return trend < 1 ? ideal * Math.max(TREND.least, trend) : Math.min(ideal, TREND.most * this.lastIdeal);
  }

  private reject(stepper: Stepper, error: number): void {
    const { frame } = this;
    const factor = error > 1 ? Math.max(MAX_SHRINK, idealFactor(error, stepper.errorPower)) : FAILURE_SHRINK;
    if (!(error > 1)) this.crawlFailures++;
    const wasShortest = this.size <= this.stops.shortestStep(frame.from);
    this.size = factor * (frame.to - frame.from);
    if (wasShortest || this.crawlFailures > CRAWL.failures) {
      throw frame.failure(stepper, true, `The step size fell to rounding level at t = ${frame.from}.`);
    }
  }
}
