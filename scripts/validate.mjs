// Builds the package, runs every reference case and prints the table of docs/validation.md.
import { execFileSync } from 'node:child_process';
import {
  caseFile,
  errorOf,
  expected,
  gradientErrors,
  searchOptions,
  TIGHT,
  valueErrors,
} from '../test/reference/cases.mjs';

execFileSync(process.execPath, ['scripts/build.mjs', '--no-types'], { stdio: 'inherit' });
const { compile, RunError } = await import('../dist/index.js');
const { readProblem } = await import('../dist/node/index.js');

/** The commonest source. The page explains it once. */
const COMPUTED = /Computed independently of the product \(.*?\)/;

const short = (error) => (error === 0 ? '0' : error.toExponential(0));
const worst = (errors) => short(Math.max(...errors.map(([, error]) => error)));

function gradientCell(problem, reference, method) {
  if (!reference.gradients) return '';
  const result = problem.gradient({ of: Object.keys(reference.gradients), method, tolerance: TIGHT });
  return worst(gradientErrors(reference, result));
}

function optimumCell(problem, optimum) {
  const { status, objective } = problem.optimize(searchOptions(optimum));
  const found = status === 'converged' ? objective.toPrecision(5) : `${objective} (${status})`;
  if ('atMost' in optimum) return `optimum ${found}`;
  return `optimum ${found}, error ${short(errorOf(objective, optimum.objective))}`;
}

function failureCell(problem) {
  try {
    problem.simulate();
    return 'does not fail';
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    return `${error.kind} at t = ${error.time.toPrecision(5)}`;
  }
}

const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);

const HEADER = ['Benchmark', 'Source', 'Values', 'Adjoint', 'Tangent', 'Other'];
printRow(HEADER);
printRow(HEADER.map(() => '---'));
for (const [name, reference] of Object.entries(expected)) {
  const { source, values, optimum, fails } = reference;
  const problem = compile(await readProblem(caseFile(name)));
  printRow([
    `\`${name}\``,
    source.replace(COMPUTED, 'Computed'),
    values ? worst(valueErrors(reference, problem.simulate({ tolerance: TIGHT }))) : '',
    gradientCell(problem, reference, 'adjoint'),
    gradientCell(problem, reference, 'tangent'),
    fails ? failureCell(problem) : optimum ? optimumCell(problem, optimum) : '',
  ]);
}
