/** Reads a problem file, with the data files that it names. */
import { fileURLToPath } from 'node:url';
import type { Path } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { describeValue, isMapping } from '../../format/checker.js';
import type { ProblemDefinition } from '../../format/index.js';
import { SOURCE, type Source } from '../../format/source.js';
import { offsetOf } from './position.js';
import { decode, fileError, readBytes } from './text.js';
import { buildTree } from './tree.js';
import { parseYaml } from './yaml.js';

export interface ProblemFile {
  text: string;
  /** The file's content. Its data files are still names. */
  content: Record<string, unknown>;
  source: Source;
}

/**
 * Reads a YAML or JSON problem. Its data files become tables, so the result is plain data.
 * If the files cannot be read as meant, it throws an `InputError` that lists every mistake in the problem.
 */
export async function readProblem(path: string | URL): Promise<ProblemDefinition> {
  return definitionOf(await readProblemFile(path));
}

export async function definitionOf({ content, source }: ProblemFile): Promise<ProblemDefinition> {
  const definition: Record<string | symbol, unknown> = {
    ...(await withTables(content, [], source)),
    [SOURCE]: source,
  };
  if (isMapping(content.cases)) {
    const cases = Object.entries(content.cases);
    for (const entry of cases) entry[1] = await withTables(entry[1], ['cases', entry[0]], source);
    definition.cases = Object.fromEntries(cases);
  }
  if (source.errors.length > 0) {
    // A misread definition must not get out. Compiling it throws these mistakes together with all others.
    const { compileEvaluator } = await import('../../problem/compile-evaluator.js');
    compileEvaluator(definition as ProblemDefinition);
  }
  return definition as ProblemDefinition;
}

/** A problem or one of its cases, with tables in place of its data files. */
async function withTables<Part>(part: Part, path: Path, source: Source): Promise<Part> {
  if (!isMapping(part) || !isMapping(part.data)) return part;
  const { readDataSection } = await import('./data.js');
  return { ...part, data: await readDataSection(part.data, [...path, 'data'], source) };
}

export async function readProblemFile(path: string | URL): Promise<ProblemFile> {
  const file = path instanceof URL ? fileURLToPath(path) : path;
  const bytes = await readBytes(file, LIMITS.problemBytes, 'Keep long tables in data files.');
  const { text, warnings } = decode(bytes, file);
  const yaml = parseYaml(text, file);
  const { root, errors } = buildTree(yaml);
  if (!isMapping(root.value)) {
    const remedy =
      'A problem file has keys such as "bodies:" and "joints:"; "linkgrad init" writes an example.';
    throw fileError(file, `Expected a problem, but found ${describeValue(root.value)}.`, remedy, 1);
  }
  const position: Source['position'] = (at, offset) => yaml.at(offsetOf(text, root, at, offset));
  const source = { file, position, tables: new Map(), errors, warnings };
  return { text, content: root.value, source };
}
