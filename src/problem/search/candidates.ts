/** Designs that fill the bounds evenly, from which the starts of a search are taken. */
import { spaceFilling } from '../../optimize/sampling.js';
import { effectiveBound } from '../../optimize/scales.js';
import { clamp, type Vector } from '../../optimize/vectors.js';
import type { Evaluator } from '../evaluator.js';
import type { Parameter } from '../types.js';
import { compare } from './design-program.js';
import type { DesignSpace } from './design-space.js';
import { unlessFailed } from './trial-runs.js';

export interface Candidate {
  x: Vector;
  /** Its place in the unit cube. */
  shares: Vector;
}

/** Positive bounds this far apart are filled evenly in the logarithm. */
const WIDE_RATIO = 1000;

/**
 * The problem's own design, and then `count` points of a scrambled Halton sequence. Those that meet the inequalities
 * between parameters come first, and then up to a fifth of `count` that do not.
 */
export function* candidates(
  evaluator: Evaluator,
  space: DesignSpace,
  count: number,
  seed: number,
): Generator<Candidate> {
  const ranges = space.variables.map(rangeOf);
  yield { x: space.given, shares: space.given.map((value, i) => ranges[i].shareOf(value)) };
  const point = spaceFilling(space.names.length, seed);
  const rules = evaluator.constraints.filter(
    ({ onParameters, relation }) => onParameters && relation !== '==',
  );
  const meetsRules = (x: Vector): boolean => {
    const values = evaluator.evaluateParameters({ ...space.runOptions, parameters: space.overrides(x) });
    return compare(rules, values).constraints.every((c) => c <= 0);
  };
  const others: Candidate[] = [];
  for (let index = 0; index < count; index++) {
    const shares = Float64Array.from(point(index));
    const x = shares.map((share, i) => ranges[i].valueAt(share));
    if (rules.length === 0 || unlessFailed(() => meetsRules(x))) yield { x, shares };
    else if (others.length < count / 5) others.push({ x, shares });
  }
  yield* others;
}

/** Where a bound is absent, the range ends twice the variable's size from its value. */
function rangeOf(variable: Parameter): { valueAt(share: number): number; shareOf(value: number): number } {
  const { value } = variable;
  const [min, max] = [variable.min, variable.max].map(effectiveBound);
  const toBound = Math.min(value - min, max - value);
  const reach = 2 * (Math.abs(value) || (toBound > 0 && toBound < Infinity ? toBound : 1));
  const [low, high] = [min > -Infinity ? min : value - reach, max < Infinity ? max : value + reach];
  const isWide = low > 0 && high >= WIDE_RATIO * low && max < Infinity;
  return {
    valueAt: (share) =>
      clamp(isWide ? low * (high / low) ** share : low + share * (high - low), variable.min, variable.max),
    shareOf: (x) => (isWide ? Math.log(x / low) / Math.log(high / low) : (x - low) / (high - low)),
  };
}
