/** Marching squares: the part of a grid where a value is at least some level. */
import type { Pixel } from '../svg.js';

export interface GridPoint {
  at: Pixel;
  value: number;
}

/** The part of one cell, with the value taken as linear along each edge. */
function clipCell(corners: readonly GridPoint[], level: number): Pixel[] {
  return corners.flatMap((from, i) => {
    const to = corners[(i + 1) % corners.length];
    const kept: Pixel[] = from.value >= level ? [from.at] : [];
    if (from.value >= level === to.value >= level) return kept;
    const share = (level - from.value) / (to.value - from.value);
    const crossing = (axis: 0 | 1): number => from.at[axis] + share * (to.at[axis] - from.at[axis]);
    return [...kept, [crossing(0), crossing(1)] as const];
  });
}

/**
 * Polygons that together cover the region. Whole cells in a row are merged, so their number grows with the
 * length of the contour. Corners with no value are cut off their cells.
 */
export function levelSet(grid: readonly (readonly GridPoint[])[], level: number): Pixel[][] {
  const polygons: Pixel[][] = [];
  for (let row = 1; row < grid.length; row++) {
    const [lower, upper] = [grid[row - 1], grid[row]];
    let run: Pixel[] | undefined;
    for (let column = 1; column < lower.length; column++) {
      const cell = [lower[column - 1], lower[column], upper[column], upper[column - 1]];
      const corners = cell.filter((corner) => Number.isFinite(corner.value));
      const whole = corners.length === 4 && corners.every((corner) => corner.value >= level);
      if (whole && run) {
        run.splice(1, 2, cell[1].at, cell[2].at);
        continue;
      }
      const polygon = corners.length < 3 ? [] : clipCell(corners, level);
      if (polygon.length > 2) polygons.push(polygon);
      run = whole ? polygon : undefined;
    }
  }
  return polygons;
}
