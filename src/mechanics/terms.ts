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
import { substituted, type Term } from '../kernel/map-definition.js';
import type { Body } from '../model/elements/bodies.js';
import type { Load } from '../model/elements/force-law.js';
import type { Coordinates, Row } from '../model/coordinates/coordinates.js';
import type { Wrench } from '../model/coordinates/spatial-algebra.js';
import type { Tree } from '../model/coordinates/tree.js';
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
  private readonly alongVelocities: Derivative;
  private readonly velocitiesToUnknowns: Substitution;
  private massTerms?: Term[];

  /** See `Scaling` for `perLengthSquared`. */
  constructor(
    private readonly mechanism: Mechanism,
    private readonly perLengthSquared: Scalar,
  ) {
    const coordinates = (this.coordinates = mechanism.coordinates);
    this.alongUnknowns = new Derivative(POSITION, (q) => coordinates.of(q).a);
    this.alongVelocities = new Derivative(VELOCITY, (v) => coordinates.of(v).a);
    this.velocitiesToUnknowns = replacing(VELOCITY, (v) => coordinates.of(v).a);
  }

  /** The change of an expression of positions when they move by u. */
  change(x: Scalar): Scalar {
    return this.alongUnknowns.one(x);
  }

  /** The change of a row's rate when the velocities change by u. */
  changeOfRate({ level, value }: Row): Scalar {
    return (level === 'velocity' ? this.alongVelocities : this.alongUnknowns).one(value);
  }

  /** An expression of velocities, with u in their place. */
  withUnknownVelocities(x: Scalar): Scalar {
    return this.velocitiesToUnknowns.one(x);
  }

  /** M u, with the forces of velocities and of gravity. */
  inertia(gravity: Vector): Term[] {
    const { coordinates } = this;
    const bodies = this.ofBodies(
      (tree) => tree.generalizedForces(gravity),
      ({ mass, inertia }, velocity, omega) => ({
        force: times(mass, minus(coordinates.derVector(velocity), gravity)),
        torque: plus(turn(inertia, coordinates.derVector(omega)), cross(omega, turn(inertia, omega))),
      }),
    );
    return [...bodies, ...this.rotors()];
  }

  /** M u. */
  mass(): Term[] {
    return (this.massTerms ??= this.buildMass());
  }

  /** A stand-in for M u that needs no masses: each coordinate's change over its scale squared. */
  geometry(factor: Scalar = 1): Term[] {
    return this.coordinates.list.map(({ a, kind, scale }) => {
      const weight = mul(scale ** -2, kind === 'length' ? this.perLengthSquared : 1);
      return new Map([[a, mul(mul(factor, weight), a)]]);
    });
  }

  /** One term for each body, so that weights that balance each other still show their size. */
  weights(): Term[] {
    const { mechanism } = this;
    return mechanism.moving.map((body) =>
      this.generalized(mechanism.center(body), times(neg(body.mass), mechanism.gravity), POSITION),
    );
  }

  /** −Q of the force elements. */
  loads(): Term[] {
    return this.mechanism.allForces().map(({ loads }) => this.resisting(loads));
  }

  /** The rows of one element, which are all on one level. */
  constraint(
    rows: readonly Row[],
    residualOf: (row: Row) => Scalar,
    softnessOf: (row: Row) => Softness,
  ): Term {
    const parts = rows.map((row) => {
      const { weight, compliance, coupling = 1 } = softnessOf(row);
      const residual = residualOf(row);
      const force = add(mul(coupling, row.multiplier), mul(weight, residual));
      return { force, equation: mul(coupling, sub(residual, mul(compliance, row.multiplier))) };
    });
    const values = rows.map(({ value }) => value);
    const forces = parts.map(({ force }) => force);
    const term = this.generalized(values, forces, rows[0].level === 'velocity' ? VELOCITY : POSITION);
    rows.forEach(({ multiplier }, i) => term.set(multiplier, parts[i].equation));
    return term;
  }

  /** Σ efforts[i] · ∂values[i]/∂x for the positions or velocities x, keyed by their coordinates' unknowns. */
  generalized(values: readonly Scalar[], efforts: readonly Scalar[], tag: number): Map<Node, Scalar> {
    const gradient = pullBack(values, efforts, tag);
    return new Map([...gradient].map(([variable, value]) => [this.coordinates.of(variable).a, value]));
  }

  private buildMass(): Term[] {
    const atRest = replacing(VELOCITY, () => 0);
    const unknown = (x: Vector): Vector => vector((i) => this.withUnknownVelocities(x[i]));
    const bodies = this.ofBodies(
      (tree) => substituted(tree.generalizedForces(ZERO), atRest),
      ({ mass, inertia }, velocity, omega) => ({
        force: times(mass, unknown(velocity)),
        torque: turn(inertia, unknown(omega)),
      }),
    );
    return [...bodies, ...this.rotors().map((term) => substituted(term, atRest))];
  }

  private resisting(loads: readonly Load[]): Term {
    const rates = loads.map(({ rate }) => rate);
    const efforts = loads.map(({ effort }) => neg(effort));
    return this.generalized(rates, efforts, VELOCITY);
  }

  /**
   * For a body by itself, a force at its centre in global axes and a torque in its own make shorter expressions than
   * a tree's recursion does.
   */
  private ofBodies(
    ofTree: (tree: Tree) => Term,
    ofBody: (body: Body, velocity: Vector, omegaInBody: Vector) => Wrench,
  ): Term[] {
    const { mechanism, coordinates } = this;
    const bodies = mechanism.linkage.trees.map((tree): Term => {
      if (tree.bodies.length > 1) return Object.assign(ofTree(tree), { matrix: tree.massMatrix() });
      const [body] = tree.bodies;
      const velocity = coordinates.derVector(mechanism.center(body));
      const { omegaInBody } = mechanism.linkage.layout.pose(body);
      const { force, torque } = ofBody(body, velocity, omegaInBody);
      return this.generalized([...velocity, ...omegaInBody], [...force, ...torque], VELOCITY);
    });
    return bodies.filter((term) => term.size > 0);
  }

  private rotors(): Term[] {
    return this.mechanism.armatureLoads().map((load) => this.resisting([load]));
  }
}
