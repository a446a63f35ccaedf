/** The linear systems of the analyses, and the maps that solve them. */
import type { Scalar } from '../expr/graph.js';
import { add, apply, div, mul, neg, square, sub, sum } from '../expr/scalar.js';
import type { DifferentiableMap, MapDefinition, Term } from '../kernel/map-definition.js';
import type { Row } from '../model/coordinates/coordinates.js';
import { Masses } from './masses.js';
import { Terms, type Softness } from './terms.js';
import type { Rows } from './rows.js';
import { lazy, type Workspace } from './workspace.js';

export type System = NonNullable<MapDefinition['system']>;

/** How a correction is measured: by kinetic energy, or by the coordinates' scales, which needs no masses. */
export type Metric = 'mass' | 'geometry';

export class Equations {
  readonly terms: Terms;
  readonly masses: Masses;
  readonly isPenalty: boolean;

  /** M q̈ + Φqᵀ λ = Q with Φ̈ = 0, or with the penalty's Φ̈ + 2 ξ ω Φ̇ + ω² Φ = λ / α. */
  readonly motion = lazy((): System => {
    const { terms } = this;
    const forces = [...terms.inertia(this.workspace.model.mechanism.gravity), ...terms.loads()];
    if (!this.isPenalty)
      return this.system(forces, this.rows.motion, (row) => this.der(this.rate(row), 1), 'mass');
    const { xi, omega } = this.workspace.model.settings.penalty;
    const gains = [square(omega), mul(2, mul(xi, omega)), 1];
    const residual = (row: Row): Scalar =>
      sum(gains.map((gain, order) => mul(gain, this.der(row.value, order))));
    return this.system(forces, this.rows.motion, residual, (row) => this.penalty(row));
  });

  /** Φ̈ = 0 alone, for a mechanism that its drivers determine. */
  readonly following = lazy(() =>
    this.system(this.terms.geometry(), this.rows.motion, (row) => this.der(this.rate(row), 1), 'geometry'),
  );

  /** Φqᵀ λ = Q as nearly as can be. Then u is the force left over, along the freedoms. */
  readonly balance = lazy((): System => {
    const { terms } = this;
    const forces = [...terms.geometry(), ...terms.weights(), ...terms.loads()];
    return this.system(forces, this.rows.motion, (row) => terms.changeOfRate(row), 'geometry');
  });

  constructor(
    private readonly workspace: Workspace,
    private readonly rows: Rows,
  ) {
    const { model } = workspace;
    this.terms = new Terms(model.mechanism, workspace.scaling.perLengthSquared);
    this.masses = new Masses(model);
    this.isPenalty = model.variant.formulation === 'penalty' && workspace.analysis.hasInertia;
  }

  /** One Newton step of the positions toward these rows: (q, v) → (q + u, v). It needs no mass matrix. */
  positionStep(groups = this.rows.motion): DifferentiableMap {
    return this.workspace.compile(this.placing(groups, 'geometry'));
  }

  /** The same at an event, with the time as an input, since an event's own time has a derivative. */
  settling(metric: Metric): DifferentiableMap {
    const { state, time } = this.workspace;
    return this.workspace.compile({
      time: undefined,
      inputs: [...state, time],
      ...this.placing(this.rows.motion, metric),
    });
  }

  /** The least change of the velocities that gives Φ̇ = 0: (q, v) → (q, v + u). */
  velocityStep(metric: Metric): DifferentiableMap {
    const { q, v, u } = this.workspace;
    const system = this.system(this.measure(metric), this.rows.motion, (row) => this.rateAfter(row), metric);
    return this.workspace.compile({ system, outputs: [...q, ...v.map((x, i) => add(x, u[i]))] });
  }

