/** Runs many candidate designs once each, and picks the starts of the searches from those that run. */
import { Budget } from '../../optimize/budget.js';
import type { Evaluator } from '../evaluator.js';
import { candidates, type Candidate } from './candidates.js';
import { DesignSpace } from './design-space.js';
import { screen, screenFirst } from './screen.js';
import { mostPromising, type Screened } from './ranking.js';
import { unlessFailed } from './trial-runs.js';
import type { OptimizeOptions, Screening, Start, StartOutcome, Steps } from './types.js';

/** Runs a candidate. `isFirst` says that none has run yet. */
type Screen = (candidate: Candidate, isFirst: boolean) => Screened | undefined;

/** For each start that is wanted: the points that are looked at, the assemblies and the runs that are tried. */
const [POINTS, ASSEMBLIES, RUNS] = [1000, 200, 30];
/** The runs that screen candidates for each start, and their greatest share of its evaluations. */
const [SCREENING_RUNS, SCREENING_SHARE] = [10, 0.25];
/** For each start, the further designs that it may try. One run says little about whether the constraints can be met. */
const RESERVES = 2;
/** Ranking needs no more accuracy than this. */
const SCREENING_TOLERANCE = 1e-5;

/**
 * The problem's own design comes first, if it runs. There are fewer starts than asked for if too few designs
 * run. If none does, the problem's own design is the one start, so that its failure gets reported.
 */
export function* chooseStartsSteps(
  evaluator: Evaluator,
  options: OptimizeOptions = {},
  onFirst?: (outcome: StartOutcome) => void,
): Steps<Start[]> {
  const space = new DesignSpace(evaluator, options);
  const { starts: wanted = 1, maxEvaluations = Infinity } = options;
  const tolerance = Math.max(evaluator.tolerance(space.runOptions), SCREENING_TOLERANCE);
  const leastRuns = wanted * Math.min(SCREENING_RUNS, SCREENING_SHARE * maxEvaluations);
  const run: Screen = (candidate, isFirst) =>
    isFirst
      ? screenFirst(evaluator, space, candidate, options, onFirst)
      : screen(evaluator, space, candidate, tolerance);
  const { pool, screening } = yield* runCandidates(evaluator, space, options, leastRuns, run);
  const own = pool.filter(({ x }) => x === space.given);
  const chosen = [...own, ...mostPromising(pool.slice(own.length), wanted - own.length, own)];
  const taken = new Set(chosen);
  const rest = evaluator.constraints.length > 0 ? pool.filter((candidate) => !taken.has(candidate)) : [];
  const spare = mostPromising(rest, RESERVES * wanted, chosen);
  return startsAt(chosen, space).map((start, i) => {
    const reserves = Array.from({ length: RESERVES }, (_, k) => spare.at(i + k * wanted) ?? []).flat();
    return {
      ...start,
      ...(reserves.length > 0 && { reserves: reserves.map(({ x }) => space.design(x)) }),
      ...(screening.runs > 0 && { screening }),
    };
  });
}

/** The starts in a study record of release 0.1.0: the first candidates that run. */
export function* unscreenedStartsSteps(evaluator: Evaluator, options: OptimizeOptions): Steps<Start[]> {
  const space = new DesignSpace(evaluator, options);
  const run: Screen = (candidate) => screen(evaluator, space, candidate, options.tolerance);
  return startsAt((yield* runCandidates(evaluator, space, options, 0, run)).pool, space);
}

function startsAt(chosen: readonly Candidate[], space: DesignSpace): Start[] {
  const designs = chosen.length > 0 ? chosen.map(({ x }) => x) : [space.given];
  return designs.map((x, index) => ({ index, parameters: space.design(x) }));
}

/** Goes on until it has made `leastRuns` runs and has a design for each start. */
function* runCandidates(
  evaluator: Evaluator,
  space: DesignSpace,
  { starts: wanted = 1, seed = 1, maxTime, signal }: OptimizeOptions,
  leastRuns: number,
  run: Screen,
): Steps<{ pool: Screened[]; screening: Screening }> {
  const budget = new Budget({ maxTime, signal, maxEvaluations: ASSEMBLIES * wanted });
  const pool: Screened[] = [];
  let runs = 0;
  const isMany = wanted > 1 && space.names.length > 0;
  for (const candidate of isMany ? candidates(evaluator, space, POINTS * wanted, seed) : []) {
    if (budget.exhausted() || runs >= RUNS * wanted || (pool.length >= wanted && runs >= leastRuns)) break;
    budget.evaluations++;
    const screened = unlessFailed(() => {
      evaluator.assemble({ ...space.runOptions, parameters: space.overrides(candidate.x) });
      runs++;
      return run(candidate, pool.length === 0);
    });
    if (screened) pool.push(screened);
    yield { start: 0, evaluations: 0 };
  }
  return { pool, screening: { runs, failures: runs - pool.length } };
}
