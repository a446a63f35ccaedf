/** The typical length of a mechanism, which makes its tolerances independent of units. */
import type { Scalar } from '../../expr/graph.js';
import { apply, div, dot, mul, square, sum } from '../../expr/scalar.js';
import type { NumericEvaluator } from '../../expr/substitute.js';
import { minus, type Vector } from '../../expr/vector.js';
import { GROUND, type Body } from '../elements/bodies.js';

/** A scale stays that of the problem's own values until the values in use change it by more than this factor. */
export const SCALE_SLACK = 8;

/** From each moving body's centre to its points. */
function arms(bodies: readonly Body[]): Vector[][] {
  const moving = bodies.filter(({ name }) => name !== GROUND);
  return moving.map(({ points, center }) => [...points.values()].map((point) => minus(point, center)));
}

function places(bodies: readonly Body[]): Vector[] {
  return bodies.flatMap(({ points, guess }) => [
    ...points.values(),
    guess.position,
    ...guess.points.map(({ global }) => global),
  ]);
}

/** The size of a typical body, or else of the whole layout. */
export function typicalLength(bodies: readonly Body[], evaluate: NumericEvaluator): number {
  const reach = (vectors: Vector[]): number =>
    vectors.reduce((most, x) => Math.max(most, Math.hypot(...x.map(evaluate))), 0);
  const sizes = arms(bodies)
    .map(reach)
    .filter((size) => size > 0);
  if (sizes.length > 0) return (2 * sizes.reduce((total, size) => total + size)) / sizes.length;
  return reach(places(bodies)) || 1;
}

/**
 * The square of the typical length as a continuous expression of the parameters. It is constant near the problem's
 * own values. From a factor of `SCALE_SLACK` on it catches up with the size of the bodies, and from its square on it
 * is the length that a problem written with those values would have.
 */
export function squaredLength(bodies: readonly Body[], nominal: NumericEvaluator): Scalar {
  const own = typicalLength(bodies, nominal) ** 2;
  const spreads = [arms(bodies).flat(), places(bodies)].map((vectors) => sum(vectors.map((x) => dot(x, x))));
  const spread = spreads.find((x) => nominal(x) > 0);
  if (typeof spread !== 'object') return own;
  // The floor keeps the length positive where a parameter shrinks every body to a point.
  const growth = apply('max', div(spread, nominal(spread)), 1e-40);
  const slack = SCALE_SLACK ** 2;
  const larger = apply('max', 1, apply('min', growth, square(div(growth, slack))));
  const smaller = apply('min', 1, apply('max', growth, square(mul(growth, slack))));
  return mul(own, mul(larger, smaller));
}
