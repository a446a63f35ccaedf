/** `optimized.yaml`: the user's own file with new values. */
import { realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { saveDesign } from '../../problem/save-design.js';
import type { ParameterValues, RunOptions } from '../../problem/types.js';
import { isMapping, type Mapping } from '../../format/checker.js';
import { isLongForm } from '../../format/data-file.js';
import type { ProblemDefinition } from '../../format/index.js';
import { dataPath } from '../read/data-entry.js';
import { contentOf, rewriteYaml } from './rewrite-yaml.js';

/** A problem as it was when the run began. */
export interface ProblemInput {
  file: string;
  text: string;
  definition: ProblemDefinition;
}

/** The text of a file in `folder` that holds the problem with `values` for some of its parameters. */
export function optimizedFile(
  input: ProblemInput,
  values: ParameterValues,
  folder: string,
  options?: RunOptions,
): { text: string; warnings: string[] } {
  const { definition, fault } = saveDesign(input.definition, values, options);
  const content = contentOf(input.text);
  for (const key of ['parameters', 'bodies', 'guess', 'curves'] as const)
    if (key in content) content[key] = definition[key];
  const cases = Object.entries(isMapping(content.cases) ? content.cases : {});
  for (const [name, written] of cases) {
    if (isMapping(written) && 'parameters' in written)
      written.parameters = definition.cases?.[name]?.parameters;
  }
  for (const part of new Set([content, ...cases.map(([, written]) => written)])) {
    if (isMapping(part) && isMapping(part.data)) part.data = movedData(part.data, input.file, folder);
  }
  const warnings = fault === undefined ? [] : [`optimized.yaml does not repeat this design. ${fault}`];
  return { text: rewriteYaml(input.text, content), warnings };
}

/** The `data` section of `file`, with its paths leading from `folder`. */
function movedData(data: Mapping, file: string, folder: string): Mapping {
  const move = (written: unknown): unknown => {
    if (isLongForm(written)) return { ...written, file: move(written.file) };
    if (typeof written !== 'string' || isAbsolute(written)) return written;
    return pathFrom(folder, dataPath(file, written)).replaceAll(sep, '/');
  };
  return Object.fromEntries(Object.entries(data).map(([name, written]) => [name, move(written)]));
}

/** Through a linked folder, `..` may lead to either parent; only an absolute path is safe there. */
function pathFrom(folder: string, target: string): string {
  const real = join(realpathSync(dirname(target)), basename(target));
  const path = relative(folder, target);
  return path === relative(realpathSync(folder), real) ? path : real;
}
