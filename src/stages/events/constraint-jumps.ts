/**
 * What a switch within a constraint does, as in a driver whose motion has a kink. A jump in speed is an impact, and a
 * jump in position is refused.
 */
import { RunError } from '../../errors.js';
import { dependsOn, type Scalar } from '../../expr/graph.js';
import type { Address } from '../../kernel/heap.js';
import { Observer } from '../../mechanics/observer.js';
import type { Row } from '../../model/coordinates/coordinates.js';
import { BRANCH } from '../../model/tags.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime, listed } from '../../mechanics/messages.js';
import type { Device, Instant } from '../../ode/events/instant.js';
import type { Regime } from '../../ode/events/types.js';
import type { Plant } from '../integrate/plant.js';
import type { MotionRegime } from '../integrate/regimes.js';
import type { Impacts } from './impacts.js';

/** Switches within constraints come after the others, whose guards an impact could turn back. */
export const CONSTRAINT_RANK = 1;
/** A row or its rate that changes by more than this share of its usual size has jumped. */
const JUMP = 1e-8;

export function constraintJumps(engine: Engine, plant: Plant, impacts?: Impacts): Device[] {
  const jumps = new ConstraintJumps(engine, plant, impacts);
  const common = { guards: [], rank: CONSTRAINT_RANK };
  return [
    { ...common, settle: (instant) => jumps.strike(instant) },
    // Positions are compared only once all switches have settled, since two of them may cancel each other's jump.
    { ...common, isWatcher: true, settle: (instant) => jumps.requireContinuous(instant) },
  ];
}

class ConstraintJumps {
  private readonly controls: number[];
  /** The rate of each row of a driver or a joint. */
  private readonly rates: Observer;
  private handled?: { instant: Instant; regime: Regime };

  constructor(
    private readonly engine: Engine,
    private readonly plant: Plant,
    private readonly impacts?: Impacts,
  ) {
    const { mechanism, switching } = engine.model;
    this.controls = [...switching.ofConstraints].map(({ control }) => engine.branches.indexOf(control));
    const rateOf = (row: Row): Scalar =>
      (row.role === 'driver' || row.role === 'joint') && dependsOn(row.value, BRANCH)
        ? mechanism.coordinates.rateOfRow(row)
        : 0;
    this.rates = new Observer(engine, engine.rows.motion.flat().map(rateOf));
  }

  /** The impact is made even where the speed is continuous, since its derivative by a parameter may jump. */
  strike(instant: Instant): boolean {
    const before = this.handled?.instant === instant ? this.handled.regime : instant.arrival;
    if (!this.hasSwitched(before, instant)) return false;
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

  /** Contacts are left out: a gap that jumps either opens its contact or breaks it. */
  requireContinuous(instant: Instant): false {
    const { t, arrival } = instant;
    if (!this.hasSwitched(arrival, instant)) return false;
    const { engine } = this;
    const { rows } = engine;
    const holding = rows.onPositions(rows.permanent(this.plant.motion.current.holding));
    const [state, before] = this.inRegime(arrival, instant, (y) => [y, rows.errors(t, y, holding)] as const);
    const jumps = rows.errors(t, state, holding).map((error, row) => error - before[row]);
    if (maxNorm(jumps) <= JUMP * Math.max(1, engine.distance(state, engine.origin))) return false;
    const elements = rows.elements(jumps);
    const cause = `At ${atTime(t)} the position that ${listed(elements)} prescribes jumps, and no body can follow that.`;
    const remedy = 'Make it continuous, for instance with smoothstep(t, from, to).';
    throw new RunError('locked', `${cause} ${remedy}`, t, elements);
  }

  private hasSwitched(before: Regime, { branches }: Instant): boolean {
    return this.controls.some((control) => before.branches[control] !== branches[control]);
  }

  /** The rows that the velocities of the regime before no longer meet. */
  private jumpingRows(instant: Instant, before: Regime): number[] {
    const { heap, rows, flow, n, scales } = this.engine;
    const { holding } = this.plant.motion.current;
    const state = this.inRegime(before, instant, (y) => y);
    const fastest = flow.magnitudes(state, instant.host.duration)[n] / scales[0];
    const rates = heap.read(this.rates.observe(instant.t, state), rows.motionCount);
    return [...rates.keys()].filter(
      (row) => holding[row] && Math.abs(rates[row]) > JUMP * fastest * rows.norms[row],
    );
  }

  /** Reads the mechanism's state with another regime in use. In kinematics the state itself depends on the regime. */
  private inRegime<T>(regime: Regime, { t, y }: Instant, read: (state: Address) => T): T {
    const { motion } = this.plant;
    const { current } = motion;
    motion.use(regime as MotionRegime);
    const result = read(this.plant.stateAt(t, y));
    motion.use(current);
    return result;
  }
}
