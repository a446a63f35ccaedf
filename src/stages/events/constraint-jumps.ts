/**
 * What a switch within a constraint does, as in a driver whose motion has a kink. A jump in speed is an impact, and a
 * jump in position is refused.
 */
import { RunError } from '../../errors.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime, listed } from '../../mechanics/messages.js';
import type { Device, Instant } from '../../ode/events/instant.js';
import type { Plant } from '../integrate/plant.js';
import type { MotionRegime } from '../integrate/regimes.js';
import type { Impacts } from './impacts.js';

/** Switches within constraints come after the others, whose guards an impact could turn back. */
export const CONSTRAINT_RANK = 1;
/** A row that changes by more than this, over its norm, has jumped. */
const POSITION_JUMP = 1e-8;

function differ(controls: readonly number[], a: Float64Array, b: Float64Array): boolean {
  return controls.some((control) => a[control] !== b[control]);
}

export class SpeedJumps implements Device {
  readonly guards = [];
  readonly rank = CONSTRAINT_RANK;
  private handled?: { instant: Instant; branches: Float64Array };

  constructor(
    private readonly controls: readonly number[],
    private readonly impacts: Impacts,
  ) {}

  start(): void {}

  /** The impact is made even where the speed is continuous, since its derivative by a parameter may jump. */
  settle(instant: Instant): boolean {
    const before = this.handled?.instant === instant ? this.handled.branches : instant.arrival.branches;
    if (!differ(this.controls, before, instant.branches)) return false;
    this.handled = { instant, branches: instant.branches };
    this.impacts.strike(instant);
    return true;
  }
}

export class PositionJumps implements Device {
  readonly guards = [];
  readonly rank = CONSTRAINT_RANK;
  readonly isWatcher = true;

  constructor(
    private readonly controls: readonly number[],
    private readonly engine: Engine,
    private readonly plant: Plant,
  ) {}

  start(): void {}

  settle({ t, y, arrival, branches }: Instant): boolean {
    if (t === 0 || !differ(this.controls, arrival.branches, branches)) return false;
    const { rows } = this.engine;
    const { motion } = this.plant;
    const { current } = motion;
    const holding = rows.onPositions(current.holding);
    motion.use(arrival as MotionRegime);
    const state = this.plant.stateAt(t, y);
    const before = rows.errors(t, state, holding);
    motion.use(current);
    const jumps = rows.errors(t, state, holding).map((error, row) => error - before[row]);
    if (maxNorm(jumps) <= POSITION_JUMP * Math.max(1, this.engine.distance(state, this.engine.origin)))
      return false;
    const elements = rows.elements(jumps);
    const cause = `At ${atTime(t)} the position that ${listed(elements)} prescribes jumps, and no body can follow that.`;
    throw new RunError(
      'locked',
      `${cause} Make it continuous, for instance with smoothstep(t, from, to).`,
      t,
      elements,
    );
  }
}
