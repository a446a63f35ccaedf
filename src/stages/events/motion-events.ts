/** The switches and events of a mechanism: it builds their devices, and words what they find. */
import { RunError, type Path } from '../../errors.js';
import { tagsOf, variablesIn, type Node } from '../../expr/graph.js';
import { BRANCH, type Switch } from '../../expr/switches.js';
import type { Address } from '../../kernel/heap.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime } from '../../mechanics/messages.js';
import { Observer } from '../../mechanics/observer.js';
import { lazy } from '../../mechanics/workspace.js';
import { SIGNAL, TIME } from '../../model/tags.js';
import { Automaton } from '../../ode/events/automaton.js';
import type { Device } from '../../ode/events/instant.js';
import { SwitchDevice } from '../../ode/events/switch-device.js';
import { TriggerDevice } from '../../ode/events/trigger-device.js';
import type { Probe } from '../../ode/probe.js';
import type { IntegrationError, StepPlan } from '../../ode/system.js';
import type { Plant } from '../integrate/plant.js';
import type { RunContext, RunLog } from '../stage.js';
import { CONSTRAINT_RANK, PositionJumps, SpeedJumps } from './constraint-jumps.js';
import { GuardList } from './guard-list.js';
import { Impacts } from './impacts.js';

export class MotionEvents {
  private readonly automaton: Automaton;
  private readonly guards = new GuardList();
  /** The switch behind each guard that has one, and those whose time a result depends on. */
  private readonly switches = new Map<number, Switch>();
  private readonly timed: Set<Switch>;
  private hasGradient = false;
  private warnings: string[] = [];

  private constructor(
    private readonly engine: Engine,
    private readonly plant: Plant,
  ) {
    const { model, heap, branches } = engine;
    this.timed = new Set(
      model.names.switches.within(model.reducers.latches.map(({ condition }) => condition)),
    );
    const devices = [...this.switchDevices(), ...this.constraintDevices(), ...this.triggerDevices()];
    this.automaton = plant.motion.automaton = new Automaton({
      heap,
      branches,
      devices,
      size: plant.size,
      guardCount: this.guards.signals.length,
      readsState: plant.stateCount > 0 && (tagsOf(this.guards.signals) & SIGNAL & ~(TIME | BRANCH)) !== 0,
      regimes: plant.motion,
      guards: this.probes(),
      regimeWith: (values, t, y) => plant.motion.withBranches(values, t, y),
      graze: (t, guard, isPast) => this.graze(t, guard, isPast),
    });
  }

  /** Undefined if the problem is smooth. */
  static of(engine: Engine, plant: Plant): MotionEvents | undefined {
    const { switching, reducers } = engine.model;
    return switching.located.length + reducers.latches.length > 0
      ? new MotionEvents(engine, plant)
      : undefined;
  }

  /** Freezes the branches of the solver's starting vector. */
  begin(y: Address, { duration, directions }: RunContext): void {
    const { motion } = this.plant;
    this.hasGradient = directions > 0;
    this.warnings = [];
    motion.use(motion.withBranches(this.automaton.startingBranches(0, y, duration), 0, y));
  }

  finish(_: StepPlan, log: RunLog): void {
    log.warnings.push(...this.warnings);
  }

  explain({ kind, time, guard }: IntegrationError): RunError | undefined {
    if (kind !== 'chatter') return undefined;
    const path = this.placeOf(this.switches.get(guard ?? -1)?.control);
    const cause = `From ${atTime(time)} on, ${path.join('.') || 'the motion'} chatters: it is pushed back to a switch from both sides, and crosses it endlessly.`;
    const remedy =
      'For dry friction, use a force of type friction, which sticks. Otherwise give the switch a width, as with clamp(x / width, -1, 1).';
    return new RunError(
      'chatter',
      `${cause} ${remedy}`,
      time,
      path.length > 0 ? [String(path[1] ?? path[0])] : [],
    );
  }

  private switchDevices(): Device[] {
    const { located, ofConstraints } = this.engine.model.switching;
    return located.map((found) => {
      const guard = this.guards.add(found.argument);
      this.switches.set(guard, found);
      const rank = ofConstraints.has(found) ? CONSTRAINT_RANK : 0;
      return new SwitchDevice(found, this.engine.branches.indexOf(found.control), guard, rank);
    });
  }

  private constraintDevices(): Device[] {
    const { engine, plant } = this;
    const controls = [...engine.model.switching.ofConstraints].map(({ control }) =>
      engine.branches.indexOf(control),
    );
    if (controls.length === 0) return [];
    return [new SpeedJumps(controls, new Impacts(engine, plant)), new PositionJumps(controls, engine, plant)];
  }

  private triggerDevices(): Device[] {
    const { model, branches } = this.engine;
    return model.reducers.latches.map(
      (latch) =>
        new TriggerDevice(
          branches.indexOf(latch.control),
          this.guards.add(latch.condition),
          latch === model.reducers.until,
        ),
    );
  }

  private probes(): (branches: Float64Array) => Probe {
    const { engine, plant } = this;
    const { signals, occasional } = this.guards;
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

  private graze(t: number, guard: number, isPast: boolean): void {
    const found = this.switches.get(guard);
    const isTimed = found !== undefined && this.timed.has(found);
    if (!found || !(isTimed || (found.isJump && this.hasGradient))) return;
    const path = this.placeOf(found.control);
    const cause = `At ${atTime(t)} the motion only grazes a switch in ${path.join('.')}`;
    const remedy = 'Change the design or the condition a little.';
    if (isTimed && isPast && this.hasGradient)
      throw new RunError('singular', `${cause}, so there is no gradient. ${remedy}`, t, [
        String(path[1] ?? path[0]),
      ]);
    if (this.warnings.length === 0)
      this.warnings.push(
        `${cause}: the least change decides whether it is crossed, and no gradient shows that. ${remedy}`,
      );
  }

  /** The field that a control comes from: a law of the motion if any, since an output may only pass it on. */
  private placeOf(control: Node | undefined): Path {
    const { fields } = this.engine.model.reader;
    const users = fields.filter(({ value }) => control && variablesIn([value], BRANCH).includes(control));
    return (users.find(({ path }) => path[0] !== 'outputs') ?? users[0])?.path ?? [];
  }
}
