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

const isSame = (a: Mask, b: Mask): boolean => a === b || a.every((kept, row) => kept === b[row]);

export class MotionRegimes<Own extends MotionRegime = MotionRegime> implements Regimes {
  readonly active: ActiveSet;
  /** Absent if the problem has no switches and no events. */
  automaton?: Automaton;
  current!: Own;
  /** False while no row is active, as in free flight. */
  hasRows = false;

  constructor(protected readonly engine: Engine) {
    this.active = new ActiveSet(engine.rows);
  }

  /** Takes up the regime of an assembled state, in which all branches are live. */
  begin(mask: Mask, holding = this.engine.rows.candidates.motion): void {
    const isRedundant = countKept(mask) < countKept(holding);
    const branches = this.automaton ? this.engine.branches.allLive() : NO_BRANCHES;
    this.use({ phase: '', branches, holding, mask, isRedundant, projectsStages: false } as Own);
  }

  use(regime: Own): void {
    if (regime.mask !== this.current?.mask) this.hasRows = regime.mask.includes(1);
    this.current = regime;
    this.active.set(regime.mask);
    this.active.load();
    this.automaton?.load(regime.branches);
  }

  /** A regime like the one in use, with these branches and the rows that they put in force. */
  withBranches(branches: Float64Array, t: number, y: Address): Own {
    const { rows, model } = this.engine;
    const holding = model.mechanism.hasEvents ? rows.holdingWith(branches) : this.current.holding;
    const choice = isSame(holding, this.current.holding)
      ? this.current
      : this.rowsFor(holding, t, this.stateAt(t, y));
    for (const { constraint } of model.mechanism.frictions)
      if (constraint)
        branches[this.engine.branches.indexOf(constraint.holds)] = choice.mask[rows.indexOf(constraint.row)];
    return { ...this.current, ...choice, branches, phase: branches.join() };
  }

  /** The mechanism's state, where the solver's vector is y. */
  protected stateAt(_: number, y: Address): Address {
    return y;
  }

  /** Contacts hold before frictions do, so that friction takes only what is left. Among equals, a row that is active stays so. */
  private rowsFor(holding: Mask, t: number, y: Address): RowChoice {
    const { rows } = this.engine;
    const permanent = rows.permanent(holding);
    const kept = isSame(permanent, rows.permanent(this.current.holding))
      ? rows.permanent(this.current.mask)
      : rows.independent(t, y, permanent);
    const further = ['contact', 'friction'].flatMap((role) =>
      [...holding.keys()]
        .filter((row) => holding[row] && rows.all[row].role === role)
        .sort((a, b) => this.current.mask[b] - this.current.mask[a]),
    );
    const isRedundant = countKept(kept) < countKept(permanent);
    return { holding, mask: rows.extended(t, y, kept, further), isRedundant, projectsStages: false };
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
