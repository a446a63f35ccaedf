import { InputError } from '../../errors.js';
import { GOALS, outputsOnly, type Selection } from '../../model/objective/results.js';
import type { LoadCase } from './load-case.js';

/** The results that have a meaning in a case. It may have removed what others read, or have no time to reduce over. */
export function meaningfulIn(loadCase: LoadCase): Selection {
  const isSound = (selection: Selection): boolean => {
    try {
      return loadCase.brokenRules({}, selection).length === 0;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  const all = { goals: true, outputs: [...loadCase.variants.spec.outputs.keys()] };
  if (isSound(all)) return all;
  return { goals: isSound(GOALS), outputs: all.outputs.filter((name) => isSound(outputsOnly([name]))) };
}
