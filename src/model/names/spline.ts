/** The polynomial pieces of a curve through knots (x, y). Numbers give numbers, and expressions give expressions. */
import type { Scalar } from '../../expr/graph.js';
import { add, apply, div, mul, neg, ratio, square, sub } from '../../expr/scalar.js';
import type { CurveSpec } from '../../format/spec.js';

/** The width and the chord's slope of each interval. */
interface Chords {
  h: Scalar[];
  slope: Scalar[];
}

type Row = [left: Scalar, middle: Scalar, right: Scalar, known: Scalar];

function chordsOf(x: readonly Scalar[], y: readonly Scalar[]): Chords {
  const h = x.slice(1).map((next, i) => sub(next, x[i]));
  return { h, slope: h.map((width, i) => div(sub(y[i + 1], y[i]), width)) };
}

/** Solves a tridiagonal system that needs no pivoting. */
function solve(count: number, rowAt: (i: number) => Row): Scalar[] {
  const [upper, solution]: Scalar[][] = [[], []];
  for (let i = 0; i < count; i++) {
    const [left, middle, right, known] = rowAt(i);
    const pivot = sub(middle, mul(left, upper[i - 1] ?? 0));
    upper.push(div(right, pivot));
    solution.push(div(sub(known, mul(left, solution[i - 1] ?? 0)), pivot));
  }
  for (let i = count - 2; i >= 0; i--) solution[i] = sub(solution[i], mul(upper[i], solution[i + 1]));
  return solution;
}

/** The slope is continuous from interval a to b: h_a m₋ + 2 (h_a + h_b) m + h_b m₊ = 6 (slope_b − slope_a). */
function smoothJoin({ h, slope }: Chords, a: number, b: number): Row {
  return [h[a], mul(2, add(h[a], h[b])), h[b], mul(6, sub(slope[b], slope[a]))];
}

/** The second derivatives m at the knots of the spline with not-a-knot ends, which is exact for cubics. */
export function curvatures(x: readonly Scalar[], y: readonly Scalar[]): Scalar[] {
  const chords = chordsOf(x, y);
  const { h } = chords;
  const inner = x.length - 2;
  if (inner < 2)
    return x.map(() => (inner < 1 ? 0 : div(smoothJoin(chords, 0, 1)[3], mul(3, sub(x[2], x[0])))));

  // The end values follow from their two neighbours, and are eliminated from the first and the last row.
  const m = solve(inner, (i): Row => {
    const [left, middle, right, known] = smoothJoin(chords, i, i + 1);
    if (i > 0 && i < inner - 1) return [left, middle, right, known];
    const [outer, other] = i === 0 ? [left, right] : [right, left];
    const share = div(square(outer), other);
    const [diagonal, beside] = [add(add(middle, outer), share), sub(other, share)];
    return i === 0 ? [0, diagonal, beside, known] : [beside, diagonal, 0, known];
  });
  const end = (near: Scalar, far: Scalar, outer: Scalar, other: Scalar): Scalar =>
    add(near, div(mul(sub(near, far), outer), other));
  return [end(m[0], m[1], h[0], h[1])].concat(m, end(m[inner - 1], m[inner - 2], h[inner], h[inner - 1]));
}

/** The inner values are p + m₀ q, and the join at the ends of the period then gives m₀. */
function periodicCurvatures(chords: Chords): Scalar[] {
  const inner = chords.h.length - 1;
  if (inner === 0) return [0, 0];
  const p = solve(inner, (i) => smoothJoin(chords, i, i + 1));
  const q = solve(inner, (i): Row => {
    const [left, middle, right] = smoothJoin(chords, i, i + 1);
    return [left, middle, right, neg(add(i === 0 ? left : 0, i === inner - 1 ? right : 0))];
  });
  const [left, middle, right, known] = smoothJoin(chords, inner, 0);
  const beside = (m: Scalar[]): Scalar => add(mul(left, m[inner - 1]), mul(right, m[0]));
  const first = div(sub(known, beside(p)), add(middle, beside(q)));
  return [first, ...p.map((part, i) => add(part, mul(first, q[i]))), first];
}

/**
 * Slopes at the knots with which cubics do not overshoot: a weighted harmonic mean of the chords on either side,
 * or 0 at an extreme (Fritsch and Butland, SIAM J. Sci. Stat. Comput. 5, 1984).
 */
function monotoneSlopes({ h, slope }: Chords, periodic: boolean): Scalar[] {
  const last = h.length - 1;
  const between = (a: number, b: number): Scalar => {
    const [wa, wb] = [add(mul(2, h[b]), h[a]), add(mul(2, h[a]), h[b])];
    const product = apply('max', mul(slope[a], slope[b]), 0);
    return ratio(mul(add(wa, wb), product), add(mul(wa, slope[b]), mul(wb, slope[a])));
  };
  // The parabola through the three knots at an end, kept from 0 to three times the chord.
  const atEnd = (a: number, b: number): Scalar => {
    const guess = add(slope[a], div(mul(h[a], sub(slope[a], slope[b])), add(h[a], h[b])));
    const limit = mul(3, slope[a]);
    return apply('min', apply('max', guess, apply('min', limit, 0)), apply('max', limit, 0));
  };
  if (last === 0) return [slope[0], slope[0]];
  const ends = periodic ? [between(last, 0), between(last, 0)] : [atEnd(0, 1), atEnd(last, last - 1)];
  return [ends[0], ...h.slice(1).map((_, i) => between(i, i + 1)), ends[1]];
}

/** For each interval, the coefficients of 1, s, s² and s³, where s is the distance from its start. Lines have two. */
export function piecesOf(
  x: readonly Scalar[],
  y: readonly Scalar[],
  { shape, periodic }: Pick<CurveSpec, 'shape' | 'periodic'>,
): Scalar[][] {
  const chords = chordsOf(x, y);
  const { h, slope } = chords;
  if (shape === 'linear') return slope.map((chord, i) => [y[i], chord]);
  if (shape === 'monotone') {
    const d = monotoneSlopes(chords, periodic);
    return h.map((width, i) => {
      const [before, after] = [sub(slope[i], d[i]), sub(d[i + 1], slope[i])];
      return [y[i], d[i], div(sub(mul(2, before), after), width), div(sub(after, before), square(width))];
    });
  }
  const m = periodic ? periodicCurvatures(chords) : curvatures(x, y);
  return h.map((width, i) => [
    y[i],
    sub(slope[i], div(mul(width, add(mul(2, m[i]), m[i + 1])), 6)),
    div(m[i], 2),
    div(sub(m[i + 1], m[i]), mul(6, width)),
  ]);
}
