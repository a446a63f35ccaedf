/**
 * The equations of motion, element by element, from the principle of virtual power:
 *
 *     M u − Q + Φqᵀ (λ + ρ r) = 0,     r − ε λ = 0
 *
 * The unknown u is an acceleration, or a correction of positions or velocities, and r is the constraint's residual
 * in u. The term ρ r is zero at the solution; it makes the matrix definite where M is singular.
 */
import { Derivative, pullBack } from '../expr/derivative.js';
import type { Node, Scalar } from '../expr/graph.js';
import { add, mul, neg, sub } from '../expr/scalar.js';
import { replacing, type Substitution } from '../expr/substitute.js';
import { cross, minus, plus, times, vector, ZERO, type Vector } from '../expr/vector.js';
import type { Term } from '../kernel/map-definition.js';
import type { Body } from '../model/elements/bodies.js';
import type { Coordinates, Row } from '../model/coordinates/coordinates.js';
import type { Mechanism } from '../model/mechanism.js';
import { turn } from '../model/coordinates/rotation.js';
import { POSITION, VELOCITY } from '../model/tags.js';

/** The ρ and ε of one row. `coupling` is 1 − ρ ε, which keeps the solution independent of ρ. */
export interface Softness {
  weight: Scalar;
  compliance: Scalar;
  coupling?: Scalar;
}

export class Terms {
  private readonly coordinates: Coordinates;
  private readonly alongUnknowns: Derivative;
  private readonly velocitiesToUnknowns: Substitution;

  constructor(private readonly mechanism: Mechanism) {
    const coordinates = (this.coordinates = mechanism.coordinates);
    this.alongUnknowns = new Derivative(POSITION, (q) => coordinates.of(q).a);
    this.velocitiesToUnknowns = replacing(VELOCITY, (v) => coordinates.of(v).a);
  }

  /** The change of an expression of positions when they move by u. */
  change(x: Scalar): Scalar {
    return this.alongUnknowns.one(x);
  }

  /** An expression of velocities, with u in their place. */
  withUnknownVelocities(x: Scalar): Scalar {
    return this.velocitiesToUnknowns.one(x);
  }

  /** The Newton-Euler equations: m a and I α + ω × I ω. */
  inertia(gravity: Vector): Term[] {
    return this.onBodies((body, velocity, omega) => {
      const { coordinates } = this;
      const gyroscopic = cross(omega, turn(body.inertia, omega));
      const torque = plus(turn(body.inertia, coordinates.derVector(omega)), gyroscopic);
      return [times(body.mass, minus(coordinates.derVector(velocity), gravity)), torque];
    });
  }

  /** M u. */
  mass(): Term[] {
    const unknown = (x: Vector): Vector => vector((i) => this.withUnknownVelocities(x[i]));
    return this.onBodies((body, velocity, omega) => [
      times(body.mass, unknown(velocity)),
      turn(body.inertia, unknown(omega)),
    ]);
  }

  /** A stand-in for M u that needs no masses: each coordinate's change over its scale squared. */
  geometry(factor: Scalar = 1): Term[] {
    return this.coordinates.list.map(({ a, scale }) => new Map([[a, mul(mul(factor, scale ** -2), a)]]));
  }

  weights(): Term[] {
    return this.onBodies((body) => [times(neg(body.mass), this.mechanism.gravity), ZERO]);
  }

  /** −Q of the force elements. */
  loads(): Term[] {
    return this.mechanism.allForces().map(({ loads }) => {
      const rates = loads.map(({ rate }) => rate);
      const efforts = loads.map(({ effort }) => neg(effort));
      return this.generalized(rates, efforts, VELOCITY);
    });
  }

  /** The rows of one element, which are on positions or on velocities as `tag` says. */
  constraint(
    rows: readonly Row[],
    residualOf: (row: Row) => Scalar,
    softnessOf: (row: Row) => Softness,
    tag = POSITION,
  ): Term {
    const parts = rows.map((row) => {
      const { weight, compliance, coupling = 1 } = softnessOf(row);
      const residual = residualOf(row);
      const force = add(mul(coupling, row.multiplier), mul(weight, residual));
      return { force, equation: mul(coupling, sub(residual, mul(compliance, row.multiplier))) };
    });
    const values = rows.map(({ value }) => value);
    const forces = parts.map(({ force }) => force);
    const term = this.generalized(values, forces, tag);
    rows.forEach(({ multiplier }, i) => term.set(multiplier, parts[i].equation));
    return term;
  }

  /** Σ efforts[i] · ∂values[i]/∂x for the positions or velocities x, keyed by their coordinates' unknowns. */
  generalized(values: readonly Scalar[], efforts: readonly Scalar[], tag: number): Map<Node, Scalar> {
    const gradient = pullBack(values, efforts, tag);
    return new Map([...gradient].map(([variable, value]) => [this.coordinates.of(variable).a, value]));
  }

  /** `wrench` gives a force at the centre, and a torque in body axes. */
  private onBodies(wrench: (body: Body, velocity: Vector, omega: Vector) => [Vector, Vector]): Term[] {
    const { mechanism } = this;
    return mechanism.moving.map((body) => {
      const velocity = this.coordinates.derVector(mechanism.center(body));
      const { omega } = mechanism.linkage.layout.pose(body);
      return this.generalized([...velocity, ...omega], wrench(body, velocity, omega).flat(), VELOCITY);
    });
  }
}
