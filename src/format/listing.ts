/** Keeps long lists of mistakes readable. */
import type { Diagnostic } from '../errors.js';
import { formatCount, LIMITS } from '../limits.js';

/** The first few of `count` mistakes. The last of them says how many are left out. */
export function listed(first: Diagnostic[], count: number): Diagnostic[] {
  if (count === first.length) return first;
  const last = first[first.length - 1];
  return first.with(-1, {
    ...last,
    remedy: `${last.remedy} ${formatCount(count - first.length)} more follow.`,
  });
}

/** Mistakes of one kind in the rows of a table. */
export class RowMistakes {
  private readonly first: Diagnostic[] = [];
  private count = 0;

  add(describe: () => Diagnostic): void {
    if (++this.count <= LIMITS.listedRows) this.first.push(describe());
  }

  list(): Diagnostic[] {
    return listed(this.first, this.count);
  }
}
