/**
 * What a switch within a constraint does, as in a driver whose motion has a kink. A jump in speed is an impact, and a
 * jump in position is refused.
 */
import { RunError } from '../../errors.js';
import { dependsOn } from '../../expr/graph.js';
import { Observer } from '../../mechanics/observer.js';
import type { Row } from '../../model/coordinates/coordinates.js';
import { BRANCH } from '../../model/tags.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime, listed } from '../../mechanics/messages.js';
import type { Device, Instant } from '../../ode/events/instant.js';
import type { Plant } from '../integrate/plant.js';
import type { MotionRegime } from '../integrate/regimes.js';
import type { Impacts } from './impacts.js';

/** Switches within constraints come after the others, whose guards an impact could turn back. */
export const CONSTRAINT_RANK = 1;
/** A row or its rate that changes by more than this share of its usual size has jumped. */
const JUMP = 1e-8;

function differ(controls: readonly number[], a: Float64Array, b: Float64Array): boolean {
  return controls.some((control) => a[control] !== b[control]);
}

export class SpeedJumps implements Device {
  readonly guards = [];
  readonly rank = CONSTRAINT_RANK;
  private handled?: { instant: Instant; regime: MotionRegime };
  /** The rate of each row of a driver or a joint. */
  private readonly rates: Observer;

  constructor(
    private readonly controls: readonly number[],
    private readonly engine: Engine,
    private readonly plant: Plant,
    private readonly impacts?: Impacts,
  ) {
    const { coordinates } = engine.model.mechanism;
    const mayJump = (row: Row): boolean =>
      (row.role === 'driver' || row.role === 'joint') && dependsOn(row.value, BRANCH);
    this.rates = new Observer(
      engine,
      engine.rows.motion.flat().map((row) => (mayJump(row) ? coordinates.rateOfRow(row) : 0)),
    );
  }

  start(): void {}

  /** The impact is made even where the speed is continuous, since its derivative by a parameter may jump. */
  settle(instant: Instant): boolean {
    const before =
      this.handled?.instant === instant ? this.handled.regime : (instant.arrival as MotionRegime);
    if (!differ(this.controls, before.branches, instant.branches)) return false;
    this.handled = { instant, regime: this.plant.motion.current };
    const jumping = this.jumpingRows(instant, before);
    const impulses = this.impacts?.strike(instant);
    for (const row of jumping)
      instant.occurrences.push({
        element: this.engine.rows.all[row].element,
        kind: 'impact',
        ...(impulses && { impulse: impulses[row] }),
      });
    return true;
  }

  /** The rows that the velocities of the regime before no longer meet. */
  private jumpingRows({ t, y, host }: Instant, before: MotionRegime): number[] {
    const { heap, rows, flow, n, scales } = this.engine;
    const { motion } = this.plant;
    const { current } = motion;
    motion.use(before);
    const state = this.plant.stateAt(t, y);
    motion.use(current);
    const fastest = flow.magnitudes(state, host.duration)[n] / scales[0];
    const rates = heap.read(this.rates.observe(t, state), rows.motionCount);
    return [...rates.keys()].filter(
      (row) => current.holding[row] && Math.abs(rates[row]) > JUMP * fastest * rows.norms[row],
    );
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

  settle({ t, y, arrival, branches, isStart }: Instant): boolean {
    if (isStart || !differ(this.controls, arrival.branches, branches)) return false;
    const { rows } = this.engine;
    const { motion } = this.plant;
    const { current } = motion;
    const holding = rows.onPositions(current.holding);
    motion.use(arrival as MotionRegime);
    const state = this.plant.stateAt(t, y);
    const before = rows.errors(t, state, holding);
    motion.use(current);
    const jumps = rows.errors(t, state, holding).map((error, row) => error - before[row]);
    if (maxNorm(jumps) <= JUMP * Math.max(1, this.engine.distance(state, this.engine.origin))) return false;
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
