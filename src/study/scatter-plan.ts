/** Turns the settings of a scatter study into a plan for its Monte Carlo samples, or refuses them. */
import { inputError } from '../errors.js';
import { checkWhole, LIMITS } from '../limits.js';
import type { Evaluator } from '../problem/evaluator.js';
import { runOptionsOf } from '../problem/search/trial-runs.js';
import type { Parameter } from '../problem/types.js';
import { checkFinite, checkSeed, chosenResults, findParameter } from './checks.js';
import { type DesignPlan, withValues } from './design-run.js';
import type { Points, Variation } from './points.js';
import type { ScatterSettings } from './types.js';

const DEFAULT_SAMPLES = 1000;

export interface ScatterPlan extends DesignPlan {
  points: Extract<Points, { kind: 'scatter' }>;
}

type Width = Pick<Parameter, 'sigma' | 'plusMinus'>;

/** The scatter that the settings give, by parameter. */
function givenWidths(parameters: readonly Parameter[], settings: ScatterSettings): Map<string, Width> {
  const widths = new Map<string, Width>();
  for (const key of ['sigma', 'plusMinus'] as const) {
    for (const [written, width] of Object.entries(settings[key] ?? {})) {
      const { name } = findParameter(parameters, written, [key]);
      if (checkFinite(width, [key, name]) < 0) {
        throw inputError([key, name], 'The scatter is negative.', 'Give its size, or 0 for none.');
      }
      if (widths.has(name)) {
        throw inputError([key, name], 'The parameter has both "sigma" and "plusMinus".', 'Give one of them.');
      }
      widths.set(name, { [key]: width });
    }
  }
  return widths;
}

export function planScatter(
  evaluator: Evaluator,
  settings: ScatterSettings,
): { plan: ScatterPlan; count: number } {
  const options = runOptionsOf(settings);
  const parameters = evaluator.parameters(options.parameters);
  const given = givenWidths(parameters, settings);
  const variations = parameters.flatMap(({ name, value: nominal, ...own }): Variation[] => {
    const { sigma: normal = 0, plusMinus } = given.get(name) ?? own;
    const sigma = plusMinus === undefined ? normal : plusMinus / Math.sqrt(3);
    return sigma > 0 ? [{ name, nominal, sigma, plusMinus }] : [];
  });
  if (variations.length === 0) {
    const remedy = 'Give one a "sigma" or a "plusMinus", as in k: { value: 100, sigma: 2 } or --sigma k=2.';
    throw inputError(['parameters'], 'No parameter has any scatter.', remedy);
  }
  // The gradient holds a design variable whose value is an expression of others, so the samples do too.
  const design = parameters.filter((parameter) => parameter.design).map(({ name, value }) => [name, value]);
  const plan: ScatterPlan = {
    kind: 'designs',
    points: { kind: 'scatter', variations, seed: checkSeed(settings.seed) },
    options: withValues(options, Object.fromEntries(design)),
    results: chosenResults(evaluator, settings.of),
  };
  return { plan, count: checkWhole(settings.samples ?? DEFAULT_SAMPLES, 0, ['samples'], LIMITS.runs) };
}
