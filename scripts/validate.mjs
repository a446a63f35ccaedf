// Builds the package, runs the reference cases and prints the tables of docs/validation.md.
// Arguments pick topics, with "." for the benchmarks.
import { execFileSync } from 'node:child_process';
import {
  casesOf,
  errorOf,
  gradientErrors,
  omegasOf,
  optionsOf,
  TIGHT,
  TOPICS,
  valueErrors,
} from '../test/reference/cases.mjs';

execFileSync(process.execPath, ['scripts/build.mjs', '--no-types'], { stdio: 'inherit' });
const { compile, InputError, RunError } = await import('../dist/index.js');
const { readProblem } = await import('../dist/node/index.js');

/** The commonest source. The page explains it once. */
const COMPUTED = /Computed independently of the product \(.*?\)/;

const short = (error) => (error === 0 ? '0' : error.toExponential(0));
const worst = (errors) => short(Math.max(...errors.map(([, error]) => error)));

/** An error, marked if the run said that it is doubtful. */
const errorCell = (errors, { warnings }) => `${worst(errors)}${warnings.length > 0 ? ', warns' : ''}`;

function valueCell(problem, reference) {
  const result = problem.simulate({ tolerance: TIGHT, ...optionsOf(reference.args) });
  return errorCell(valueErrors(reference, result), result);
}

function gradientCell(problem, reference, method) {
  const of = Object.keys(reference.gradients);
  const result = problem.gradient({ of, method, tolerance: TIGHT, ...optionsOf(reference.args) });
  return errorCell(gradientErrors(reference, result), result);
}

/** The texts of the last column, by the field of the reference that asks for them. */
const OTHER = {
  optimum(problem, { optimum, args }) {
    const { status, objective, evaluations } = problem.optimize(optionsOf(optimum.args, args));
    return [
      `optimum ${status === 'converged' ? objective.toPrecision(5) : `${objective} (${status})`}`,
      ...('objective' in optimum ? [`error ${short(errorOf(objective, optimum.objective))}`] : []),
      ...('evaluations' in optimum ? [`${evaluations} evaluations`] : []),
    ].join(', ');
  },
  modes(problem, { modes, args }) {
    const result = problem.modes(optionsOf(args));
    const omegas = omegasOf(result);
    if (omegas.length !== modes.length) return `${omegas.length} frequencies instead of ${modes.length}`;
    return `frequencies ${errorCell(
      modes.map((want, i) => [i, errorOf(omegas[i], want)]),
      result,
    )}`;
  },
  warns(problem, { warns, args }) {
    const { warnings } = problem.gradient(optionsOf(args));
    return `${new RegExp(warns).test(warnings.join('\n')) ? 'warns' : 'does not warn'} of "${warns}"`;
  },
  fails(problem, { args }) {
    problem.simulate(optionsOf(args));
    return 'does not fail';
  },
};

/** A cell's text, or how its run failed. */
function attempt(cell) {
  try {
    return cell();
  } catch (error) {
    if (error instanceof InputError) return 'refused';
    if (!(error instanceof RunError)) throw error;
    return error.time === undefined ? error.kind : `${error.kind} at t = ${error.time.toPrecision(5)}`;
  }
}

async function rowOf(reference) {
  const definition = await readProblem(reference.file);
  let problem;
  const cell = (field, make, ...more) =>
    reference[field] ? attempt(() => make((problem ??= compile(definition)), reference, ...more)) : '';
  return [
    `\`${reference.name}\``,
    reference.source.replace(COMPUTED, 'Computed').replaceAll('|', '\\|'),
    cell('values', valueCell),
    cell('gradients', gradientCell, 'adjoint'),
    cell('gradients', gradientCell, 'tangent'),
    Object.entries(OTHER)
      .map(([field, make]) => cell(field, make))
      .filter(Boolean)
      .join('; '),
  ];
}

const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);

const HEADER = ['Case', 'Source', 'Values', 'Adjoint', 'Tangent', 'Other'];
for (const topic of process.argv.length > 2 ? process.argv.slice(2) : ['.', ...TOPICS]) {
  if (topic !== '.') console.log(`\n### ${topic}\n`);
  printRow(HEADER);
  printRow(HEADER.map(() => '---'));
  for (const reference of casesOf(topic)) printRow(await rowOf(reference));
}
