/** Forward dynamics: the equations of motion, in the form that the integrators take. */
import type { RunError } from '../../errors.js';
import type { Bundle } from '../../kernel/bundle.js';
import type { Address, Heap } from '../../kernel/heap.js';
import type { DifferentiableMap, MapRoutines } from '../../kernel/map-definition.js';
import type { Engine } from '../../mechanics/engine.js';
import type { Observer } from '../../mechanics/observer.js';
import { locked, Watch } from '../../mechanics/watch.js';
import { lazy } from '../../mechanics/workspace.js';
import type { Events } from '../../ode/events/types.js';
import type { IntegrationError, Projection, Regimes, Step } from '../../ode/system.js';
import { Cautions } from '../../singular/cautions.js';
import { brokenCrossing } from '../../singular/failures.js';
import { CrossingSupervisor } from '../../singular/supervisor.js';
import { MotionEvents } from '../events/motion-events.js';
import type { Plant } from '../integrate/plant.js';
import { fewestSteps } from '../integrate/step-limits.js';
import type { RunContext, RunLog, State } from '../stage.js';
import { DynamicRegimes } from './regimes.js';
import { SensitivityGrowth } from './sensitivity-growth.js';
import { toleranceMaker } from './tolerances.js';
import { Tumbling } from './tumbling.js';

const DEFAULT_MAX_STEPS = 1_000_000;
/** A run that fails below this conditioning has met a singular position. */
const LOCKED = 1e-6;

export class Dynamics implements Plant {
  readonly heap: Heap;
  readonly stateCount: number;
  readonly size: number;
  readonly memoSize: number;
  readonly offset = 0;
  readonly motion: DynamicRegimes;
  readonly devices?: MotionEvents;
  /** The solver is spared each of these that the problem has no use for. */
  readonly events?: Events;
  readonly regimes?: Regimes;
  readonly projection?: Projection;
  readonly supervisor?: CrossingSupervisor;
  private readonly map: DifferentiableMap;
  private readonly watch: Watch;
  private readonly cautions: Cautions;
  private readonly growth: SensitivityGrowth;
  private readonly tumbling: Tumbling;
  private warnings: string[] = [];
  private readonly fewestSteps: number;
  private readonly stage: Bundle;
  /** A bundle whose directions are the states' unit vectors. */
  private readonly identity = lazy((): Address => {
    const { heap, size, stateCount } = this;
    const identity = heap.allocate((stateCount + 1) * size);
    for (let j = 0; j < stateCount; j++) heap.values[identity + (j + 1) * size + j] = 1;
    return identity;
  });
  private readonly columns: Bundle;
  private readonly tolerancesFor: ReturnType<typeof toleranceMaker>;

  constructor(private readonly engine: Engine) {
    ({ heap: this.heap, stateCount: this.stateCount, size: this.size } = engine);
    this.map = engine.rates();
    this.memoSize = this.map.memoSize;
    [this.stage, this.columns] = [engine.bundle(), engine.bundle()];
    const motion = (this.motion = new DynamicRegimes(engine));
    const { monitor, projector } = motion;
    this.devices = MotionEvents.of(engine, this);
    this.events = motion.automaton;
    if (monitor || this.events) this.regimes = motion;
    if (monitor) this.supervisor = new CrossingSupervisor(monitor, () => motion.current.projectsStages);
    if (projector) {
      this.projection = {
        apply: (t, y, directions) => {
          if (!motion.hasRows) return true;
          const hasConverged = projector.apply(t, y, directions);
          if (motion.current.projectsStages && hasConverged)
            monitor?.noteProjectedStage(t, y, motion.current);
          monitor?.noteProjection(hasConverged ? t : NaN);
          return hasConverged;
        },
        adjoint: (t, y, yBar) => (motion.hasRows ? projector.adjoint(t, y, yBar) : undefined),
      };
    }
    this.watch = new Watch(engine);
    this.cautions = new Cautions(engine, monitor);
    this.growth = new SensitivityGrowth(engine);
    this.tumbling = new Tumbling(engine);
    this.tolerancesFor = toleranceMaker(engine);
    this.fewestSteps = fewestSteps(engine.model);
  }

