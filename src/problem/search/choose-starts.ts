/** Picks starting designs that fill the bounds evenly and that run. */
import { Budget } from '../../optimize/budget.js';
import { spaceFilling } from '../../optimize/sampling.js';
import { clamp, type Vector } from '../../optimize/vectors.js';
import type { Evaluator } from '../evaluator.js';
import { unlessFailed } from './trial-runs.js';
import type { Parameter } from '../types.js';
import { compare } from './design-program.js';
import { DesignSpace } from './design-space.js';
import type { OptimizeOptions, Start, Steps } from './types.js';

/** For each start that is wanted: the points that are looked at, the assemblies and the runs that are tried. */
const [POINTS, ASSEMBLIES, RUNS] = [1000, 200, 30];
/** Positive bounds this far apart are filled evenly in the logarithm. */
const WIDE_RATIO = 1000;

/**
 * The problem's own design comes first, if it runs. There are fewer starts than asked for if too few designs
 * run. If none does, the problem's own design is the one start, so that its failure gets reported.
 */
export function* chooseStartsSteps(evaluator: Evaluator, options: OptimizeOptions = {}): Steps<Start[]> {
  const space = new DesignSpace(evaluator, options);
  const { starts: wanted = 1, seed = 1, maxTime, signal } = options;
  const budget = new Budget({ maxTime, signal });
  const found: Vector[] = [];
  let runs = 0;
  for (const x of wanted > 1 && space.names.length > 0 ? candidates(evaluator, space, wanted, seed) : []) {
    if (budget.exhausted() || budget.evaluations++ >= ASSEMBLIES * wanted || runs >= RUNS * wanted) break;
    const request = { ...space.runOptions, parameters: space.overrides(x) };
    const works = unlessFailed(() => {
      evaluator.assemble(request);
      runs++;
      return Number.isFinite(evaluator.evaluate(request).value('objective'));
    });
    yield { start: 0, evaluations: 0 };
    if (works && found.push(x) === wanted) break;
  }
  return (found.length > 0 ? found : [space.given]).map((x, index) => ({
    index,
    parameters: space.design(x),
  }));
}

/** Points that meet the inequalities between parameters come before those that do not. */
function* candidates(
  evaluator: Evaluator,
  space: DesignSpace,
  wanted: number,
  seed: number,
): Generator<Vector> {
  yield space.given;
  const point = spaceFilling(space.names.length, seed);
  const rules = evaluator.constraints.filter(
    ({ onParameters, relation }) => onParameters && relation !== '==',
  );
  const meetsRules = (x: Vector): boolean => {
    const values = evaluator.evaluateParameters({ ...space.runOptions, parameters: space.overrides(x) });
    return compare(rules, values).constraints.every((c) => c <= 0);
  };
  const others: Vector[] = [];
  for (let index = 0; index < POINTS * wanted; index++) {
    const x = Float64Array.from(point(index), (share, i) => place(share, space.variables[i]));
    if (rules.length === 0 || unlessFailed(() => meetsRules(x))) yield x;
    else if (others.length < ASSEMBLIES * wanted) others.push(x);
  }
  yield* others;
}

/** Where a bound is absent, the range ends twice the variable's size from its value. */
function place(share: number, { value, min, max }: Parameter): number {
  const toBound = Math.min(value - min, max - value);
  const reach = 2 * (Math.abs(value) || (toBound > 0 && toBound < Infinity ? toBound : 1));
  const [low, high] = [min > -Infinity ? min : value - reach, max < Infinity ? max : value + reach];
  const isWide = low > 0 && high >= WIDE_RATIO * low && max < Infinity;
  return clamp(isWide ? low * (high / low) ** share : low + share * (high - low), min, max);
}
