/**
 * The earlier points whose models serve as cutting planes, as in a bundle method. They show kinks that no piece
 * describes, and the places where a flat peak has been.
 */
import { cutsFrom, type Cuts } from '../merit.js';
import type { Iterate } from '../scaled-program.js';
import { maxNorm, subtract } from '../vectors.js';

/** Of the points from earlier iterations, this many are kept, and they count within this distance in scaled variables. */
const [MEMORY, NEARBY] = [8, 1e-3];

export class Bundle {
  /** The ends of the steps that were rejected at the current point. They count at any distance. */
  private rejected: Iterate[] = [];
  private earlier: Iterate[] = [];

  reject(trial: Iterate): void {
    this.rejected.push(trial);
  }

  /** Notes that the search has moved on from the point. */
  leave(point: Iterate): void {
    this.earlier = [...this.earlier, point, ...this.rejected].slice(-MEMORY);
    this.rejected = [];
  }

  cutsAt(center: Iterate): Cuts {
    const nearby = this.earlier.filter(({ x }) => maxNorm(subtract(x, center.x)) < NEARBY);
    return [...this.rejected, ...nearby].map((point) => cutsFrom(point, center));
  }
}