  begin(start: State, { settings, from, duration: to, directions }: RunContext): ReturnType<Plant['begin']> {
    const duration = to - from;
    const { integrator, step = 1 } = settings;
    const { tolerance, warnings } = this.tumbling.tighten(settings.tolerance, start.y);
    this.warnings = warnings;
    this.motion.begin(start.mask, start.holding);
    this.motion.monitor?.begin(from, start.y, start.mask);
    this.supervisor?.reset(directions);
    this.watch.reset();
    this.cautions.reset();
    this.growth.reset(from, to);
    this.watch.check(from, start.y, 0, undefined, start.holding);
    const isFixed = integrator === 'rk2' || integrator === 'rk4';
    return {
      start: start.y,
      integrator,
      tolerances: this.tolerancesFor(tolerance, duration),
      maxStep: settings.maxStep ?? (isFixed ? undefined : duration / this.fewestSteps),
      maxSteps: DEFAULT_MAX_STEPS + (isFixed ? duration / step : 0),
    };
  }

  rates(t: number, y: Address, out: Address, directions: number, memo: Address): void {
    const { size, motion } = this;
    const at = motion.current.projectsStages ? this.projected(t, y, directions) : y;
    this.map.tangent(t, at, size, out, size, directions, memo);
    if (at !== y) motion.monitor?.noteProjectedStage(t, at, motion.current);
    else this.noteRates(t, memo);
  }

  routines(): MapRoutines | undefined {
    return this.motion.current.projectsStages ? undefined : this.map.routines;
  }

  noteRates(t: number, memo: Address): void {
    const { monitor, current } = this.motion;
    if (monitor) monitor.noteStage(this.map, memo, current);
    else this.cautions.noteStage(t, this.map, memo);
  }

  ratesAdjoint(t: number, y: Address, outBar: Address, yBar: Address, memo: Address): void {
    if (!this.motion.current.projectsStages) return this.map.adjoint(t, y, outBar, yBar, memo);
    this.map.adjoint(t, this.projected(t, y, 0), outBar, yBar, memo);
    this.motion.projector?.adjoint(t, y, yBar);
  }

  jacobian(t: number, y: Address, out: Float64Array): void {
    const routine = this.routines()?.jacobianRoutine();
    if (!routine) return this.jacobianByColumns(t, y, out);
    const entries = this.columns.for(this.stateCount);
    routine(t, y, entries);
    const { values } = this.heap;
    for (let k = 0; k < out.length; k++) out[k] = values[entries + k];
  }

  private jacobianByColumns(t: number, y: Address, out: Float64Array): void {
    const { heap, size, stateCount, engine } = this;
    const identity = this.identity();
    const columns = this.columns.for(stateCount);
    heap.copy(y, identity, stateCount);
    engine.constants.withFixedValues(() => {
      const at = this.motion.current.projectsStages ? this.projected(t, identity, stateCount) : identity;
      this.map.tangent(t, at, size, columns, size, stateCount);
    });
    const { values } = heap;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < stateCount; j++) out[i * stateCount + j] = values[columns + (j + 1) * size + i];
    }
  }

  probe(observer: Observer): Observer {
    return observer;
  }

  stateAt(_: number, y: Address): Address {
    return y;
  }

  note(step: Step, directions: number): void {
    const { current } = this.motion;
    this.watch.check(
      step.to,
      step.y,
      directions,
      current.isRedundant ? current.mask : undefined,
      current.holding,
    );
    this.cautions.note(step, directions, current.projectsStages);
    if (directions > 0) this.growth.note(step, directions);
  }

  finish({ stats, warnings }: RunLog): void {
    stats.maxConstraintError = this.watch.maxConstraintError;
    warnings.push(...this.cautions.warnings(stats.maxConstraintError, this.supervisor?.doubtfulAt));
    warnings.push(...this.growth.warnings(), ...this.warnings);
  }

  explain(
    { kind, time, state }: IntegrationError,
    directions: number,
    rerun: () => void,
  ): RunError | undefined {
    const { engine, motion } = this;
    const y = this.stage.for(0);
    engine.heap.values.set(state, y);
    const collapse = this.watch.collapse(time, y);
    if (collapse || kind === 'step-limit' || !motion.monitor || motion.monitor.leastAccepted >= LOCKED)
      return collapse;
    if (directions === 0) return locked(engine, time, y, motion.current.mask);
    // What looks like a lock is a crossing without a gradient, if the motion alone goes through.
    const broken = brokenCrossing(engine, time, y, motion.current.mask);
    rerun();
    return broken;
  }

  /** A projected copy of the bundle, or one of NaN. */
  private projected(t: number, y: Address, directions: number): Address {
    const stage = this.stage.for(directions);
    const count = (directions + 1) * this.size;
    this.heap.copy(y, stage, count);
    if (!this.motion.projector?.apply(t, stage, directions)) this.heap.values.fill(NaN, stage, stage + count);
    return stage;
  }
}
