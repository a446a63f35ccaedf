import { readFileSync } from 'node:fs';

/** The first example of the format's reference page. */
export const PENDULUM = /```yaml\n([^`]*)```/.exec(readFileSync('docs/problem-format.md', 'utf8'))[1];

/** The example with the first occurrence of each key replaced by its value. */
export function edited(edits: Record<string, string>) {
  return Object.entries(edits).reduce((text, [from, to]) => {
    if (!text.includes(from)) throw new Error(`The example has no "${from}".`);
    return text.replace(from, to);
  }, PENDULUM);
}

export const WITH_DATA = {
  'minimize: integral(swing^2)': 'data: { d: d.csv }\nminimize: misfit(swing, d.theta)',
};
