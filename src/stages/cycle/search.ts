/**
 * Newton's method on P(y) = y. Where a full step fails, pseudo-transient continuation takes over (Kelley and Keyes
 * 1998): the step (I / h + I − A) δ = P(y) − y follows the transient over about h cycles at once, and turns into
 * Newton's as h grows. A step counts as good if the next correction with the same matrix is smaller, which is
 * Deuflhard's natural monotonicity test. The residual itself says little where the damping is light.
 */
import { RunError } from '../../errors.js';
import { combine } from '../../linalg/span.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { RunContext } from '../stage.js';
import { failedOnTheWay, noCycle, notIsolated } from './failures.js';
import type { Aim, Origin, Shooting, Shot } from './shooting.js';

const MOST_STEPS = 80;
/** Where no step helps, plain cycles are run, in bursts that grow up to this length. */
const LONGEST_BURST = 100;
/** The fewest steps of a hasty trial. */
const HASTY_STEPS = 8;
const MOST_REFINEMENTS = 10;
/** The accuracy of the trials that only lead near the cycle. It is a tenth of `NEAR`. */
export const ROUGH_TOLERANCE = 1e-4;
export const LEAST_TOLERANCE = 1e-12;
/** Below this margin, a multiplier cannot be told from 1. */
const SINGULAR = 1e-8;
/** Sizes of Newton's step: from the first on it is sure to converge, and at the second it has. */
const [NEAR, CONVERGED] = [1e-3, 1e-10];
/** The contractions below which a step is taken, and below which the next may be longer. */
const [ACCEPTABLE, GOOD] = [0.75, 0.25];
const MOST_CYCLES = 1e6;
/** A longer step along a closed loop, in radians, could land on another branch of it. */
const LONGEST_TURN = 0.5;

/** The tolerance at which one cycle gives the steady state to this accuracy. */
function toleranceFor(accuracy: number, { monodromy }: Shot): number {
  return Math.max(accuracy * monodromy.margin, Math.min(accuracy, LEAST_TOLERANCE));
}

function moved({ start }: Shot, step: Float64Array): Origin {
  return { ...start, state: combine([start.state, step], [1, 1]) };
}

export class CycleSearch {
  /** The h of the next step, and the length of the next burst of plain cycles. */
  private cycles = Infinity;
  private burst = 1;
  /** Whether trials may take longer steps than a run with loads in time does. */
  private isHasty: boolean;

  constructor(
    private readonly shooting: Shooting,
    private readonly context: RunContext,
    private readonly first: Shot,
  ) {
    this.isHasty = shooting.repetition.readsTime;
  }

  /** A shot whose start is the steady state but for a negligible step, with the derivatives by the parameters. */
  find(from: Shot): Shot {
    try {
      return this.iterate(from);
    } catch (error) {
      if (!(error instanceof RunError) || !this.isHasty) throw error;
      // Long steps may have passed over a brief load.
      [this.isHasty, this.cycles, this.burst] = [false, Infinity, 1];
      return this.iterate(from);
    }
  }

  private iterate(from: Shot): Shot {
    let shot = from;
    for (let i = 0; i < MOST_STEPS && this.burst < LONGEST_BURST; i++) {
      const { monodromy, residual } = shot;
      if (!shot.endsAsItStarts) shot = this.certain(shot.next, shot);
      else if (shot.tolerance > toleranceFor(NEAR, shot)) shot = this.certain(shot.start, shot);
      else if (monodromy.margin < SINGULAR) shot = this.leaveSingular(shot);
      else if (monodromy.size(monodromy.solve(residual)) > NEAR) shot = this.advance(shot);
      else {
        shot = this.refine(shot);
        if (this.hasConverged(shot)) return shot;
        if (shot.endsAsItStarts) shot = this.certain(shot.next, shot);
      }
    }
    throw noCycle(this.shooting.engine, shot);
  }

  /** How to run a cycle near this one. */
  aimNear(shot: Shot, accuracy: number, reach: number): Aim {
    return {
      tolerance: toleranceFor(accuracy, shot),
      duration: Math.min(this.context.duration, reach * shot.period),
      units: shot.monodromy.units,
    };
  }

  /** A multiplier of 1 is final only on a cycle. Elsewhere it may pass, as when a gap has yet to close. */
  private leaveSingular(shot: Shot): Shot {
    const { engine } = this.shooting;
    const { units } = shot.monodromy;
    const growth = maxNorm(units.map((unit, i) => unit / this.first.monodromy.units[i]));
    // A motion that runs away also changes ever less for its size.
    if (shot.monodromy.size(shot.residual) <= 10 * SINGULAR || growth > MOST_CYCLES)
      throw growth > 100 ? noCycle(engine, shot) : notIsolated(engine, shot);
    if (this.cycles === Infinity) this.cycles = 4;
    return this.advance(shot);
  }

