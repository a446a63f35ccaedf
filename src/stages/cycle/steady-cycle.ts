/**
 * The stage of a periodic analysis. It finds the state y with P(y; p) = y, where P is the map over one cycle, and then
 * runs that cycle for the reducers. The fixed point is differentiated implicitly, with A = ∂P/∂y:
 *
 *     tangent:  (I − A) dy = (∂P/∂p) dp
 *     adjoint:  (I − A)ᵀ w = ȳ,   p̄ += (∂P/∂p)ᵀ w
 *
 * So the adjoint sweeps back over the cycle twice: for the reducers, and then for w.
 */
import { RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import { magnitude } from '../../linalg/complex.js';
import { combine, type Vectors } from '../../linalg/span.js';
import type { Engine } from '../../mechanics/engine.js';
import type { CostSeeds } from '../span.js';
import type { Pass, RunContext, Stage, State } from '../stage.js';
import { cycleWarnings, losesPeriod, notRepeating, ONLY_EQUILIBRIUM, timeless } from './failures.js';
import type { LapResult } from './lap.js';
import { LEAD, Seam } from './seam.js';
import { CycleSearch, LEAST_TOLERANCE, ROUGH_TOLERANCE } from './search.js';
import { ROUGHLY } from './shift.js';
import { Shooting, type Shot } from './shooting.js';

/** The times allowed for the first turn, one after another, as multiples of what the guessed speed would take. */
const PATIENCE = [4, 64, 1024];
/** Laws that differ by less than this share from one cycle to the next count as repeating. */
const REPEATING = 1e-6;

/** The fixed point and its derivatives, by one more step of Newton's method on each. */
function steadyState({ point, residual, slopes, monodromy }: Shot): Vectors {
  return [{ point: point.state, residual }, ...slopes].map((part) =>
    combine([part.point, monodromy.solve(part.residual)], [1, 1]),
  );
}

export class SteadyCycle implements Stage {
  private readonly shooting: Shooting;
  private readonly seam: Seam;
  /** Whether the problem gives a period, though nothing in it depends on time. */
  private readonly isTimeless: boolean;

  constructor(private readonly engine: Engine) {
    this.shooting = new Shooting(engine);
    this.seam = new Seam(engine);
    this.isTimeless = engine.model.reducers.cycle === undefined && !this.shooting.repetition.readsTime;
  }

  run(assembled: State, context: RunContext): Pass {
    const { shooting } = this;
    const { settings } = context;
    shooting.begin(assembled, context);
    const first = this.firstShot(assembled, context.duration);
    const search = new CycleSearch(shooting, context, first);
    let shot = this.blamingLaws(first, () => search.find(first));
    if (this.seam.hasMovingJump(steadyState(shot), assembled.mask, shot.period)) {
      shooting.section.moveBack(shot.point.state, LEAD * shot.period);
      shot = search.find(shot);
    }

    const bundle = steadyState(shot);
    const { duration, tolerance } = search.aimNear(shot, settings.tolerance, 1.5);
    const replay = context.replay ?? shot.plan;
    const lap = shooting.lap.run(bundle, assembled.mask, shooting.section.time, {
      ...context,
      duration,
      settings: { ...settings, tolerance },
      replay,
    });
    this.requireRepeating(shot, bundle, lap, Math.max(REPEATING, 100 * settings.tolerance));
    this.report(shot, lap, context);
    return { end: lap.pass.end, adjoint: (yBar, seeds) => this.adjoint(shot, lap, yBar, seeds) };
  }

  private report({ monodromy }: Shot, { period }: LapResult, { settings, log }: RunContext): void {
    log.stats.evaluations += this.shooting.evaluations;
    const multipliers = monodromy.multipliers().map((value) => ({ ...value, magnitude: magnitude(value) }));
    log.cycle = { period: period[0], multipliers };
    log.warnings.push(...cycleWarnings(monodromy, LEAST_TOLERANCE / monodromy.margin, settings.tolerance));
    if (this.isTimeless) log.warnings.push(ONLY_EQUILIBRIUM);
  }

  /** The cycle from the guess. Nothing says how long a turn takes, so the time allowed for it grows. */
  private firstShot({ y, mask }: State, duration: number): Shot {
    const { engine, shooting } = this;
    const origin = {
      state: engine.heap.read(y, engine.stateCount),
      mask,
      holding: engine.rows.candidates.motion,
    };
    const shoot = (time: number): Shot =>
      shooting.shoot(origin, { tolerance: ROUGH_TOLERANCE, duration: time });
    if (duration < Infinity) return shoot(duration);
    const speed = Math.abs(shooting.section.speedAt(origin.state));
    const turn = speed > 1e-9 ? (2 * Math.PI) / speed : 1;
    for (let i = 0; ; i++) {
      try {
        return shoot(PATIENCE[i] * turn);
      } catch (error) {
        if (!(error instanceof RunError && error.kind === 'no-cycle') || i + 1 === PATIENCE.length)
          throw error;
      }
    }
  }

  /** If the search fails and the laws do not fit the cycle, that is the cause to report. */
  private blamingLaws({ places, shift, period }: Shot, find: () => Shot): Shot {
    try {
      return find();
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      if (this.isTimeless) throw timeless();
      const comparison = { places, shift, period: [period], tolerance: ROUGHLY };
      const difference = this.shooting.repetition.difference(comparison);
      throw difference ? notRepeating(this.engine, difference, period) : error;
    }
  }

  private requireRepeating(
    { places, shift }: Shot,
    start: Vectors,
    { end, period }: LapResult,
    tolerance: number,
  ): void {
    const offsetRates = start
      .slice(1)
      .map((change, k) => change.map((entry, i) => (shift.drifting.includes(i) ? end[k + 1][i] - entry : 0)));
    const difference = this.shooting.repetition.difference({ places, shift, period, offsetRates, tolerance });
    if (!difference) return;
    throw difference.isOfGradient
      ? losesPeriod(difference)
      : notRepeating(this.engine, difference, period[0]);
  }

  private adjoint(
    { monodromy, point, shift, next }: Shot,
    lap: LapResult,
    yBar: Address,
    seeds: CostSeeds,
  ): void {
    const { section } = this.shooting;
    const direct = lap.adjoint(this.engine.heap.read(yBar, this.engine.stateCount), seeds);
    const w = monodromy.solveTransposed(direct);
    const endBar = shift.flipped(section.restartedAdjoint(shift.back(lap.end[0]), next.mask, w));
    const through = lap.adjoint(endBar, { ...seeds, samples: [], timeBars: new Map() });
    section.followAdjoint(point, combine([direct, through, w], [1, 1, -1]), yBar);
  }
}
