/**
 * How the state at the end of a cycle may differ from that at its start, and still stand for the same motion: by whole
 * turns of angles, by the sign of Euler parameters, by any drift of a coordinate that has no freedom of its own, such as
 * the angle of a geared wheel, and by what a spring asks of an angle that it ties to another.
 */
import { RealLu } from '../../linalg/dense-lu.js';
import type { Vectors } from '../../linalg/span.js';
import { dot, maxNorm } from '../../linalg/vectors.js';
import type { Workspace } from '../../mechanics/workspace.js';

const TURN = 2 * Math.PI;
/** A coordinate that misses its start by less than this share of its scale has come back. */
const CLOSED = 1e-6;
/** Laws that differ by less than this share may be the same, since a trial cycle is only roughly integrated. */
export const ROUGHLY = 1e-3;
const MOST_FITS = 8;

/** end = signs · start + offsets. */
export class Shift {
  constructor(
    readonly signs: Float64Array,
    readonly offsets: Float64Array,
    /** The entries whose offset is whatever the motion makes it. */
    readonly drifting: readonly number[],
  ) {}

  forward(state: Float64Array): Float64Array {
    return state.map((value, i) => this.signs[i] * value + this.offsets[i]);
  }

  back(state: Float64Array): Float64Array {
    return this.flipped(state.map((value, i) => value - this.offsets[i]));
  }

  /** What either way does to a small change. */
  flipped(change: Float64Array): Float64Array {
    return change.map((value, i) => this.signs[i] * value);
  }
}

export interface ShiftQuestion {
  start: Float64Array;
  end: Float64Array;
  isFree(index: number): boolean;
  /** How the laws of the next cycle differ from those of this one after a shift, each as a share of its size. */
  mismatches(shift: Shift): Float64Array;
}

export function shiftOf(workspace: Workspace, { start, end, isFree, mismatches }: ShiftQuestion): Shift {
  const { coordinates, n, scales } = workspace;
  const kindOf = (i: number): string => (i < n ? coordinates[i].kind : i < 2 * n ? 'velocity' : 'own');
  const drifting = [...start.keys()].filter((i) => !['euler', 'velocity'].includes(kindOf(i)) && !isFree(i));
  const seen = start.map((value, i) => {
    const change = end[i] - value;
    const turns = kindOf(i) === 'angle' ? wholeTurns(change) : 0;
    return drifting.includes(i) && Math.abs(change - turns) > CLOSED * (scales[i] ?? 1) ? change : turns;
  });
  const signs = signsOf(workspace, start, end);
  const shiftBy = (offsets: Float64Array): Shift => new Shift(signs, offsets, drifting);
  const angles = [...start.keys()].filter((i) => kindOf(i) === 'angle' && isFree(i));
  return shiftBy(angles.length > 0 ? fitted(seen, angles, (offsets) => mismatches(shiftBy(offsets))) : seen);
}

function wholeTurns(angle: number): number {
  return TURN * Math.round(angle / TURN);
}

/**
 * A transient misleads about the turns of an angle that winds up a spring, so the laws decide these, by Gauss-Newton
 * steps on their mismatches. The slopes are taken over a whole turn, which leaves alone an angle that the laws repeat with.
 */
function fitted(
  seen: Float64Array,
  angles: number[],
  mismatches: (offsets: Float64Array) => Float64Array,
): Float64Array {
  const offsets = seen.slice();
  let residual = mismatches(offsets);
  if (maxNorm(residual) <= CLOSED) return seen;
  for (let i = 0; i < MOST_FITS && maxNorm(residual) > Number.EPSILON; i++) {
    const slopes = angles.map((angle) =>
      mismatches(offsets.with(angle, offsets[angle] + TURN)).map((value, j) => value - residual[j]),
    );
    leastSquares(slopes, residual).forEach((turns, k) => (offsets[angles[k]] -= TURN * turns));
    residual = mismatches(offsets);
  }
  const keepsLaws = maxNorm(residual) <= ROUGHLY;
  for (const angle of angles) {
    const whole = wholeTurns(offsets[angle]);
    if (!keepsLaws || Math.abs(offsets[angle] - whole) <= CLOSED) offsets[angle] = whole;
  }
  return offsets;
}

/** The weights of the columns that come nearest to the target. A column of mere rounding gets none. */
function leastSquares(columns: Vectors, target: Float64Array): Float64Array {
  const lu = new RealLu(columns.length);
  columns.forEach((a, i) =>
    columns.forEach(
      (b, j) => (lu.matrix[i * lu.size + j] = dot(a, b) + (i === j ? CLOSED * (1 + dot(a, a)) : 0)),
    ),
  );
  const weights = Float64Array.from(columns, (column) => dot(column, target));
  lu.factor();
  lu.solve(weights);
  return weights;
}

/** A whole turn of a body reverses its four Euler parameters and their rates. */
function signsOf({ coordinates, n }: Workspace, start: Float64Array, end: Float64Array): Float64Array {
  const signs = start.map(() => 1);
  for (let i = 0; i < n; i += coordinates[i].kind === 'euler' ? 4 : 1) {
    if (coordinates[i].kind !== 'euler') continue;
    const alignment = [0, 1, 2, 3].reduce((total, j) => total + start[i + j] * end[i + j], 0);
    if (alignment < 0) signs.fill(-1, i, i + 4).fill(-1, n + i, n + i + 4);
  }
  return signs;
}
