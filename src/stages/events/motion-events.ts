/** The switches and events of a mechanism, through one run. */
import type { RunError } from '../../errors.js';
import { tagsOf } from '../../expr/graph.js';
import type { Address } from '../../kernel/heap.js';
import type { Mask } from '../../linalg/row-space.js';
import type { Engine } from '../../mechanics/engine.js';
import { Observer } from '../../mechanics/observer.js';
import { lazy } from '../../mechanics/workspace.js';
import { BRANCH, SIGNAL, TIME } from '../../model/tags.js';
import { Automaton } from '../../ode/events/automaton.js';
import type { Probe } from '../../ode/probe.js';
import type { IntegrationError, Step, StepPlan } from '../../ode/system.js';
import type { Plant } from '../integrate/plant.js';
import type { RunContext, RunLog } from '../stage.js';
import { Devices } from './devices.js';
import { EventLog } from './event-log.js';
import { SharedLoads } from './shared-loads.js';
import { Troubles } from './troubles.js';

/** The discrete state in which a run begins, with its switches left live. */
export interface Opening {
  mask: Mask;
  branches: Float64Array;
}

export class MotionEvents {
  private readonly automaton: Automaton;
  private readonly devices: Devices;
  private readonly troubles: Troubles;
  private readonly log: EventLog;
  private readonly shared: SharedLoads;

  private constructor(
    private readonly engine: Engine,
    private readonly plant: Plant,
  ) {
    const devices = (this.devices = new Devices(engine, plant));
    const { signals } = devices.guards;
    this.troubles = new Troubles(engine, devices);
    this.log = new EventLog(engine);
    this.shared = new SharedLoads(engine, plant.motion);
    this.automaton = plant.motion.automaton = new Automaton({
      heap: engine.heap,
      branches: engine.branches,
      devices: devices.all,
      size: plant.size,
      guardCount: signals.length,
      readsState: plant.stateCount > 0 && (tagsOf(signals) & SIGNAL & ~(TIME | BRANCH)) !== 0,
      regimes: plant.motion,
      guards: this.probes(),
      regimeWith: (values, t, y) => plant.motion.withBranches(values, t, y),
      leastRate: (guard, duration) => devices.leastRate(guard, duration),
      graze: (t, guard, isPast) => this.troubles.graze(t, guard, isPast),
    });
  }

  /** Undefined if the problem is smooth. */
  static of(engine: Engine, plant: Plant): MotionEvents | undefined {
    const { switching, mechanism } = engine.model;
    const isSmooth = switching.located.length === 0 && !engine.hasTriggers && !mechanism.hasEvents;
    return isSmooth ? undefined : new MotionEvents(engine, plant);
  }

  /** Freezes the branches of the solver's starting vector. */
  begin(y: Address, { from, duration, directions, settings, given }: RunContext): void {
    const { motion } = this.plant;
    this.troubles.reset(directions > 0);
    this.shared.reset();
    this.devices.reset(settings.tolerance);
    const branches = this.automaton.startingBranches(from, y, duration - from);
    for (const [name, { control }] of this.engine.model.mechanism.releases)
      if (given?.released.includes(name)) branches[this.engine.branches.indexOf(control)] = 1;
    motion.use(motion.withBranches(branches, from, y));
  }

  /** Lets the contacts and frictions settle at the start, after `begin`. It leaves y alone. */
  opening(t: number, y: Address): Opening {
    const { heap, scratch, branches: controls } = this.engine;
    heap.copy(y, scratch(), this.plant.size);
    this.automaton.decide(t, scratch());
    const { mask, branches } = this.plant.motion.current;
    const opening = { mask, branches: branches.slice() };
    for (const { control } of this.devices.switches.values())
      opening.branches[controls.indexOf(control)] = NaN;
    return opening;
  }

  note(step: Step): void {
    this.devices.note(step, this.automaton.duration);
    this.shared.note(step);
  }

  finish(plan: StepPlan, log: RunLog): void {
    log.events = this.log.eventsOf(plan);
    this.troubles.noteAbruptChanges(plan);
    log.warnings.push(
      ...this.troubles.warnings,
      ...this.log.warnings(plan, log.events),
      ...this.shared.warnings,
    );
  }

  explain(error: IntegrationError): RunError | undefined {
    return this.troubles.explain(error);
  }

  private probes(): (branches: Float64Array) => Probe {
    const { engine, plant } = this;
    const { signals, occasional } = this.devices.guards;
    const whole = lazy(() => plant.probe(new Observer(engine, signals)));
    const light = lazy(() =>
      plant.probe(
        new Observer(
          engine,
          signals.map((signal, i) => (occasional.has(i) ? 0 : signal)),
        ),
      ),
    );
    const tests = [...occasional.values()];
    return (branches) =>
      tests.length === 0 || tests.some((isNeeded) => isNeeded(branches)) ? whole() : light();
  }
}
