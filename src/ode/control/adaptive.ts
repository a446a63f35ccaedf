/** Chooses each step so that its error just meets the tolerances (Hairer, Nørsett and Wanner, Solving ODEs I, II.4). */
import { METHODS } from '../methods.js';
import type { StepWorkspace } from '../step-workspace.js';
import type { Stepper } from '../stepper.js';
import type { Method, RunRequest, Trial } from '../system.js';
import type { ErrorNorm } from './error-norm.js';
import type { Schedule } from './schedules.js';
import type { StiffnessSwitch } from './stiffness.js';
import { shortestStep, Stops } from './stops.js';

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
export const STRETCH = 1.05;
/** A run is stuck after this many failed trials among steps shorter than this share of |t|. */
const CRAWL = { failures: 100, step: 1e-8 };

/** The change of step size that would bring the error to the aim. */
function idealFactor(error: number, power: number): number {
  const ratio = AIM / error;
  return power === 8 ? Math.sqrt(Math.sqrt(Math.sqrt(ratio))) : ratio ** (1 / power);
}

export class AdaptiveSchedule implements Schedule, Trial {
  rejected = 0;
  size: number;
  private readonly stops: Stops;
  private readonly maxStep: number;
  private method: Method;
  private lastIdeal = Infinity;
  private crawlFailures = 0;

  constructor(
    private readonly workspace: StepWorkspace,
    private readonly request: RunRequest,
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

  get from(): number {
    return this.workspace.from;
  }

  get to(): number {
    return this.workspace.to;
  }

  get tolerance(): number {
    return this.workspace.scales.relative;
  }

  get widestGap(): number {
    return METHODS[this.method].widestGap;
  }

  step(index: number): Method {
    if (this.stiffness) this.method = this.stiffness.choose(index, this.size);
    const stepper = this.workspace.stepper(this.method);
    const { supervisor } = this.workspace.system;
    if (supervisor) this.workspace.findSlope();
    supervisor?.begin(this);
    for (let isFirst = true; ; isFirst = false, this.rejected++) {
      const error = this.attempt(stepper);
      if (error <= 1) {
        this.accept(idealFactor(error, stepper.errorPower), !isFirst);
        return this.method;
      }
      if (!supervisor?.excuses(this, error)) this.reject(stepper, error);
    }
  }

  /** A shorter step is not always a better one: its stages may land on a narrow pulse that the longer one passed over. */
  retracts(stepper: Stepper): boolean {
    if (this.workspace.system.supervisor?.toleranceFloor(this)) return false;
    this.norm.forgetTrials();
    const error = this.norm.judge(stepper.hasCoarseError, 0);
    if (!(error > 1) || this.to - this.from < 1e3 * shortestStep(this.request, this.from)) return false;
    this.reject(stepper, error);
    this.rejected++;
    return true;
  }

  retreat(stepper: Stepper): void {
    this.reject(stepper, NaN);
    this.rejected++;
  }

  bounded(size: number): number {
    return Math.max(shortestStep(this.request, this.from), Math.min(size, this.maxStep));
  }

  /** The error of one trial as a multiple of what is allowed, or NaN. A trial that passes is projected. */
  private attempt(stepper: Stepper): number {
    const { workspace, norm } = this;
    const { supervisor } = workspace.system;
    this.size = this.bounded(Math.min(this.size, workspace.system.longestStep?.(this.from) ?? Infinity));
    const finished = workspace.attempt(stepper, this.trialEnd(supervisor?.aim(this) ?? this.size), true);
    if (workspace.changesRegime()) {
      workspace.findSlope();
      supervisor?.begin(this);
      return this.attempt(stepper);
    }
    if (supervisor?.objects(this)) return this.attempt(stepper);
    const floor = supervisor?.toleranceFloor(this) ?? 0;
    const error = finished ? norm.judge(stepper.hasCoarseError, floor) : NaN;
    if (!(error <= 1)) return error;
    if (!workspace.project()) return NaN;
    const correction = norm.ofProjection();
    if (correction > 1) return correction;
    supervisor?.accept(this, error);
    return error;
  }

  private trialEnd(wanted: number): number {
    const { from } = this;
    const stop = this.stops.after(from);
    const size = this.bounded(wanted);
    const reach = Math.min(STRETCH * size, this.maxStep + shortestStep(this.request, from));
    return stop - from <= reach ? stop : from + size;
  }

  private accept(factor: number, wasRejected: boolean): void {
    const { workspace } = this;
    const taken = workspace.to - workspace.from;
    const ideal = taken * factor;
    // Growth counts from the size that was planned, so that a step cut short does not slow the next.
    const limit = Math.max(taken, this.size) * Math.min(wasRejected ? 1 : MAX_GROWTH, workspace.maxGrowth);
    if (STRETCH * taken < this.size && factor > 1) {
      this.size = Math.max(this.size, Math.min(ideal, limit, TREND.most * this.lastIdeal));
    } else {
      this.size = Math.min(this.followingTrend(ideal), limit);
      this.lastIdeal = ideal;
    }
    if (taken > CRAWL.step * Math.abs(workspace.to)) this.crawlFailures = 0;
    workspace.scales.accept();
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
    const { workspace } = this;
    const factor = error > 1 ? Math.max(MAX_SHRINK, idealFactor(error, stepper.errorPower)) : FAILURE_SHRINK;
    if (!(error > 1)) this.crawlFailures++;
    const wasShortest = this.size <= shortestStep(this.request, workspace.from);
    this.size = factor * (workspace.to - workspace.from);
    if (wasShortest || this.crawlFailures > CRAWL.failures) {
      throw workspace.failure(
        stepper,
        true,
        `The step size fell to rounding level at t = ${workspace.from}.`,
      );
    }
  }
}
