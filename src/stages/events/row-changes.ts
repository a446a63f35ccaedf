/** What follows when rows come into force, or go out of it for good. */
import { InputError, RunError } from '../../errors.js';
import { countKept } from '../../linalg/row-space.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime, listed } from '../../mechanics/messages.js';
import type { Device, Instant } from '../../ode/events/instant.js';
import { requireMass } from '../assembly/freedoms.js';
import type { Plant } from '../integrate/plant.js';
import type { MotionRegime, MotionRegimes } from '../integrate/regimes.js';
import { FRICTION_RANK } from './friction-device.js';
import type { ImpactLaw } from './impact-law.js';

/**
 * Puts the state, and with it its derivatives, on the rows that have just become active. It settles last, so that rows
 * which the other devices only try out leave no trace.
 */
export class Engagement implements Device {
  readonly guards = [];
  readonly rank = FRICTION_RANK + 2;
  private met?: { instant: Instant; regime: MotionRegime; jumps: number };

  constructor(
    private readonly engine: Engine,
    private readonly motion: MotionRegimes,
    private readonly law: ImpactLaw,
  ) {}

  settle(instant: Instant): boolean {
    const { all } = this.engine.rows;
    const { current } = this.motion;
    const { regime, jumps } =
      this.met?.instant === instant ? this.met : { regime: instant.arrival as MotionRegime, jumps: 0 };
    // An impact may have thrown a contact off a little, and it has closed again.
    const held = instant.jumps > jumps ? this.engine.rows.permanent(regime.holding) : regime.holding;
    const engaged = all.filter((_, row) => current.mask[row] && !held[row]);
    if (engaged.some(({ level }) => level === 'position')) instant.reset(this.law.placement(current.mask));
    if (engaged.length > 0) instant.reset(this.law.impact(current.mask));
    this.met = { instant, regime: current, jumps: instant.jumps };
    return engaged.length > 0;
  }
}

/** The freedoms that a release leaves must have mass, or in kinematics, drivers. */
export class ReleaseCheck implements Device {
  readonly guards = [];
  readonly rank = 0;
  private checked?: Instant;

  constructor(
    private readonly engine: Engine,
    private readonly plant: Plant,
  ) {}

  settle(instant: Instant): boolean {
    const { engine } = this;
    const { holding, mask } = this.plant.motion.current;
    const before = (instant.arrival as MotionRegime).holding;
    const released = engine.rows.elements(
      engine.rows.permanent(before).map((held, row) => held - (held & holding[row])),
    );
    if (released.length === 0 || this.checked === instant) return false;
    this.checked = instant;
    const cause = `Once ${listed(released)} lets go at ${atTime(instant.t)}`;
    if (!engine.analysis.hasInertia && countKept(mask) < engine.n)
      throw new RunError(
        'singular',
        `${cause}, a freedom has no driver. Use dynamics, or end the run there with analysis.until.`,
        instant.t,
        released,
      );
    try {
      if (engine.analysis.hasInertia) requireMass(engine, instant.y, engine.rows.permanent(holding));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const [{ cause: reason, remedy }] = error.diagnostics;
      throw new RunError('singular', `${cause}: ${reason} ${remedy}`, instant.t, released);
    }
    return false;
  }
}
