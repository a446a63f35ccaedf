// The reference cases in test/cases, and how far a result lies from what expected.json says.
// It is plain JavaScript so that scripts/validate.mjs can measure errors in the same way.
import { readFileSync } from 'node:fs';

export const TIGHT = 1e-10;

export const caseFile = (name) => new URL(`../cases/${name}.yaml`, import.meta.url);
export const expected = JSON.parse(readFileSync(new URL('../cases/expected.json', import.meta.url), 'utf8'));

/** Relative, or absolute where zero is expected. NaN if anything is missing. */
export function errorOf(got, want) {
  const [a, b] = [[got].flat(), [want].flat()];
  return Math.hypot(...b.map((entry, i) => a[i] - entry)) / (Math.hypot(...b) || 1);
}

/** The error of each expected value, by name. */
export function valueErrors({ values }, { objective, outputs }) {
  const got = { objective, ...outputs };
  return Object.entries(values).map(([name, want]) => [name, errorOf(got[name], want)]);
}

/** The error of each expected gradient, by name. Entries are weighed by their parameters, so units do not matter. */
export function gradientErrors({ gradients, parameters }, result) {
  return Object.entries(gradients).map(([name, want]) => {
    const weighed = (gradient) => Object.keys(want).map((key) => gradient[key] * (parameters[key] || 1));
    return [name, errorOf(weighed(result.gradients[name]), weighed(want))];
  });
}

/** The library's options for the command-line arguments of an optimum, such as `--starts 64`. */
export function searchOptions({ args = [] }) {
  const flags = args.filter((_, i) => i % 2 === 0);
  return Object.fromEntries(flags.map((flag, i) => [flag.slice(2), Number(args[2 * i + 1])]));
}
