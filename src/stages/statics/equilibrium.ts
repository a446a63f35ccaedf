/** The stable equilibrium that a pose settles into, as it would in a thick fluid. */
import { inputError, RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import { formatCount, LIMITS } from '../../limits.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import { combine, normalized } from '../../linalg/span.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { listed } from '../../mechanics/messages.js';
import { bodiesMovedBy } from '../assembly/freedoms.js';
import type { State } from '../stage.js';
import { RestingContacts } from './contacts.js';
import { Neighbourhoods, type Neighbourhood } from './neighbourhood.js';
import { Progress } from './progress.js';
import { Steps } from './steps.js';

// Distances are in coordinates divided by their scales.
const RUNAWAY = 1e9;
/** A Newton step below this ends the search. */
const SETTLED = 1e-12;
/** A pose this near to an unstable equilibrium is pushed off it. */
const POISED = 1e-6;

export class Equilibrium {
  readonly neighbourhoods: Neighbourhoods;
  readonly contacts: RestingContacts;
  /** The pose, at rest. */
  readonly y: Address;
  iterations = 0;
  private readonly steps: Steps;

  constructor(private readonly engine: Engine) {
    this.y = engine.vector();
    this.neighbourhoods = new Neighbourhoods(engine);
    this.contacts = new RestingContacts(engine);
    this.steps = new Steps(engine, this.y, this.neighbourhoods, this.contacts);
  }

  /** It leaves the branches of the contacts frozen. */
  find(start: State): Neighbourhood {
    const { engine, y, steps, contacts } = this;
    this.begin(start);
    const progress = new Progress();
    for (let mask = start.mask, previous = Infinity; ; this.iterations++) {
      const here = this.neighbourhood(mask);
      const { stiffness, force } = here;
      const newton = stiffness.balances(force) ? stiffness.solve(force) : undefined;
      const remaining = newton ? maxNorm(newton) : Infinity;
      const isRounding = newton !== undefined && remaining >= previous && stiffness.isNegligible(force);
      const isNear = isRounding || remaining <= SETTLED * steps.farthest();
      const released = contacts.release(here, isNear);
      const unstable = released ? undefined : stiffness.instability();
      if (newton && isNear && !released && !unstable) return isRounding ? here : this.polished(here, newton);
      const step = released
        ? { mask: released }
        : unstable && (isNear || remaining <= POISED)
          ? steps.nudge(here, unstable.vector)
          : steps.descend(here, unstable ? undefined : newton, unstable?.value ?? 0);
      if (!step || progress.isHopeless() || engine.distance(y, start.y) > RUNAWAY) throw this.failure(here);
      [mask, previous] = step.mask ? [step.mask, Infinity] : [here.mask, remaining];
      if (step.mask) continue;
      progress.add(force, step.move);
      contacts.hasMoved();
      steps.hasGoneRound ||= engine.turning(y, start.y) > 2 * Math.PI;
    }
  }

  private begin(start: State): void {
    const { heap, n, size } = this.engine;
    if (n - countKept(start.mask) > LIMITS.denseFreedoms) {
      const cause = `Statics and modes take at most ${formatCount(LIMITS.denseFreedoms)} freedoms.`;
      throw inputError(['bodies'], cause, 'Use fewer bodies, or let a damped dynamic run come to rest.');
    }
    heap.clear(this.y, size);
    heap.copy(start.y, this.y, n);
    this.iterations = 0;
    this.neighbourhoods.reset();
    this.steps.reset();
    this.contacts.begin(this.y);
  }

  private neighbourhood(mask: Mask): Neighbourhood {
    this.contacts.freeze(mask);
    return this.neighbourhoods.at(this.y, mask);
  }

  /** After the last Newton step, only rounding is left. */
  private polished(here: Neighbourhood, newton: Float64Array): Neighbourhood {
    if (maxNorm(newton) <= Number.EPSILON) return here;
    this.steps.take(here, newton);
    return this.neighbourhood(here.mask);
  }

  private failure({ basis, force }: Neighbourhood): RunError {
    const jumping = this.neighbourhoods.slopes.kinks(this.y);
    if (jumping.length > 0) {
      const cause = `The mechanism stops at a jump in ${listed(jumping)}, and the forces balance on neither side of it.`;
      return new RunError('no-equilibrium', `${cause} Make the jump a steep ramp, or a contact.`, 0, jumping);
    }
    const bodies = bodiesMovedBy(this.engine, this.y, combine(basis, normalized(force), this.engine.n));
    const cause = `There is no equilibrium to settle into: the loads keep ${listed(bodies)} moving.`;
    const remedy = 'Add a spring, a joint or a driver that holds against them, or start nearer to rest.';
    return new RunError('no-equilibrium', `${cause} ${remedy}`, 0, bodies);
  }
}
