// The time of a kinematic gradient. The argument, if there is one, is the folder of another build to compare with.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { duration, figure, printHeading, printTable } from './support/markdown.mjs';
import { fromRoot } from './support/paths.mjs';
import { bestTime, interleave } from './support/timing.mjs';

const ROUNDS = 7;
const SECONDS_PER_TURN = 0.1;
const TIGHT = 1e-12;
const MECHANISMS = {
  'Stewart platform': 'test/cases/search/stewart.yaml',
  "Jansen's leg": 'test/cases/search/jansen.yaml',
};

async function compilerIn(folder) {
  const load = (file) => import(pathToFileURL(resolve(folder, 'dist', file)).href);
  const [{ compile }, { readProblem }] = await Promise.all([load('index.js'), load('node/index.js')]);
  return async (file) => compile(await readProblem(fromRoot(file)));
}

/** The error of the objective's gradient, with each entry weighed by its parameter. */
function errorOf({ gradients }, exact) {
  const size = (entry) =>
    Math.hypot(...Object.keys(exact.gradients.objective).map((name) => entry(name) * exact.parameters[name]));
  const wanted = (name) => exact.gradients.objective[name];
  return size((name) => gradients.objective[name] - wanted(name)) / size(wanted);
}

async function row(name, file, compilers) {
  const problems = await Promise.all(compilers.map((compile) => compile(file)));
  const exact = problems[0].gradient({ tolerance: TIGHT });
  const times = interleave(
    ROUNDS,
    problems.map((problem) => () => bestTime(SECONDS_PER_TURN, () => problem.gradient())),
  );
  const cells = problems.flatMap((problem, i) => [
    duration(times[i]),
    errorOf(problem.gradient(), exact).toExponential(1),
  ]);
  return [name, ...cells, ...times.slice(1).map((seconds) => figure(seconds / times[0]))];
}

const folders = [fromRoot('.'), ...process.argv.slice(2, 3)];
const compilers = await Promise.all(folders.map(compilerIn));
printHeading(
  'Kinematics',
  `Warm calls of \`gradient()\` at the default tolerance, the least over ${ROUNDS} interleaved rounds. The error is ` +
    `relative to this build's gradient at a tolerance of ${TIGHT}, with each entry weighed by its parameter.`,
);
const rows = [];
for (const [name, file] of Object.entries(MECHANISMS)) rows.push(await row(name, file, compilers));
const other = folders.length > 1 ? ['In the other build', 'Its error', 'Other / this'] : [];
printTable(['Mechanism', 'Gradient', 'Error', ...other], rows);
