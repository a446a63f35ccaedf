/** At an impact the velocities jump by the least change, in the metric of M, that meets the constraints. */
import { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';
import type { Instant } from '../../ode/events/instant.js';
import { MapReset } from '../../ode/events/map-reset.js';
import type { Plant } from '../integrate/plant.js';

export class Impacts {
  private readonly active: ActiveSet;
  private readonly map?: MapReset;

  constructor(
    engine: Engine,
    private readonly plant: Plant,
  ) {
    this.active = new ActiveSet(engine.rows);
    // Where drivers determine the velocities, they follow by themselves.
    if (plant.offset > 0) return;
    this.map = new MapReset(
      engine.heap,
      engine.size,
      2 * engine.n,
      this.active.bind(engine.equations.impact(engine.metric)),
    );
  }

  strike(instant: Instant): void {
    const { map, active } = this;
    const { motion } = this.plant;
    const regime = motion.current;
    const prepared = (): MapReset => {
      motion.use(regime);
      active.set(regime.mask);
      return map as MapReset;
    };
    if (map)
      instant.reset({
        apply: (...args) => prepared().apply(...args),
        adjoint: (...args) => prepared().adjoint(...args),
      });
  }
}
