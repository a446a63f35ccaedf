/** The `scatter` command. */
import { compileEvaluator } from '../../problem/compile-evaluator.js';
import { findParameter } from '../../study/checks.js';
import type { ScatterResult, ScatterSettings } from '../../study/types.js';
import type { Parameter, ParameterValues } from '../../problem/types.js';
import { inputError } from '../../errors.js';
import { validate } from '../../format/index.js';
import { readProblem } from '../../node/read/problem.js';
import { scatter, SCATTER_FILE } from '../../node/study/scatter.js';
import { percent } from '../../report/study/outcomes.js';
import { disagreement, scatterInUnits } from '../../report/study/scatter.js';
import { Units } from '../../report/units.js';
import { type RunFlags, runOptions } from '../options.js';
import { printResult, printWarnings } from '../print.js';
import { numberText, table } from '../table.js';
import { attend, conclude, countsText, outcomeBlocks, type PlaceFlags } from './attend.js';
import type { Widths } from './values.js';

type Flags = RunFlags &
  PlaceFlags &
  Pick<ScatterSettings, 'samples' | 'seed' | 'of'> & { sigma?: Widths; plusMinus?: Widths };

/** Turns percentages into sizes. */
function sizes(flags: Flags, key: 'sigma' | 'plusMinus', parameters: () => Parameter[]): ParameterValues {
  const entries = Object.entries(flags[key] ?? {}).map(([name, { size, isPercentage }]) => {
    if (!isPercentage) return [name, size];
    const { value } = findParameter(parameters(), name, [key]);
    if (value !== 0) return [name, (Math.abs(value) * size) / 100];
    throw inputError(
      [key, name],
      'A percentage of 0 is no scatter.',
      "Give the size in the parameter's units.",
    );
  });
  return Object.fromEntries(entries);
}

function spreadTable({ results }: ScatterResult): string {
  const rows = Object.entries(results).map(([name, { nominal, linear, monteCarlo: sampled, agrees }]) => [
    name,
    nominal,
    numberText(linear.sigma, 4),
    numberText(linear.worstCase, 4),
    sampled && `${numberText(sampled.sigma, 4)} ± ${numberText(sampled.sigmaError, 2)}`,
    sampled?.mean,
    sampled && (agrees ? 'yes' : 'no'),
  ]);
  return table(
    ['result', 'nominal', 'linear sigma', 'worst case ±', 'Monte Carlo sigma', 'mean', 'agree'],
    rows,
  );
}

function shareTable({ parameters, results }: ScatterResult): string {
  const spreads = Object.entries(results);
  const rows = Object.entries(parameters).map(([name, { nominal, sigma, plusMinus }]) => [
    name,
    nominal,
    plusMinus === undefined ? `sigma ${numberText(sigma, 4)}` : `± ${numberText(plusMinus, 4)}`,
    ...spreads.map(([, { linear }]) => (100 * linear.shares[name]).toFixed(1)),
  ]);
  return table(['parameter', 'nominal', 'scatter', ...spreads.map(([name]) => `% of ${name}`)], rows);
}

function rejectedText(result: ScatterResult): string | undefined {
  if (!result.rejected) return undefined;
  const { fraction, low, high } = result.rejected;
  const interval = `${percent(low)} to ${percent(high)} with 95% confidence`;
  return `${countsText(result, 'sample')}\n${percent(fraction)} fail or break a constraint (${interval}).`;
}

export async function scatterCommand(file: string, flags: Flags): Promise<void> {
  const { samples, seed, of, out } = flags;
  const problem = await readProblem(file);
  let nominal: Parameter[] | undefined;
  const parameters = (): Parameter[] => (nominal ??= compileEvaluator(problem).parameters(flags.set));
  const widths = {
    sigma: sizes(flags, 'sigma', parameters),
    plusMinus: sizes(flags, 'plusMinus', parameters),
  };
  const settings = { ...runOptions(flags), ...widths, samples, seed, of };
  const result = await attend('samples', flags, (place) => scatter(problem, { ...settings, ...place }));

  const doubt = disagreement(result);
  printWarnings(doubt ? [...result.warnings, doubt] : result.warnings);
  const shown = scatterInUnits(result, new Units(validate(problem).spec));
  printResult(flags, result, () => [
    problem.name?.toString(),
    spreadTable(shown),
    shareTable(shown),
    ...outcomeBlocks(result),
    rejectedText(result),
  ]);
  conclude(result, out, SCATTER_FILE);
}
