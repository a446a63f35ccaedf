/** The events of a finished run, in the terms of its problem. */
import { variablesIn, type Node } from '../../expr/graph.js';
import { neg } from '../../expr/scalar.js';
import type { Model } from '../../model/model.js';
import { BEGINNING, END } from '../../model/objective/times.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime } from '../../mechanics/messages.js';
import { ACCELERATION, MULTIPLIER } from '../../model/tags.js';
import type { StepPlan } from '../../ode/system.js';
import { SAME_INSTANT } from '../reduce/clocks.js';
import type { MotionEvent } from '../stage.js';

/** A control whose change is an event: of one kind when it is set, and of another when it is cleared. */
interface Flag {
  element: string;
  control: number;
  kinds: [cleared: MotionEvent['kind'] | undefined, set: MotionEvent['kind']];
}

function flagsOf({ model, branches }: Engine): Flag[] {
  const { allContacts, frictions, releases } = model.mechanism;
  const flag = (element: string, control: Node | undefined, kinds: Flag['kinds']): Flag[] =>
    control ? [{ element, control: branches.indexOf(control), kinds }] : [];
  return [
    ...[...releases].flatMap(([name, { control }]) => flag(name, control, [undefined, 'release'])),
    ...allContacts.flatMap(({ name, constraint }) => flag(name, constraint?.control, ['lift-off', 'close'])),
    ...frictions.flatMap(({ name, constraint }) => flag(name, constraint?.stuck, ['slip', 'stick'])),
  ];
}

/**
 * Whether a reducer over the whole run reads something that has an impulse at an impact. Friction has none, and the
 * trough of a contact's force is not changed by one.
 */
function readsLoadsThroughout({ reducers, mechanism }: Model): boolean {
  const { list, signals, integrands } = reducers;
  const spared = new Set(
    mechanism.frictions.flatMap(({ slip, constraint }) => [slip, constraint?.row.multiplier]),
  );
  const troughs = new Set(mechanism.allContacts.map(({ force }) => neg(force)));
  const windowed = new Set(
    list.flatMap((reducer) =>
      reducer.kind === 'integral' && reducer.time !== END ? [reducer.integrand] : [],
    ),
  );
  const peaks = list.flatMap((reducer) =>
    reducer.kind === 'peak' && reducer.from === BEGINNING && reducer.to === END
      ? [signals.items[reducer.signal]]
      : [],
  );
  const read = [
    ...integrands.items.filter((_, i) => !windowed.has(i)),
    ...peaks.filter((signal) => !troughs.has(signal)),
  ];
  return variablesIn(read, ACCELERATION | MULTIPLIER).some((variable) => !spared.has(variable));
}

export class EventLog {
  private readonly flags: Flag[];
  private readonly readsLoads: boolean;

  constructor(private readonly engine: Engine) {
    this.flags = flagsOf(engine);
    this.readsLoads = readsLoadsThroughout(engine.model);
  }

  /** The state in which contacts and frictions begin is no event. */
  eventsOf({ times, events }: StepPlan): MotionEvent[] {
    const slack = SAME_INSTANT * Math.max(Math.abs(times[0]), Math.abs(times[times.length - 1]));
    return [...(events ?? [])].flatMap(([position, transitions]) => {
      if (transitions.length === 0) return [];
      // An impact at the start ends a step of no length.
      const time = times[position] - times[0] <= slack ? times[0] : times[position];
      const [before, after] = [
        transitions[0].before.branches,
        transitions[transitions.length - 1].after.branches,
      ];
      const changes = this.flags.flatMap(({ element, control, kinds }) => {
        const kind = kinds[after[control]];
        return kind && before[control] !== after[control] && (position > 0 || kind === 'release')
          ? [{ time, element, kind }]
          : [];
      });
      const impacts = transitions.flatMap(({ occurrences }) =>
        occurrences.map((occurrence) => ({ time, ...occurrence }) as MotionEvent),
      );
      return [...impacts, ...changes];
    });
  }

  warnings(plan: StepPlan, events: readonly MotionEvent[]): string[] {
    return [...this.unfinished(plan), ...this.hiddenImpulses(plan, events)];
  }

  private unfinished({ times, events }: StepPlan): string[] {
    const { until } = this.engine.model.spec.analysis;
    if (!until || events?.get(times.length - 1)?.some(({ endsRun }) => endsRun)) return [];
    const cause = `analysis.until: The run ended at ${atTime(times[times.length - 1])}, before ${until} held.`;
    return [`${cause} Lengthen analysis.duration if it should get there.`];
  }

  /** An impact is a force without bound, for no time. One that ends the run lies outside it. */
  private hiddenImpulses({ times }: StepPlan, events: readonly MotionEvent[]): string[] {
    const jump =
      this.readsLoads && events.find(({ kind, time }) => kind === 'impact' && time < times[times.length - 1]);
    if (!jump) return [];
    const cause = `The speed of "${jump.element}" jumps at ${atTime(jump.time)}, which takes an impulse. Peaks and integrals of forces and accelerations leave that out.`;
    return [
      `${cause} If they should count it, smooth the motion or use a stiff spring; if not, give them a window.`,
    ];
  }
}
