/** Puts into the problem's own words what leaves a run with events without a result or a gradient. */
import { RunError, type Path } from '../../errors.js';
import { postorder } from '../../expr/graph.js';
import type { Switch } from '../../expr/switches.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime, listed } from '../../mechanics/messages.js';
import type { IntegrationError, StepPlan } from '../../ode/system.js';
import type { Devices } from './devices.js';

/** The derivative of a smooth function that changes within this share of the run is lost in rounding. */
const ABRUPT = 1e-7;

const elementsAt = (path: Path): string[] => (path.length > 0 ? [String(path[1] ?? path[0])] : []);

export class Troubles {
  warnings: string[] = [];
  /** The switches whose time a result or a release depends on. */
  private readonly timed: Set<Switch>;
  private hasGradient = false;

  constructor(
    private readonly engine: Engine,
    private readonly devices: Devices,
  ) {
    const { names, reducers, mechanism } = engine.model;
    const triggers = [...reducers.latches, ...mechanism.releases.values()];
    this.timed = new Set(names.switches.within(triggers.map(({ condition }) => condition)));
  }

  reset(hasGradient: boolean): void {
    [this.hasGradient, this.warnings] = [hasGradient, []];
    this.engine.slip.jamming.clear();
  }

  /** A guard turns round within the tolerance of its edge. Only where something would jump there does that matter. */
  graze(t: number, guard: number, isPast: boolean): void {
    const found = this.devices.switches.get(guard);
    const contact = this.devices.impacts?.contacts.find(({ gap }) => gap === guard)?.contact;
    const isTimed = found !== undefined && this.timed.has(found);
    if (!isTimed && !(this.hasGradient && (contact || found?.isJump))) return;
    const path = contact ? ['contacts', contact.name] : this.placeOf(found);
    const cause = `At ${atTime(t)} the motion only grazes ${contact ? `"${contact.name}"` : `a switch in ${path.join('.')}`}`;
    const remedy = `Change the design${contact ? '' : ' or the condition'} a little.`;
    if (isTimed && isPast && this.hasGradient)
      throw new RunError('singular', `${cause}, so there is no gradient. ${remedy}`, t, elementsAt(path));
    const doubt = `the least change decides whether it is ${contact ? 'struck' : 'crossed'}, and no gradient shows that`;
    if (this.warnings.length === 0) this.warnings.push(`${cause}: ${doubt}. ${remedy}`);
  }

  /** Warns of an exp, tanh or atan that passes from one of its landmarks to the next in next to no time. */
  noteAbruptChanges({ times, events }: StepPlan): void {
    const { branches, model } = this.engine;
    const shortest = ABRUPT * (times[times.length - 1] - times[0]);
    for (const found of this.hasGradient ? model.switching.landmarks : []) {
      const control = branches.indexOf(found.control);
      let entered = -Infinity;
      for (const [position, transitions] of events ?? []) {
        const [from, to] = [transitions[0]?.before, transitions.at(-1)?.after].map(
          (it) => it?.branches[control] ?? 0,
        );
        if (from === to) continue;
        if (from === 0 ? times[position] - entered < shortest : to !== 0) {
          const cause = `At ${atTime(times[position])}, ${this.placeOf(found).join('.') || 'an integrand'} changes so abruptly that the gradient may be wrong.`;
          return void this.warnings.push(`${cause} Write a jump with sign or if, whose gradient is exact.`);
        }
        entered = times[position];
      }
    }
  }

  explain({ kind, time, guard = -1 }: IntegrationError): RunError | undefined {
    const { jamming } = this.engine.slip;
    if (jamming.size > 0) return jam(time, [...jamming]);
    if (kind !== 'chatter') return undefined;
    const element = this.devices.elements.get(guard);
    const path = element ? [] : this.placeOf(this.devices.switches.get(guard));
    const loaded = this.engine.slip.implicit.map(({ name }) => name);
    // A friction that reads a load can make every state of the contacts and of its own switches contradict itself.
    if (element ? loaded.length > 0 : loaded.includes(String(path[1])))
      return jam(time, element ? loaded : elementsAt(path));
    if (element) {
      const cause = `From ${atTime(time)} on, "${element}" chatters: it changes its state endlessly.`;
      return new RunError('chatter', `${cause} Give it some clearance, or a restitution of 0.`, time, [
        element,
      ]);
    }
    const cause = `From ${atTime(time)} on, ${path.join('.') || 'the motion'} chatters: it is pushed back to a switch from both sides, and crosses it endlessly.`;
    const remedy =
      path[0] === 'contacts'
        ? 'To rest in a corner, make each of its sides a contact of its own.'
        : 'For dry friction, use a force of type friction, which sticks. Otherwise give the switch a width, as with clamp(x / width, -1, 1).';
    return new RunError('chatter', `${cause} ${remedy}`, time, elementsAt(path));
  }

  /** The field that a switch comes from: a law of the motion if any, since an output may only pass it on. */
  private placeOf(found: Switch | undefined): Path {
    const { fields } = this.engine.model.reader;
    const node = found && this.engine.model.switching.landmarks.has(found) ? found.argument : found?.control;
    const users = fields.filter(({ value }) => postorder([value]).some((part) => part === node));
    return (users.find(({ path }) => path[0] !== 'outputs') ?? users[0])?.path ?? [];
  }
}

function jam(t: number, frictions: string[]): RunError {
  const cause = `At ${atTime(t)} the friction of ${listed(frictions)} jams the mechanism: it raises the load that it grows with, and no motion of rigid bodies fits.`;
  return new RunError(
    'contact',
    `${cause} Lower the friction, or change the angle at which it is loaded.`,
    t,
    frictions,
  );
}
