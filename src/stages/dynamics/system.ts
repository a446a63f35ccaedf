/** The equations of motion, in the form that the integrators take. */
import type { Address, Heap } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import { ActiveSet } from '../../mechanics/active-set.js';
import type { OdeSystem, Projection } from '../../ode/system.js';
import type { Engine } from '../../mechanics/engine.js';
import { Projector } from '../../mechanics/projector.js';
import type { Bundle } from '../../mechanics/workspace.js';
import { StepRegimes } from '../../singular/regimes.js';

export class MechanicalSystem implements OdeSystem {
  readonly heap: Heap;
  readonly stateCount: number;
  readonly size: number;
  readonly memoSize: number;
  readonly active: ActiveSet;
  /** These are absent without constraints, and in the penalty formulation. */
  readonly projection?: Projection;
  readonly regimes?: StepRegimes;
  private readonly projector?: Projector;
  private readonly map: DifferentiableMap;
  private readonly stage: Bundle;
  private readonly identity: Bundle;
  private readonly columns: Bundle;

  constructor(private readonly engine: Engine) {
    this.heap = engine.heap;
    this.stateCount = 2 * engine.n;
    this.size = engine.size;
    this.active = new ActiveSet(engine.rows);
    this.map = engine.rates();
    this.memoSize = this.map.memoSize;
    [this.stage, this.identity, this.columns] = [engine.bundle(), engine.bundle(), engine.bundle()];
    if (engine.rows.motionCount === 0 || engine.equations.isPenalty) return;

    const projector = (this.projector = new Projector(engine, 'mass', this.active));
    const regimes = (this.regimes = new StepRegimes(engine, this.active, projector));
    this.projection = {
      apply: (t, y, directions) => {
        const hasConverged = projector.apply(t, y, directions);
        if (regimes.isCareful && hasConverged) regimes.noteCarefulStage(t, y);
        regimes.noteProjection(hasConverged ? t : NaN);
        return hasConverged;
      },
      adjoint: (t, y, yBar) => projector.adjoint(t, y, yBar),
    };
  }

  rates(t: number, y: Address, out: Address, directions: number, memo: Address): void {
    const { size } = this;
    const at = this.regimes?.isCareful ? this.projected(t, y, directions) : y;
    this.map.tangent(t, at, size, out, size, directions, memo);
    if (at === y) this.regimes?.noteStage(this.map, memo);
    else this.regimes?.noteCarefulStage(t, at);
  }

  ratesAdjoint(t: number, y: Address, outBar: Address, yBar: Address, memo: Address): void {
    if (!this.regimes?.isCareful) return this.map.adjoint(t, y, outBar, yBar, memo);
    this.map.adjoint(t, this.projected(t, y, 0), outBar, yBar, memo);
    this.projector?.adjoint(t, y, yBar);
  }

  jacobian(t: number, y: Address, out: Float64Array): void {
    const { heap, size, stateCount, engine } = this;
    const [identity, columns] = [this.identity.for(stateCount), this.columns.for(stateCount)];
    heap.clear(identity, (stateCount + 1) * size);
    heap.copy(y, identity, stateCount);
    for (let j = 0; j < stateCount; j++) heap.values[identity + (j + 1) * size + j] = 1;
    engine.constants.withFixedValues(() => {
      const at = this.regimes?.isCareful ? this.projected(t, identity, stateCount) : identity;
      this.map.tangent(t, at, size, columns, size, stateCount);
    });
    const { values } = heap;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < stateCount; j++) out[i * stateCount + j] = values[columns + (j + 1) * size + i];
    }
  }

  /** A projected copy of the bundle, or one of NaN. */
  private projected(t: number, y: Address, directions: number): Address {
    const stage = this.stage.for(directions);
    const count = (directions + 1) * this.size;
    this.heap.copy(y, stage, count);
    if (!this.projector?.apply(t, stage, directions)) this.heap.values.fill(NaN, stage, stage + count);
    return stage;
  }
}
