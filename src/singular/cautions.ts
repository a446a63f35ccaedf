/** Notices, step by step, what makes a finished run doubtful. */
import { RunError } from '../errors.js';
import type { Address } from '../kernel/heap.js';
import type { Step } from '../ode/system.js';
import type { Engine } from '../mechanics/engine.js';
import { atTime } from '../mechanics/messages.js';
import { reactionWarnings } from './failures.js';
import type { StepRegimes } from './regimes.js';

/** The healths below which rounding may spoil a value or a derivative, and leaves nothing of a derivative. */
const SPOILT = { value: 1e-8, derivative: 1e-6 };
const HOPELESS = 1e-9;
/** The penalty formulation warns of a constraint error above this share of the typical length. */
const PENALTY_ERROR = 1e-4;
/** It also warns once a pivot, and the product of all, fall to this share of their largest. */
const PENALTY_HEALTH = 1e-4;

export class Cautions {
  /** The first times that the run crossed a singular position, and that it evaluated too near one. */
  private crossedAt?: number;
  private spoiltAt?: number;
  /** The largest logarithm of each pivot, then of their product. */
  private readonly records: Float64Array;
  private readonly rates: Address;

  constructor(
    private readonly engine: Engine,
    private readonly regimes?: StepRegimes,
  ) {
    this.records = new Float64Array(engine.equations.isPenalty ? engine.rows.motionCount + 1 : 0);
    this.rates = engine.vector();
  }

  reset(): void {
    this.crossedAt = this.spoiltAt = undefined;
    this.records.fill(-Infinity);
  }

  /** Call once the step's samples have been taken. */
  note(step: Step, directions: number): void {
    if (this.regimes?.isCareful) this.noteCareful(this.regimes, step, directions);
    if (this.records.length > 1) this.notePenalty(step);
  }

  warnings(constraintError: number, doubtfulAt?: number): string[] {
    if (this.engine.equations.isPenalty) return this.penaltyWarnings(constraintError);
    const warnings = reactionWarnings(this.engine, this.crossedAt);
    const spoiltAt = this.spoiltAt ?? doubtfulAt;
    if (spoiltAt === undefined) return warnings;
    const cause = `${tooNear(spoiltAt)}, where rounding may spoil the results.`;
    return [...warnings, `${cause} Confirm them at another tolerance or step size.`];
  }

  /** An adaptive step's own stages keep their distance. Those of a fixed step, or of a side step, may not. */
  private noteCareful(regimes: StepRegimes, { from, to }: Step, directions: number): void {
    if (directions > 0 && regimes.worstStage < HOPELESS) {
      const remedy = 'Change the tolerance, the step size or the duration a little.';
      throw new RunError('singular', `${tooNear(from)}, where it has no usable gradient. ${remedy}`, from);
    }
    if (regimes.worstStage < (directions > 0 ? SPOILT.derivative : SPOILT.value)) this.spoiltAt ??= from;
    const { time, isConfirmed } = regimes.crossing;
    if (isConfirmed && time > from && time <= to) this.crossedAt ??= time;
  }

  private notePenalty({ to, y }: Step): void {
    const { records } = this;
    const map = this.engine.rates();
    map.value(to, y, this.rates);
    const last = records.length - 1;
    const fall = (index: number, size: number): number =>
      size - (records[index] = Math.max(records[index], size));
    let [total, deepest] = [0, 0];
    for (let row = 0; row < last; row++) {
      const size = -Math.log(Math.abs(map.inversePivot(row)));
      deepest = Math.min(deepest, fall(row, size));
      total += size;
    }
    if (Math.max(deepest, fall(last, total)) < Math.log(PENALTY_HEALTH)) this.crossedAt ??= to;
  }

  private penaltyWarnings(error: number): string[] {
    const warnings: string[] = [];
    if (this.crossedAt !== undefined) {
      const cause = `At ${atTime(this.crossedAt)} the motion meets a singular position, where the penalty formulation can turn onto a wrong branch.`;
      warnings.push(`${cause} Do not trust what follows: use the lagrange formulation.`);
    }
    if (error > PENALTY_ERROR * Math.min(1, this.engine.model.mechanism.coordinates.length)) {
      const cause = `The penalty formulation let the constraints open by ${error.toPrecision(2)}.`;
      warnings.push(
        `${cause} Raise analysis.penalty.alpha, tighten the tolerance, or use the lagrange formulation.`,
      );
    }
    return warnings;
  }
}

function tooNear(t: number): string {
  return `Just after ${atTime(t)} the run had to evaluate almost on a singular position`;
}
