// What curves, load cases, sigma and unread outputs cost, each against the plain case.
import { compile } from '../dist/index.js';
import { duration, figure, printHeading, printTable } from './support/markdown.mjs';
import { interleave } from './support/timing.mjs';

const ROUNDS = 11;
const CASES = 8;

const pendulum = {
  gravity: [0, -9.81],
  parameters: { c: { value: 0.1, min: 0, max: 2 }, m: { value: 1, sigma: 0.02 } },
  bodies: {
    upper: { rod: 1, mass: 1, orientation: -1 },
    lower: { rod: 1, mass: 'm', position: [0.54, -0.84], orientation: -1 },
  },
  joints: {
    hinge: { type: 'revolute', between: ['ground.center', 'upper.a'] },
    elbow: { type: 'revolute', between: ['upper.b', 'lower.a'] },
  },
  forces: { damper: { type: 'torsion', joint: 'elbow', damping: 'c' } },
  analysis: { duration: 5 },
  outputs: { bend: 'integral(elbow.angle^2)' },
  minimize: 'bend',
};

const designed = (from, to, count) => ({
  push: { x: { from, to, count }, y: { value: 'sin(3 * x)', min: -10, max: 10 } },
});

const cart = (count) => ({
  bodies: { cart: { mass: 2 } },
  joints: { rail: { type: 'prismatic', between: ['ground.center', 'cart.center'], axis: [1, 0, 0] } },
  curves: designed(0, 2, count),
  forces: { motor: { type: 'force', at: 'cart.center', value: ['push(t)', 0] } },
  analysis: { duration: 2 },
  minimize: 'integral(push(t)^2) + final(rail.travel)',
});

const driven = (argument, from, to) => (count) => ({
  ...pendulum,
  curves: designed(from, to, count),
  forces: { ...pendulum.forces, motor: { type: 'torsion', joint: 'hinge', actuator: `push(${argument})` } },
});

function withCases(count) {
  const names = Array.from({ length: count }, (_, i) => `case${i}`);
  const cases = Object.fromEntries(names.map((name, i) => [name, { parameters: { m: 1 + i / 100 } }]));
  return { ...pendulum, cases, minimize: ['bend', ...names.map((name) => `${name}.bend`)].join(' + ') };
}

const withDiagnostics = {
  ...pendulum,
  outputs: { ...pendulum.outputs, load: 'peak(norm(hinge.force))', reach: 'peak(lower.b.x)' },
};

/** The processor time of this process in seconds, which other work on the machine hardly changes. */
function now() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** The mean time of a task that is repeated for 50 ms, since the clock can be coarser than one call. */
function meanTime(task) {
  const start = now();
  let count = 0;
  for (; now() < start + 0.05; count++) task();
  return (now() - start) / count;
}

function warm(definition) {
  const problem = compile(definition);
  return () => meanTime(() => problem.gradient());
}

const cold = (definition) => () => meanTime(() => compile(definition).gradient());

function searching(definition) {
  const problem = compile(definition);
  return () => meanTime(() => problem.optimize());
}

const knots = (name, make) => [`Gradient by 20 knots, and by 200: ${name}`, warm(make(20)), warm(make(200))];

/** The run takes 500 steps or more with either curve, as a mechanism with faster motion does. */
const inShortSteps = (make) => (count) => ({ ...make(count), analysis: { duration: 5, maxStep: 0.01 } });

const comparisons = [
  knots('a force in time on a cart', cart),
  knots('a torque in time on a double pendulum', driven('t', 0, 5)),
  knots('the same, in 500 steps or more', inShortSteps(driven('t', 0, 5))),
  knots('a torque over its swinging angle', driven('hinge.angle', -2.5, -0.5)),
  [`Gradient of one run, and of ${CASES}`, warm(pendulum), warm(withCases(CASES - 1))],
  [
    `Compiling and a first gradient, of 2 runs and of ${CASES}`,
    cold(withCases(1)),
    cold(withCases(CASES - 1)),
  ],
  ['Gradient of a result, and of its sigma', warm(pendulum), warm({ ...pendulum, minimize: 'sigma(bend)' })],
  [
    'A search, without and with two peaks that it does not read',
    searching(pendulum),
    searching(withDiagnostics),
  ],
];

printHeading(
  'Curves, cases and sigma',
  `Each figure is processor time, the least over ${ROUNDS} interleaved rounds. Gradients are by the adjoint.`,
);
printTable(
  ['Comparison', 'First', 'Second', 'Ratio'],
  comparisons.map(([name, first, second]) => {
    const [a, b] = interleave(ROUNDS, [first, second]);
    return [name, duration(a), duration(b), figure(b / a)];
  }),
);
