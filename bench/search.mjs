// Evaluations of `minimize` beside those of SciPy's SLSQP, on the Hock-Schittkowski problems of the tests.
import { execFileSync, spawnSync } from 'node:child_process';
import { buildSync } from 'esbuild';
import { minimize } from '../dist/optimize/index.js';
import { printHeading, printTable } from './support/markdown.mjs';
import { fromRoot } from './support/paths.mjs';

/** SLSQP's default, and one at which it is as accurate as `minimize`. */
const TOLERANCES = [1e-6, 1e-9];
const ACCURACY = 1e-7;

/** The tests' own module, which is TypeScript. */
function importTestModule(name) {
  const entryPoints = [fromRoot(`test/optimize/${name}.ts`)];
  const [{ text }] = buildSync({ entryPoints, bundle: true, format: 'esm', write: false }).outputFiles;
  return import(`data:text/javascript,${encodeURIComponent(text)}`);
}

const { formula } = await importTestModule('formula');
const { HOCK_SCHITTKOWSKI: problems } = await importTestModule('hock-schittkowski');

function slsqp(tolerance) {
  const python = ['/usr/bin/python3', 'python3'].find(
    (name) => spawnSync(name, ['-c', 'import scipy']).status === 0,
  );
  if (!python) throw new Error('This section needs SciPy: apt-get install python3-scipy');
  const input = JSON.stringify({ problems, tolerance });
  return JSON.parse(execFileSync(python, [fromRoot('bench/peers/slsqp.py')], { input, stdio: 'pipe' }));
}

function ours({ f, start, lower, upper, atLeast = [], zero = [] }) {
  const inequalities = atLeast.map((text) => formula(`-(${text})`));
  return minimize(formula(f), start, {
    lower,
    upper,
    inequalities,
    equalities: zero.map((text) => formula(text)),
  });
}

function isSolved({ f, least, atLeast = [], zero = [] }, x) {
  const at = (text) => formula(text)(x).value;
  const isFeasible =
    atLeast.every((text) => at(text) >= -1e-6) && zero.every((text) => Math.abs(at(text)) <= 1e-6);
  return isFeasible && Math.abs(at(f) - least) <= ACCURACY * (1 + Math.abs(least));
}

const peers = TOLERANCES.map(slsqp);
const runs = Object.entries(problems).map(([name, problem]) => {
  const results = [ours(problem), ...peers.map(({ results }) => results[name])];
  return {
    name,
    counts: results.map(({ evaluations }) => evaluations),
    solved: results.map(({ x }) => isSolved(problem, x)),
  };
});
const columns = [0, ...TOLERANCES.map((_, k) => k + 1)];
const meanRatio = (k) =>
  Math.exp(runs.reduce((sum, { counts }) => sum + Math.log(counts[0] / counts[k]), 0) / runs.length);

printHeading(
  'Evaluations beside SLSQP',
  `SciPy ${peers[0].version}, with the same starts and exact gradients. A star marks a run that ends more than ` +
    `${ACCURACY} (1 + |f|) from the known optimum, or more than 1e-6 outside a constraint.`,
);
printTable(
  ['Problem', '`minimize`', ...TOLERANCES.map((tolerance) => `SLSQP, \`ftol\` ${tolerance.toExponential()}`)],
  [
    ...runs.map(({ name, counts, solved }) => [
      name,
      ...counts.map((count, k) => `${count}${solved[k] ? '' : '\\*'}`),
    ]),
    ['Solved', ...columns.map((k) => runs.filter(({ solved }) => solved[k]).length)],
    ['Ours over theirs, geometric mean', ...columns.map((k) => (k > 0 ? meanRatio(k).toFixed(2) : ''))],
  ],
);
