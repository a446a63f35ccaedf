/**
 * Picks the candidates that are worth a search. As in multi-level single linkage (Rinnooy Kan and Timmer 1987), only
 * the better ones count, and one is passed over if a better one lies near it: both would lead to the same optimum.
 */
import { norm, subtract, type Vector } from '../../optimize/vectors.js';
import type { Candidate } from './candidates.js';

export interface Screened extends Candidate {
  /** To be minimized. */
  objective: number;
  /** For each constraint, by how much it is broken. */
  violations: Vector;
}

/** The candidates that count, for each one that is wanted. */
const SHORTLIST = 2;
/** A candidate is compared with no more than this many of the best, which bounds the cost. */
const MOST_RIVALS = 1000;

/** The best first. `taken` are starts already, so candidates near them are passed over too. */
export function mostPromising(
  pool: readonly Screened[],
  count: number,
  taken: readonly Candidate[],
): Screened[] {
  const shortlist = ranked(pool).slice(0, SHORTLIST * count);
  const isolation = shortlist.map(({ shares }, rank) => {
    const rivals = [...taken.slice(0, MOST_RIVALS), ...shortlist.slice(0, Math.min(rank, MOST_RIVALS))];
    return rank === 0 ? Infinity : Math.min(...rivals.map((rival) => norm(subtract(rival.shares, shares))));
  });
  const chosen = [...shortlist.keys()].sort((a, b) => isolation[b] - isolation[a]).slice(0, count);
  return chosen.sort((a, b) => a - b).map((rank) => shortlist[rank]);
}

/**
 * By the sum of a candidate's place in the objective and its place in the violation, since the two have no common
 * unit. Each constraint's violation is measured against its mean.
 */
function ranked(pool: readonly Screened[]): Screened[] {
  const totals = pool[0]?.violations.map((_, j) =>
    pool.reduce((sum, { violations }) => sum + violations[j], 0),
  );
  const byViolation = places(
    pool.map(({ violations }) => violations.reduce((sum, v, j) => sum + (v && v / totals[j]), 0)),
  );
  const byObjective = places(pool.map(({ objective }) => objective));
  const score = (i: number): number => byViolation[i] + byObjective[i];
  return [...pool.keys()].sort((a, b) => score(a) - score(b)).map((i) => pool[i]);
}

/** For each value, how many are smaller. */
function places(values: readonly number[]): number[] {
  const first = new Map<number, number>();
  values.toSorted((a, b) => a - b).forEach((value, place) => first.has(value) || first.set(value, place));
  return values.map((value) => first.get(value) as number);
}
