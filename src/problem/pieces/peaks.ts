/**
 * A peak as the largest of its local peaks. Samples of the signal on an even grid are pieces too: they lie below
 * the peak, and show a long step where new local peaks will rise.
 */
import type { Piecewise } from '../../optimize/piecewise.js';
import { scaled } from '../../optimize/vectors.js';
import type { LocalPeak } from '../../stages/reduce/reduction.js';

/** A sample this near a local peak, in intervals of the grid, is left out. It would tie with it, but not move with it. */
const SAME_PLACE = 1e-3;

/** The model of weight · peak. */
export function peakModel(
  pieces: readonly LocalPeak[],
  weight: number,
  gradientOf: (piece: LocalPeak) => Float64Array,
): Piecewise {
  const grid = pieces.filter(({ isSummit }) => !isSummit);
  const [origin, interval] = grid.length > 1 ? [grid[0].time, grid[1].time - grid[0].time || 1] : [0, 1];
  const positionOf = ({ time }: LocalPeak): number => (time - origin) / interval;
  const summits = pieces.filter(({ isSummit }) => isSummit);
  const isApart = (sample: LocalPeak): boolean =>
    summits.every((summit) => Math.abs(positionOf(summit) - positionOf(sample)) > SAME_PLACE);
  return {
    max: [...summits, ...grid.filter(isApart)].map((piece) => ({
      model: { value: weight * piece.value, gradient: scaled(weight, gradientOf(piece)) },
      position: positionOf(piece),
      moves: piece.isSummit,
    })),
  };
}
