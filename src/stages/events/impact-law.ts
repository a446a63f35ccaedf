/**
 * At an impact the velocities jump by the least change u, in the metric of M, that meets the active constraints:
 *
 *     M u + Φqᵀ Λ = 0,     Φ̇⁻ + Φq u = −e Φ̇⁻
 *
 * with the impulses −Λ, and a restitution e that is zero but for the contacts that bounce.
 */
import type { Node, Scalar } from '../../expr/graph.js';
import { mul } from '../../expr/scalar.js';
import type { Address } from '../../kernel/heap.js';
import type { Mask } from '../../linalg/row-space.js';
import { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';
import { lazy } from '../../mechanics/workspace.js';
import type { Row } from '../../model/coordinates/coordinates.js';
import { AUXILIARY } from '../../model/tags.js';
import { MapReset } from '../../ode/events/map-reset.js';
import type { Reset } from '../../ode/events/types.js';
import type { MotionRegime, MotionRegimes } from '../integrate/regimes.js';

/** By row: the impulse along it, its rate afterward, and its value. */
export interface Outcome {
  impulses: Float64Array;
  rates: Float64Array;
  values: Float64Array;
}

export interface Impact extends Reset {
  /** What it would do to the vector y, or with a direction, the derivative of that along it. */
  outcome(
    t: number,
    y: Address,
    directions?: number,
    timeRates?: ArrayLike<number>,
  ): (direction: number) => Outcome;
}

export class ImpactLaw {
  private readonly active: ActiveSet;
  /** For each row, 1 if it bounces. */
  private readonly bounces: Address;
  private readonly velocities: () => MapReset;
  private readonly positions: () => MapReset;
  /** A run records every impact, so consecutive impacts on the same rows share one object. */
  private latest?: { regime: MotionRegime; key: string; impact: Impact };

  constructor(
    private readonly engine: Engine,
    private readonly motion: MotionRegimes,
  ) {
    const { heap, size, n, rows, equations, metric, model } = engine;
    const controls = model.names.graph.variables(rows.motionCount, AUXILIARY);
    const restitutions = new Map<Row | undefined, Scalar>(
      model.mechanism.allContacts.map(({ constraint, restitution }) => [constraint?.row, restitution]),
    );
    const restitutionOf = (row: Row): Scalar =>
      mul(controls[rows.indexOf(row)] as Node, restitutions.get(row) ?? 0);
    this.active = new ActiveSet(rows);
    this.bounces = engine.constants.addControls(controls);
    this.velocities = lazy(
      () => new MapReset(heap, size, 2 * n, this.active.bind(equations.impact(metric, restitutionOf))),
    );
    this.positions = lazy(
      () => new MapReset(heap, size, 2 * n, this.active.bind(equations.settling(metric))),
    );
  }

  /** The impact on these rows, with the branches now in use. */
  impact(mask: Mask, bouncing: readonly number[] = []): Impact {
    const [regime, key] = [this.motion.current, `${mask.join('')} ${bouncing.join()}`];
    if (this.latest?.regime !== regime || this.latest.key !== key)
      this.latest = { regime, key, impact: this.newImpact(mask, bouncing) };
    return this.latest.impact;
  }

  private newImpact(mask: Mask, bouncing: readonly number[]): Impact {
    const { heap, n, rows } = this.engine;
    const prepared = this.preparing(this.velocities, mask, bouncing);
    const count = rows.motionCount;
    return {
      apply: (...args) => prepared().apply(...args),
      adjoint: (...args) => prepared().adjoint(...args),
      outcome: (t, y, directions, timeRates) => {
        const first = prepared().evaluate(t, y, directions, timeRates) + 2 * n;
        return (k) => {
          const [impulses, rates, values] = [0, 1, 2].map((part) =>
            heap.read(first + k * (2 * n + 3 * count) + part * count, count),
          );
          return { impulses, rates, values };
        };
      },
    };
  }

  /** The least change of the positions that meets these rows. */
  placement(mask: Mask): Reset {
    const prepared = this.preparing(this.positions, mask, []);
    return {
      apply: (...args) => prepared().apply(...args),
      adjoint: (...args) => prepared().adjoint(...args),
    };
  }

  private preparing(map: () => MapReset, mask: Mask, bouncing: readonly number[]): () => MapReset {
    const { heap, rows } = this.engine;
    const regime = this.motion.current;
    return () => {
      this.motion.use(regime);
      this.active.set(mask);
      heap.clear(this.bounces, rows.motionCount);
      for (const row of bouncing) heap.values[this.bounces + row] = 1;
      return map();
    };
  }
}
