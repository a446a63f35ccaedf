/**
 * The distance of a pose from the guess. It is physical, and so the same in any coordinates:
 *
 *     d = ½ Σ |r − r_guess|² / L² + Σ (1 − cos θ)
 *
 * Here r is a point under `guess` or the origin of a body's frame, θ is a body's rotation from its guess, and L is the
 * typical length. A part of a pose that a joint dictates has no term.
 */
import type { Scalar } from '../../expr/graph.js';
import { div, dot, mul } from '../../expr/scalar.js';
import { isZero, minus, times, ZERO, type Vector } from '../../expr/vector.js';
import type { Address } from '../../kernel/heap.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import type { Engine } from '../../mechanics/engine.js';
import { Jacobian } from '../../mechanics/jacobian.js';
import { lazy } from '../../mechanics/workspace.js';
import { pointOf } from '../../model/coordinates/pose.js';
import { compose, inverse, vectorPart } from '../../model/coordinates/rotation.js';
import { squaredLength } from '../../model/coordinates/size.js';
import type { Body } from '../../model/elements/bodies.js';

/** When assemblies are compared, a part of a pose that is zero, as it is by default, counts this much. */
const UNSTATED = 0.01;
/** Beside points under `guess`, default poses only settle what those leave open, and have this weight. */
export const TIE_BREAK = 1e-4;

export interface DistanceTerm {
  body: Body;
  /** The term is ½ |offset|², over L² for a length. */
  offset: Vector;
  isLength: boolean;
  value: Scalar;
  /** Whether it is a default pose beside points under `guess`. */
  breaksTies: boolean;
  /** Its weight when assemblies are compared. */
  credit: number;
}

export class GuessDistance {
  readonly terms: DistanceTerm[];
  readonly hasPoints: boolean;
  private readonly squaredLength: Scalar;
  private readonly map = lazy(() => this.engine.compile({ outputs: this.terms.map(({ value }) => [value]) }));
  private readonly statedJacobian = lazy(() => this.compileStatedJacobian());
  private readonly out: Address;

  constructor(private readonly engine: Engine) {
    const { mechanism, spec, parameters } = engine.model;
    this.hasPoints = spec.guess.size > 0;
    this.squaredLength = squaredLength([...mechanism.bodies.values()], parameters.nominal);
    this.terms = mechanism.moving.flatMap((body) => this.termsOf(body));
    this.out = engine.heap.allocate(this.terms.length);
  }

  /** `tieBreak` is the weight of the terms that break ties. */
  at(y: Address, tieBreak: number): number {
    return this.valuesAt(y).reduce((sum, x, i) => sum + (this.terms[i].breaksTies ? tieBreak : 1) * x, 0);
  }

  /** How far the pose is from the stated parts of the guess: in the worst term, and in all together. */
  misfit(y: Address): { worst: number; total: number } {
    const values = this.valuesAt(y).map((value, i) => value * this.terms[i].credit);
    const stated = values.filter((_, i) => !this.terms[i].breaksTies);
    return { worst: stated.reduce((a, b) => Math.max(a, b), 0), total: values.reduce((a, b) => a + b, 0) };
  }

  /** Whether the rows of the mask and the stated parts of the guess leave any freedom at y. */
  hasTies(y: Address, mask: Mask): boolean {
    const { rows, scaling } = this.engine;
    const stated = this.terms.filter(({ breaksTies }) => !breaksTies);
    const jacobian = this.statedJacobian();
    jacobian.norms.set([
      ...rows.norms,
      ...stated.flatMap(({ offset, isLength }) => offset.map(() => (isLength ? scaling.length : 1))),
    ]);
    jacobian.at(0, y);
    const candidates = Uint8Array.from(jacobian.columns, (_, row) => mask[row] ?? 1);
    return countKept(jacobian.independent(candidates)) < this.engine.n;
  }

  private termsOf(body: Body): DistanceTerm[] {
    const pose = this.engine.model.mechanism.linkage.layout.pose(body);
    const { position, orientation, turned, sources, points } = body.guess;
    const rotation = compose(inverse(orientation), pose.euler);
    const parts = [
      [sources.position, position, minus(pointOf(pose, ZERO), position), true],
      [sources.orientation, turned, times(2, vectorPart(rotation)), false],
    ] as const;
    const ofPose = parts.flatMap(([source, guessed, offset, isLength]) => {
      const breaksTies = this.hasPoints && source === 'default';
      const credit = breaksTies ? TIE_BREAK : isZero(guessed) ? UNSTATED : 1;
      return source === 'joint' ? [] : [{ ...this.term(body, offset, isLength), breaksTies, credit }];
    });
    return [
      ...ofPose,
      ...points.map(({ local, global }) => this.term(body, minus(pointOf(pose, local), global), true)),
    ];
  }

  private term(body: Body, offset: Vector, isLength: boolean): DistanceTerm {
    const value = mul(div(0.5, isLength ? this.squaredLength : 1), dot(offset, offset));
    return { body, offset, isLength, value, breaksTies: false, credit: 1 };
  }

  private valuesAt(y: Address): Float64Array {
    this.map().value(0, y, this.out);
    return this.engine.heap.read(this.out, this.terms.length);
  }

  private compileStatedJacobian(): Jacobian {
    const offsets = this.terms.flatMap(({ offset, breaksTies }) => (breaksTies ? [] : offset));
    return new Jacobian(this.engine, [...this.engine.rows.all, ...offsets.map((value) => ({ value }))]);
  }
}
