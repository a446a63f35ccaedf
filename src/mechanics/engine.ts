/** What all analyses of one model share. */
import { tagsOf, type Scalar } from '../expr/graph.js';
import { replacing } from '../expr/substitute.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { Model } from '../model/model.js';
import { ACCELERATION, MULTIPLIER } from '../model/tags.js';
import { Equations, type System } from './equations.js';
import { Rows } from './rows.js';
import { lazy, Workspace } from './workspace.js';

export class Engine extends Workspace {
  readonly rows: Rows;
  readonly equations: Equations;

  /** The derivative of a run's vector: (q, v) → (v, q̈, integrands). Not for statics. */
  readonly rates = lazy((): DifferentiableMap => {
    const isDynamic = this.analysis.hasInertia;
    const system = isDynamic ? this.equations.motion() : this.equations.following();
    const integrands = isDynamic ? this.model.reducers.integrands.items : [];
    return this.compile({ system, outputs: [...this.v, ...this.u, ...integrands] });
  });

  constructor(model: Model) {
    super(model);
    this.constants.set(this.nominal);
    this.rows = new Rows(this);
    this.equations = new Equations(this, this.rows);
  }

  /** Sets the free parameters, and with them the scales of the coordinates, the rows and the masses. */
  useParameters(values: Float64Array): void {
    this.constants.set(values);
    if (!this.scaling.follow(values)) return;
    this.coordinates.forEach(({ kind }, i) => kind === 'length' && (this.scales[i] = this.scaling.length));
    this.rows.rescale();
  }

  /** A map from (q, v, t) to these signals. It solves for accelerations and multipliers only if they are needed. */
  compileSignals(signals: readonly (Scalar | readonly Scalar[])[]): DifferentiableMap {
    const atRest = replacing(this.analysis.hasTime ? 0 : ACCELERATION, () => 0);
    const outputs = signals.map((group) => atRest.all([group].flat()));
    const system = this.systemFor(tagsOf(outputs.flat()));
    return this.compile({ time: undefined, inputs: [...this.state, this.time], system, outputs });
  }

  private systemFor(tags: number): System | undefined {
    if (!(tags & (ACCELERATION | MULTIPLIER))) return undefined;
    const { hasTime, hasInertia } = this.analysis;
    if (!hasTime) return this.equations.balance();
    return hasInertia || tags & MULTIPLIER ? this.equations.motion() : this.equations.following();
  }
}
