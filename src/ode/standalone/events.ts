/** The switches of a user's equation, and its events, which reset the state or stop the run. */
import { RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import { Automaton } from '../events/automaton.js';
import type { Device, Instant } from '../events/instant.js';
import { MapReset } from '../events/map-reset.js';
import { SwitchDevice } from '../events/switch-device.js';
import type { Regime } from '../events/types.js';
import { MapProbe, type Flow } from '../probe.js';
import type { Regimes } from '../system.js';
import type { EventRule, OdeModel, Switching } from './model.js';

/** Events pile up if the time to the next would be below this share of the run. Soon after, rounding would hide them. */
const PILING_UP = 1e-6;

/** Happens each time that its condition comes to hold. The switches inside the condition locate that time. */
class EventDevice implements Device {
  readonly guards = [];
  readonly rank = Infinity;
  readonly isWatcher = true;
  /** When it last happened, the latest first. */
  private times: number[] = [];

  constructor(
    private readonly rule: EventRule,
    private readonly control: number,
    private readonly reset?: MapReset,
  ) {}

  start(branches: Float64Array): void {
    branches[this.control] = 1;
    this.times = [];
  }

  settle(instant: Instant): boolean {
    const holds = Number(this.rule.holds(instant));
    if (instant.isStart) this.times = [instant.t];
    if (holds === instant.branches[this.control]) return false;
    instant.set([this.control, holds]);
    if (holds === 0 || instant.isStart) return true;
    this.checkPace(instant);
    if (this.reset) this.jump(instant, this.reset);
    instant.occurrences.push({ element: this.rule.name, kind: 'event' });
    instant.endsRun ||= this.rule.stops;
    return true;
  }

  private jump(instant: Instant, reset: MapReset): void {
    instant.reset(reset);
    if (instant.host.heap.view(instant.y, reset.count).every(Number.isFinite)) return;
    const cause = `At t = ${instant.t} the reset of the event "${this.rule.name}" gives no finite number.`;
    const remedy = 'Look for a division by zero, or the root or logarithm of a negative number.';
    throw new RunError('not-finite', `${cause} ${remedy}`, instant.t, [this.rule.name]);
  }

  private checkPace({ t, host }: Instant): void {
    this.times = [t, ...this.times.slice(0, 3)];
    const [last, before, earlier] = [0, 1, 2].map((i) => this.times[i] - this.times[i + 1]);
    if (!(last < before && before < earlier && last ** 2 < PILING_UP * host.duration * before)) return;
    const cause = `The event "${this.rule.name}" happens ever faster, and endlessly often by t = ${t}.`;
    throw new RunError('chatter', `${cause} End the run before that, or add an event that stops it.`, t, [
      this.rule.name,
    ]);
  }
}

export class OdeEvents implements Regimes {
  readonly automaton: Automaton;
  current!: Regime;
  warnings: string[] = [];
  private stateScales: readonly number[] = [];

  constructor(model: OdeModel, { branches, located, guards, rules, readsState }: Switching) {
    const { constants, rates, initial } = model;
    const { heap } = constants;
    const [size, stateCount] = [rates.outputCount, initial.values.length];
    const flow: Flow = {
      constants,
      size,
      stateCount,
      rates: (t, y, out) => rates.tangent(t, y, size, out, size, 0),
      magnitudes: (y) => heap.read(y, stateCount).map((x, i) => Math.max(Math.abs(x), this.stateScales[i])),
    };
    const probe = new MapProbe(flow, guards);
    const devices = [
      ...located.map((found, guard) => new SwitchDevice(found, branches.indexOf(found.control), guard)),
      ...rules.map(
        (rule) =>
          new EventDevice(
            rule,
            branches.indexOf(rule.control),
            rule.reset && new MapReset(heap, size, stateCount, rule.reset),
          ),
      ),
    ];
    this.automaton = new Automaton({
      heap,
      size,
      branches,
      devices,
      guardCount: probe.count,
      readsState,
      regimes: this,
      guards: () => probe,
      regimeWith: (values) => ({ branches: values, phase: values.join() }),
      graze: (t, guard) => {
        if (!located[guard].isJump || this.warnings.length > 0) return;
        this.warnings.push(
          `At t = ${t} the solution only grazes a switch: the least change decides whether it is crossed, and no derivative shows that.`,
        );
      },
    });
  }

  begin(t: number, y: Address, duration: number, stateScales: readonly number[]): void {
    [this.stateScales, this.warnings] = [stateScales, []];
    this.use(this.automaton.regimeWith(this.automaton.startingBranches(t, y, duration), t, y));
  }

  use(regime: Regime): void {
    this.current = regime;
    this.automaton.load(regime.branches);
  }

  choose(): Regime {
    return this.current;
  }

  reconsider(): boolean {
    return false;
  }
}
