/** The regime in use during a run: the branches that are frozen, and the rows that are active. */
import type { Address } from '../../kernel/heap.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';
import type { Automaton } from '../../ode/events/automaton.js';
import type { Regime } from '../../ode/events/types.js';
import type { Regimes } from '../../ode/system.js';
import type { RowChoice } from '../../singular/monitor.js';

export interface MotionRegime extends Regime, RowChoice {}

const NO_BRANCHES = new Float64Array(0);

export class MotionRegimes<Own extends MotionRegime = MotionRegime> implements Regimes {
  readonly active: ActiveSet;
  /** Absent if the problem has no switches and no events. */
  automaton?: Automaton;
  current!: Own;

  constructor(protected readonly engine: Engine) {
    this.active = new ActiveSet(engine.rows);
  }

  /** Takes up the regime of an assembled state, in which all branches are live. */
  begin(mask: Mask): void {
    const holding = this.engine.rows.candidates.motion;
    const isRedundant = countKept(mask) < countKept(holding);
    const branches = this.automaton ? this.engine.branches.allLive() : NO_BRANCHES;
    this.use({ phase: '', branches, holding, mask, isRedundant, projectsStages: false } as Own);
  }

  use(regime: Own): void {
    this.current = regime;
    this.active.set(regime.mask);
    this.active.load();
    this.automaton?.load(regime.branches);
  }

  /** A regime like the one in use, with these branches. */
  withBranches(branches: Float64Array, t: number, y: Address): Own;
  withBranches(branches: Float64Array): Own {
    return { ...this.current, branches, phase: branches.join() };
  }

  choose(t: number, y: Address): Own;
  choose(): Own {
    return this.current;
  }

  reconsider(): boolean {
    return false;
  }

  /** Leaves every branch live, for the stages that follow. */
  release(): void {
    this.automaton?.release();
  }
}