  private advance(shot: Shot): Shot {
    const { monodromy } = shot;
    // Over too many cycles at once, a mode that grows would turn the step round, against the transient.
    const growth = Math.max(0, ...monodromy.multipliers().map(({ re, im }) => (im === 0 ? re - 1 : 0)));
    if (this.cycles < Infinity) this.cycles = Math.min(this.cycles, 0.5 / growth, MOST_CYCLES);
    const step = this.shorten(shot, (step) => this.turnOf(step) <= LONGEST_TURN);
    if (!step) return this.wait(shot);
    const trial = this.attempt(moved(shot, step), shot);
    const length = monodromy.size(step);
    if (!(trial instanceof RunError)) {
      const correction = monodromy.solve(combine([trial.residual, step], [1, -1 / this.cycles]), this.cycles);
      const contraction = monodromy.size(correction) / length;
      if (contraction < GOOD) this.cycles *= 4;
      if (contraction < ACCEPTABLE) return trial;
    }
    this.shorten(shot, (shorter) => monodromy.size(shorter) <= 0.4 * length);
    return shot;
  }

  /** Lets the transient run its course for a while. */
  private wait(from: Shot): Shot {
    let shot = from;
    for (let i = 0; i < Math.floor(this.burst); i++) shot = this.certain(shot.next, shot);
    this.burst *= Math.SQRT2;
    this.cycles = 1;
    return shot;
  }

  /** Lowers h until the step is short enough. Undefined if one plain cycle goes further than that. */
  private shorten(
    { monodromy, residual }: Shot,
    isShort: (step: Float64Array) => boolean,
  ): Float64Array | undefined {
    for (; this.cycles >= 0.5; this.cycles = Math.min(this.cycles / 2, 4 / monodromy.margin, MOST_CYCLES)) {
      const step = monodromy.solve(residual, this.cycles);
      if (isShort(step)) return step;
    }
    return undefined;
  }

  private turnOf(step: Float64Array): number {
    const { coordinates, rows } = this.shooting.engine;
    const perUnit = { length: 0, angle: 1, euler: 2 };
    return rows.candidates.motion.includes(1)
      ? maxNorm(coordinates.map(({ kind }, i) => perUnit[kind] * step[i]))
      : 0;
  }

  /**
   * Newton's last steps. The first chooses the steps of the integrator, and the others keep them, so that the map is
   * smooth to rounding and its fixed point has just the derivatives that the tangent and the adjoint give.
   */
  private refine(near: Shot): Shot {
    let [shot, replay] = [near, this.context.replay];
    for (let i = 0, before = Infinity; i < MOST_REFINEMENTS; i++) {
      const aim = this.aimNear(shot, this.context.settings.tolerance, 1.5);
      const step = shot.monodromy.solve(shot.residual);
      shot = this.shooting.shoot(moved(shot, step), { ...aim, replay, withParameters: true });
      const length = this.errorOf(shot);
      if (!shot.endsAsItStarts || !(length > CONVERGED && length < before / 2)) break;
      [before, replay] = [length, this.context.replay ?? shot.plan];
    }
    return shot;
  }

  /** Rounding may stop the steps short of `CONVERGED`, and the tolerance then decides. */
  private hasConverged(shot: Shot): boolean {
    const allowed =
      10 * Math.max(this.context.settings.tolerance, CONVERGED, LEAST_TOLERANCE / shot.monodromy.margin);
    return shot.endsAsItStarts && shot.monodromy.margin >= SINGULAR && this.errorOf(shot) <= allowed;
  }

  private errorOf({ monodromy, residual }: Shot): number {
    return monodromy.size(monodromy.solve(residual));
  }

  private attempt(origin: Origin, from: Shot): Shot | RunError {
    // A wild trial may move far faster than the guess, and is not worth following to its end.
    const maxSteps = 10_000 + 100 * this.first.plan.methods.length;
    const aim = this.aimNear(from, ROUGH_TOLERANCE, 8);
    const maxStep = this.isHasty ? aim.duration / HASTY_STEPS : undefined;
    try {
      return this.shooting.shoot(origin, { ...aim, maxStep, maxSteps });
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      return error;
    }
  }

  /** A shot from a state that the motion itself has reached. If that fails, there is nothing left to try. */
  private certain(origin: Origin, from: Shot): Shot {
    const shot = this.attempt(origin, from);
    if (shot instanceof RunError) throw failedOnTheWay(shot);
    return shot;
  }
}
