/** A fill-reducing elimination order for symmetric saddle-point matrices. */
import { inputError } from '../errors.js';
import { formatCount, LIMITS } from '../limits.js';

export interface Elimination {
  /** The unknowns in the order in which they are eliminated. */
  order: number[];
  /** For each unknown, those still coupled to it at its turn. */
  below: number[][];
}

/** The unknowns that may go next, by degree. An entry goes stale when its unknown's degree changes. */
class DegreeQueue {
  private readonly buckets: number[][] = [];
  private least = 0;

  push(unknown: number, degree: number): void {
    (this.buckets[degree] ??= []).push(unknown);
    this.least = Math.min(this.least, degree);
  }

  pop(isCurrent: (unknown: number, degree: number) => boolean): number {
    for (;;) {
      const unknown = this.buckets[this.least]?.pop();
      if (unknown === undefined) this.least++;
      else if (isCurrent(unknown, this.least)) return unknown;
    }
  }
}

function tooDense(): Error {
  const cause = `Solving for the accelerations would take more than ${formatCount(LIMITS.factorization)} operations, which is the limit.`;
  return inputError(['joints'], cause, 'Join fewer bodies to any one moving body.');
}

/**
 * Minimum degree, under one rule: a multiplier, numbered from `firstMultiplier`, waits for every coordinate of
 * its row. With a definite coordinate block no pivoting is then needed, and a multiplier's pivot is zero only
 * where its row depends on earlier rows. `neighbours` is used up.
 */
export function minimumDegree(neighbours: Set<number>[], firstMultiplier: number): Elimination {
  const isMultiplier = (unknown: number): boolean => unknown >= firstMultiplier;
  const rowsOf = neighbours.slice(0, firstMultiplier).map((others) => [...others].filter(isMultiplier));
  const waiting = new Int32Array(neighbours.length);
  for (const row of rowsOf.flat()) waiting[row]++;

  const queue = new DegreeQueue();
  const offer = (unknown: number): void => {
    if (waiting[unknown] === 0) queue.push(unknown, neighbours[unknown].size);
  };
  // Equal degrees come out last in, first out. This starts them from the end, so earlier rows go first.
  for (let unknown = neighbours.length - 1; unknown >= 0; unknown--) offer(unknown);

  const order: number[] = [];
  const below = new Array<number[]>(neighbours.length);
  for (let updates = 0; order.length < neighbours.length;) {
    const pivot = queue.pop((unknown, degree) => !below[unknown] && neighbours[unknown].size === degree);
    const coupled = [...neighbours[pivot]].sort((a, b) => b - a);
    // These unknowns are about to become a dense block, whose elimination takes a sixth of its size cubed.
    if (updates + coupled.length ** 3 / 6 > LIMITS.factorization) throw tooDense();
    updates += coupled.length ** 2 / 2;
    order.push(pivot);
    below[pivot] = coupled;
    for (const row of rowsOf[pivot] ?? []) waiting[row]--;
    for (const unknown of coupled) {
      neighbours[unknown].delete(pivot);
      for (const other of coupled) if (other !== unknown) neighbours[unknown].add(other);
      offer(unknown);
    }
    neighbours[pivot].clear();
  }
  return { order, below };
}
