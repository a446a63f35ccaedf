// The reference cases in test/cases, and how far a result lies from what their expected.json says.
// It is plain JavaScript so that scripts/validate.mjs can measure errors in the same way.
import { existsSync, readdirSync, readFileSync } from 'node:fs';

export const TIGHT = 1e-10;

const CASES = new URL('../cases/', import.meta.url);

/** The folders of test/cases that have reference values of their own. */
export const TOPICS = readdirSync(CASES).filter((name) =>
  existsSync(new URL(`${name}/expected.json`, CASES)),
);

/** The cases of a topic, or without one the benchmarks in test/cases itself. docs/validation.md lists the fields. */
export function casesOf(topic = '.') {
  const folder = new URL(`${topic}/`, CASES);
  const expected = JSON.parse(readFileSync(new URL('expected.json', folder), 'utf8'));
  return Object.entries(expected).map(([name, reference]) => ({
    valueTolerance: 1e-6,
    gradientTolerance: 1e-5,
    ...reference,
    name,
    file: new URL(`${name}.yaml`, folder),
  }));
}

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

/** The angular frequencies of the modes, without those of free motion. */
export const omegasOf = ({ modes }) => modes.map(({ omega }) => omega).filter((omega) => omega > 1e-6);

/** The library's options for command-line arguments such as `--starts 64 --set k=2`. */
export function optionsOf(...argumentLists) {
  const args = argumentLists.flatMap((list) => list ?? []);
  const options = {};
  for (let i = 0; i < args.length; i += 2) {
    const key = args[i].slice(2).replace(/-(.)/g, (_, letter) => letter.toUpperCase());
    const text = args[i + 1];
    if (key === 'set') {
      const [name, value] = text.split('=');
      options.parameters = { ...options.parameters, [name]: Number(value) };
    } else if (['fixed', 'of', 'by'].includes(key)) {
      options[key] = text.split(',');
    } else {
      options[key] = Number.isNaN(Number(text)) ? text : Number(text);
    }
  }
  return options;
}
