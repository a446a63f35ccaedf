/** Chooses each step so that its error just meets the tolerances. */
import type { Frame } from '../frame.js';
import type { Method, Stepper } from '../stepper.js';
import type { RunRequest } from '../system.js';
import type { ErrorNorm } from './error-norm.js';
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
/** For a trial that gave no error estimate, or could not be projected. */
const FAILURE_SHRINK = 0.25;
/** A step is stretched by up to this factor to land on a stop. */
const STRETCH = 1.05;

/** A trial whose noise is this far above the tolerance is repeated a little shorter, a few times. */
const DODGE = { threshold: 10, shrink: 0.87, tries: 4 };
/** Noise above this is no excuse for an error: the result would be of no use. */
const MAX_NOISE = 1e-3;
/** A run is stuck after this many failed trials among steps shorter than this share of |t|. */
const CRAWL = { failures: 100, step: 1e-8 };

/** The change of step size that would bring the error to the aim. */
function idealFactor(error: number, power: number): number {
  const ratio = AIM / error;
  return power === 8 ? Math.sqrt(Math.sqrt(Math.sqrt(ratio))) : ratio ** (1 / power);
}

export class AdaptiveSchedule implements Schedule {
  rejected = 0;
  private readonly stops: Stops;
  private readonly maxStep: number;
  private method: Method;
  /** The size of the next trial. */
  private size: number;
  private crawlFailures = 0;
  /** The last stop that a dodge fell short of. If the noise is at the stop itself, dodging cannot help. */
  private dodgedStop = NaN;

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
    if (this.stiffness) this.method = this.stiffness.choose(index);
    const { frame } = this;
    const stepper = frame.stepper(this.method);
    const stop = this.stops.after(frame.from);
    const startNoise = this.noiseAtStart();
    const dodgeAbove = Math.max(DODGE.threshold * frame.scales.relative, 2 * startNoise);
    const mayDodgeStop = stop !== this.dodgedStop;
    let dodges = 0;

    for (let trials = 1; ; trials++, this.rejected++) {
      const to = this.trialEnd(stop);
      const finished = frame.attempt(stepper, to, true);
      const noise = frame.system.regimes?.takeNoise(frame.directions) ?? 0;
      if (noise > dodgeAbove && dodges < DODGE.tries && (to < stop || mayDodgeStop)) {
        dodges++;
        if (to === stop) this.dodgedStop = stop;
        this.size = DODGE.shrink * (to - frame.from);
        continue;
      }
      const excused = Math.min(MAX_NOISE, Math.max(noise, startNoise));
      const error = finished ? this.norm.judge(stepper.hasCoarseError, excused) : NaN;
      if (error <= 1 && frame.project()) {
        this.accept(idealFactor(error, stepper.errorPower), trials > dodges + 1);
        return this.method;
      }
      this.reject(stepper, error);
    }
  }

  /** The start is evaluated once for all trials, and no change of step avoids its noise. */
  private noiseAtStart(): number {
    const { frame } = this;
    const { regimes } = frame.system;
    if (!regimes) return 0;
    regimes.takeNoise(frame.directions);
    frame.findSlope();
    return regimes.takeNoise(frame.directions);
  }

  private trialEnd(stop: number): number {
    const { from } = this.frame;
    const shortest = this.stops.shortestStep(from);
    this.size = Math.max(shortest, Math.min(this.size, this.maxStep));
    const reach = Math.min(STRETCH * this.size, this.maxStep + shortest);
    return stop - from <= reach ? stop : from + this.size;
  }

  private accept(factor: number, wasRejected: boolean): void {
    const { frame } = this;
    const taken = frame.to - frame.from;
    // Growth counts from the size that was planned, so that a step cut short by a stop does not slow the next.
    const limit = Math.max(taken, this.size) * Math.min(wasRejected ? 1 : MAX_GROWTH, frame.maxGrowth);
    this.size = Math.min(taken * factor, limit);
    if (taken > CRAWL.step * Math.abs(frame.to)) this.crawlFailures = 0;
    frame.scales.accept(frame.directions);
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
