/** What all analyses of one model share. */
import { tagsOf, type Scalar } from '../expr/graph.js';
import { replacing } from '../expr/substitute.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { Model } from '../model/model.js';
import { ACCELERATION, MULTIPLIER } from '../model/tags.js';
import type { Flow } from '../ode/probe.js';
import { Equations, type Metric, type System } from './equations.js';
import { Rows } from './rows.js';
import { lazy, Workspace } from './workspace.js';

export class Engine extends Workspace {
  readonly rows: Rows;
  readonly equations: Equations;

  /** How a correction of the state is measured. */
  readonly metric: Metric;
  /** The rates of the problem's own states, and then the integrands. */
  readonly ownRates: Scalar[];
  /** The positions of the controls that change the constraints. */
  readonly constraintControls: number[];
  /** Whether anything waits for a condition. */
  readonly hasTriggers: boolean;
  readonly flow: Flow;
  /** A vector of zeros, and one for passing use. */
  readonly origin: Address;
  readonly scratch = lazy(() => this.vector());

  /** The derivative of a run's vector: (q, v, …) → (v, q̈, …). Not for statics. */
  readonly rates = lazy(() => this.compileRates(this.ownRates));
  /** (q, v) → q̈, where the drivers determine it. */
  readonly accelerations = lazy(() => this.compile({ system: this.equations.following(), outputs: this.u }));

  constructor(model: Model) {
    super(model);
    this.constants.set(this.nominal);
    this.rows = new Rows(this);
    this.equations = new Equations(this, this.rows);
    this.ownRates = [...model.mechanism.states.rates, ...model.reducers.integrands.items];
    const releases = [...model.mechanism.releases.values()];
    this.hasTriggers = releases.length + model.reducers.latches.length > 0;
    this.metric = this.analysis.hasInertia || tagsOf(this.ownRates) & MULTIPLIER ? 'mass' : 'geometry';
    this.constraintControls = [...model.switching.ofConstraints, ...releases].map(({ control }) =>
      this.branches.indexOf(control),
    );
    this.origin = this.vector();
    // In dynamics the integrator's own map serves, and no other need be compiled.
    const stateRates = lazy(() =>
      this.analysis.hasInertia
        ? this.rates()
        : this.compileRates(this.ownRates.slice(0, this.stateCount - 2 * this.n)),
    );
    this.flow = {
      constants: this.constants,
      stateCount: this.stateCount,
      size: this.size,
      rates: (t, y, out) => stateRates().value(t, y, out),
      magnitudes: (y, duration) => this.magnitudes(y, duration),
    };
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
    return this.compile({ time: undefined, inputs: [...this.wholeState, this.time], system, outputs });
  }

  private compileRates(ownRates: readonly Scalar[]): DifferentiableMap {
    const system = this.systemFor(ACCELERATION | tagsOf(ownRates));
    return this.compile({ inputs: this.wholeState, system, outputs: [...this.v, ...this.u, ...ownRates] });
  }

  /** Velocities mix in every solve, so the rounding error of each goes with the fastest. */
  private magnitudes(y: Address, duration: number): Float64Array {
    const { n, scales } = this;
    const magnitudes = this.heap.read(y, this.stateCount).map(Math.abs);
    let fastest = 1 / duration;
    for (let i = 0; i < n; i++) fastest = Math.max(fastest, magnitudes[n + i] / scales[i]);
    for (let i = 0; i < n; i++) {
      magnitudes[i] = Math.max(magnitudes[i], scales[i]);
      magnitudes[n + i] = fastest * scales[i];
    }
    return magnitudes;
  }

  private systemFor(tags: number): System | undefined {
    if (!(tags & (ACCELERATION | MULTIPLIER))) return undefined;
    const { hasTime, hasInertia } = this.analysis;
    if (!hasTime) return this.equations.balance();
    return hasInertia || tags & MULTIPLIER ? this.equations.motion() : this.equations.following();
  }
}
