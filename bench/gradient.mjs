// The time of the five-bar's gradient at equal accuracy, beside the peers.
import { readFileSync } from 'node:fs';
import { compile } from '../dist/index.js';
import { readProblem } from '../dist/node/index.js';
import { duration, figure, printHeading, printTable } from './support/markdown.mjs';
import { mujocoPeer } from './support/mujoco.mjs';
import { FLAGS, nativePeer, optionalPeer } from './support/native.mjs';
import { FIVE_BAR, fromRoot } from './support/paths.mjs';
import { bestTime, interleave } from './support/timing.mjs';

const BY = ['L01', 'L02', 'm1'];
const ACCURACY = 1e-5;
const ROUNDS = 7;
const SECONDS_PER_TURN = 0.1;

/** Settings from tight to loose: four tolerances to a decade, and four step counts to a doubling. */
const TOLERANCES = {
  values: Array.from({ length: 33 }, (_, i) => 10 ** (i / 4 - 10)),
  describe: (tolerance) => `tolerance ${tolerance.toExponential(1)}`,
};
const STEP_COUNTS = {
  values: Array.from({ length: 21 }, (_, i) => 2 * Math.round(1600 / 2 ** (i / 4))),
  describe: (steps) => `${steps} steps`,
};

async function linkgrad(method) {
  const problem = compile(await readProblem(FIVE_BAR));
  return (budget, tolerance) => {
    let result;
    const seconds = bestTime(budget, () => (result = problem.gradient({ by: BY, tolerance, method })));
    return { seconds, gradient: BY.map((name) => result.gradients.objective[name]) };
  };
}

/** `load` gives a function (seconds, setting, variant) → { seconds, gradient }. The fastest variant counts. */
const TOOLS = [
  { name: 'linkgrad, adjoint (the default)', load: () => linkgrad() },
  { name: 'linkgrad, tangent', load: () => linkgrad('tangent') },
  { name: 'Bare C++ DOP853 loop with three tangents (the floor)', load: () => nativePeer('floor') },
  {
    name: "CVODES adjoint, Adams, on generated C (Debian's build, which is not optimised)",
    load: () => nativePeer('cvodes'),
    variants: ['hermite', 'polynomial'],
  },
  {
    name: 'MuJoCo WebAssembly, RK4, central differences',
    load: mujocoPeer,
    ladder: STEP_COUNTS,
  },
  {
    name: 'Simbody, central differences',
    load: () => nativePeer('simbody-five-bar'),
    variants: ['adams', 'feldberg'],
  },
];

const reference = JSON.parse(readFileSync(fromRoot('test/cases/expected.json'), 'utf8'))['five-bar'];

function errorOf(gradient) {
  const exact = BY.map((name) => reference.gradients.objective[name]);
  const size = (vector) => Math.hypot(...vector.map((entry, i) => entry * reference.parameters[BY[i]]));
  return size(gradient.map((entry, i) => entry - exact[i])) / size(exact);
}

/** The loosest setting that is accurate enough, along with all tighter ones. */
function calibrate(name, run, ladder, variant) {
  let loosest;
  for (const setting of ladder.values) {
    const error = errorOf(run(0, setting, variant).gradient);
    if (!(error <= ACCURACY)) break;
    loosest = { setting, error };
  }
  if (!loosest) throw new Error(`${name} misses the accuracy at its tightest setting.`);
  return {
    error: loosest.error,
    setting: [ladder.describe(loosest.setting), variant].filter(Boolean).join(', '),
    timer: () => run(SECONDS_PER_TURN, loosest.setting, variant).seconds,
  };
}

printHeading(
  "The five-bar's gradient at equal accuracy",
  `Each tool runs at the loosest setting at which it, and all tighter ones, give the gradient by ${BY.join(', ')} ` +
    `to ${ACCURACY.toExponential()} (relative, each entry weighed by its parameter). Times are the least over ` +
    `${ROUNDS} interleaved rounds, on one thread. Set-up is excluded; linkgrad's assembly is included. ` +
    `C++ is compiled by \`g++ ${FLAGS.join(' ')}\`.`,
);

const entries = [];
for (const tool of TOOLS) {
  const { name, load, ladder = TOLERANCES, variants = [''] } = tool;
  const run = await optionalPeer(name, load);
  if (run) entries.push(...variants.map((variant) => ({ tool, ...calibrate(name, run, ladder, variant) })));
}
const timers = entries.map(({ timer }) => timer);
interleave(ROUNDS, timers).forEach((seconds, i) => (entries[i].seconds = seconds));

const isFastestVariant = (entry) =>
  !entries.some(({ tool, seconds }) => tool === entry.tool && seconds < entry.seconds);
printTable(
  ['Tool', 'Setting', 'Error', 'Time', "Time / linkgrad's"],
  entries.filter(isFastestVariant).map(({ tool, setting, error, seconds }) => {
    const ratio = seconds / entries[0].seconds;
    return [tool.name, setting, error.toExponential(1), duration(seconds), figure(ratio)];
  }),
);
