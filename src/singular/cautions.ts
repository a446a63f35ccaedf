/** Notices, step by step, where a singular position makes a dynamic run doubtful. */
import { RunError } from '../errors.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { Engine } from '../mechanics/engine.js';
import { atTime } from '../mechanics/messages.js';
import type { Step } from '../ode/system.js';
import { reactionWarnings } from './failures.js';
import { MassWatch } from './mass-watch.js';
import type { SingularityMonitor } from './monitor.js';
import { PenaltyWatch } from './penalty-watch.js';

/** The conditionings below which rounding may spoil a value or a derivative, and leaves nothing of a derivative. */
const SPOILT = { value: 1e-8, derivative: 1e-6 };
const HOPELESS = 1e-9;

export class Cautions {
  /** The first times that the run crossed a singular position, and that it evaluated too near one. */
  private crossedAt?: number;
  private spoiltAt?: number;
  private readonly penalty?: PenaltyWatch;
  private readonly masses?: MassWatch;

  constructor(
    private readonly engine: Engine,
    private readonly monitor?: SingularityMonitor,
  ) {
    const { isPenalty, masses } = engine.equations;
    if (isPenalty) this.penalty = new PenaltyWatch(engine);
    // A monitor watches the same pivots.
    else if (!monitor && masses.light.size > 0) this.masses = new MassWatch(engine);
  }

  reset(): void {
    this.crossedAt = this.spoiltAt = undefined;
    this.penalty?.reset();
    this.masses?.reset();
  }

  noteStage(t: number, map: DifferentiableMap, memo: Address): void {
    this.masses?.noteStage(t, map, memo);
  }

  /** Call once the step's samples have been taken. */
  note(step: Step, directions: number, projectsStages: boolean): void {
    if (this.monitor && projectsStages) this.noteNearSingular(this.monitor, step, directions);
    this.penalty?.note(step);
    this.masses?.note(step);
  }

  warnings(constraintError: number, doubtfulAt?: number): string[] {
    if (this.penalty) return this.penalty.warnings(constraintError);
    const warnings = [...reactionWarnings(this.engine, this.crossedAt), ...(this.masses?.warnings() ?? [])];
    const spoiltAt = this.spoiltAt ?? doubtfulAt;
    if (spoiltAt === undefined) return warnings;
    const cause = `${tooNear(spoiltAt)}, where rounding may spoil the results.`;
    return [...warnings, `${cause} Confirm them at another tolerance or step size.`];
  }

  /** An adaptive step's own stages keep their distance. Those of a fixed step, or of a side step, may not. */
  private noteNearSingular(
    { worstStage, crossing }: SingularityMonitor,
    { from, to }: Step,
    directions: number,
  ): void {
    if (directions > 0 && worstStage < HOPELESS) {
      const remedy = 'Change the tolerance, the step size or the duration a little.';
      throw new RunError('singular', `${tooNear(from)}, where it has no usable gradient. ${remedy}`, from);
    }
    if (worstStage < (directions > 0 ? SPOILT.derivative : SPOILT.value)) this.spoiltAt ??= from;
    const { time, isConfirmed } = crossing;
    if (isConfirmed && time > from && time <= to) this.crossedAt ??= time;
  }
}

function tooNear(t: number): string {
  return `Just after ${atTime(t)} the run had to evaluate almost on a singular position`;
}
