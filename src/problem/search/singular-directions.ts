/**
 * The singular value decomposition, by one-sided Jacobi rotations. A matrix library would serve, but every search
 * would pay for loading it.
 */
import { axis, dot, norm, rotate, type Vector } from '../../optimize/vectors.js';

/** A right singular vector, and its singular value. */
export interface Direction {
  vector: Vector;
  strength: number;
}

/** For a matrix whose columns have unit length. */
export function singularDirections(columns: readonly Vector[]): Direction[] {
  const images = columns.map((column) => column.slice());
  const vectors = columns.map((_, i) => axis(columns.length, i));
  for (let sweep = 0, isDone = false; sweep < 40 && !isDone; sweep++) {
    isDone = true;
    for (let i = 0; i < images.length; i++) {
      for (let j = 0; j < i; j++) {
        const [aa, bb, ab] = [
          dot(images[i], images[i]),
          dot(images[j], images[j]),
          dot(images[i], images[j]),
        ];
        if (Math.abs(ab) <= 1e-13 * Math.sqrt(aa * bb) || Math.min(aa, bb) < 1e-28) continue;
        isDone = false;
        const angle = Math.atan((2 * ab) / (aa - bb)) / 2;
        for (const set of [images, vectors]) rotate(set[i], set[j], Math.cos(angle), Math.sin(angle));
      }
    }
  }
  return vectors.map((vector, i) => ({ vector, strength: norm(images[i]) }));
}
