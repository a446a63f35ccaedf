/** Reads and compiles a command's problem, and makes sure that its results can be kept. */
import { type CompiledEvaluator, compileEvaluator } from '../problem/compile-evaluator.js';
import { prepareFolder } from '../node/output/folder.js';
import type { ProblemInput } from '../node/output/optimized-file.js';
import { definitionOf, readProblemFile } from '../node/read/problem.js';
import { type CommandName, outputNames } from './output-names.js';

export interface LoadedProblem {
  input: ProblemInput;
  evaluator: CompiledEvaluator;
}

export async function loadProblem(command: CommandName, file: string, out?: string): Promise<LoadedProblem> {
  const read = await readProblemFile(file);
  const definition = await definitionOf(read);
  const evaluator = compileEvaluator(definition);
  if (out !== undefined) {
    const dataFiles = [...read.source.tables.values()].map((table) => table.file);
    prepareFolder(out, outputNames(command), [file, ...dataFiles]);
  }
  return { input: { file, text: read.text, definition }, evaluator };
}