  /**
   * The same with Φ̇⁺ = −e Φ̇⁻: (q, v, t) → (q, v + u), and then for each row its impulse, its rate afterward and its
   * value. The time is an input, as in `settling`.
   */
  impact(metric: Metric, restitutionOf: (row: Row) => Scalar): DifferentiableMap {
    const { q, v, u, time } = this.workspace;
    const rows = this.rows.motion.flat();
    const residual = (row: Row): Scalar => add(this.rateAfter(row), mul(restitutionOf(row), this.rate(row)));
    const system = this.system(this.measure(metric), this.rows.motion, residual, metric);
    const outputs = [
      ...q,
      ...v.map((x, i) => add(x, u[i])),
      ...rows.map(({ multiplier }) => neg(multiplier)),
      ...rows.map((row) => this.rateAfter(row)),
      ...rows.map(({ value }) => value),
    ];
    return this.workspace.compile({ time: undefined, inputs: [...q, ...v, time], system, outputs });
  }

  /** The least velocities that give Φ̇ = 0 and meet the initial conditions: (q, v) → (q, u). */
  startingVelocities(metric: Metric): DifferentiableMap {
    const { terms, workspace, rows } = this;
    const residual = (row: Row): Scalar => terms.withUnknownVelocities(this.rate(row));
    const base = this.system(this.measure(metric), rows.groupsIn(rows.candidates.motion), residual, metric);
    const given = workspace.model.initial.velocities;
    const softness = (row: Row): Softness => rows.softness(row, 0);
    const conditions = given.map((group) => terms.constraint(group, residual, softness));
    const multipliers = [...base.multipliers, ...given.flat().map(({ multiplier }) => multiplier)];
    const system = { ...base, multipliers, terms: [...base.terms, ...conditions] };
    return workspace.compile({ system, outputs: [...workspace.q, ...workspace.u] });
  }

  private placing(groups: Row[][], metric: Metric): Pick<MapDefinition, 'system' | 'outputs'> {
    const { q, v, u } = this.workspace;
    const residual = ({ value }: Row): Scalar => add(value, this.terms.change(value));
    const onPositions = groups.filter(([{ level }]) => level === 'position');
    return {
      system: this.system(this.measure(metric), onPositions, residual, metric),
      outputs: [...q.map((x, i) => add(x, u[i])), ...v],
    };
  }

  private rate(row: Row): Scalar {
    return this.workspace.model.mechanism.coordinates.rateOfRow(row);
  }

  private rateAfter(row: Row): Scalar {
    return add(this.rate(row), this.terms.changeOfRate(row));
  }

  private measure(metric: Metric): Term[] {
    return metric === 'mass' ? this.terms.mass() : this.terms.geometry();
  }

  private system(
    forces: Term[],
    groups: Row[][],
    residualOf: (row: Row) => Scalar,
    softness: Metric | ((row: Row) => Softness),
  ): System {
    const rigid = (row: Row): Softness =>
      this.rows.softness(
        row,
        softness === 'mass' ? mul(this.masses.behind(row), this.workspace.scaling.inertiaRatio) : 0,
      );
    const softnessOf = typeof softness === 'function' ? softness : rigid;
    const constraints = groups.map((group) => this.terms.constraint(group, residualOf, softnessOf));
    const multipliers = groups.flat().map(({ multiplier }) => multiplier);
    return { coordinates: this.workspace.u, multipliers, terms: [...forces, ...constraints] };
  }

  /** The saddle-point form has the penalty formula's solution, without the rounding that adding α Φqᵀ Φq to M brings. */
  private penalty(row: Row): Softness {
    const { alpha } = this.workspace.model.settings.penalty;
    const norm = row.scale ?? this.rows.norms[this.rows.indexOf(row)];
    const wanted = this.masses.behind(row) / norm ** 2;
    const weight = wanted === 0 ? 0 : apply('min', wanted, mul(0.5, alpha));
    return { weight, compliance: div(1, alpha), coupling: sub(1, div(weight, alpha)) };
  }

  private der(x: Scalar, order: number): Scalar {
    return order === 0 ? x : this.der(this.workspace.model.mechanism.coordinates.der(x), order - 1);
  }
}
