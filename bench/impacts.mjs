// What a gradient through many impacts costs, and how the time grows with their number.
import { compile } from '../dist/index.js';
import { duration, figure, printHeading, printTable } from './support/markdown.mjs';
import { bestTime, interleave } from './support/timing.mjs';

const IMPACTS = 1000;
const ROUNDS = 3;
const SECONDS_PER_TURN = 0.1;

const ball = {
  gravity: [0, -9.81],
  parameters: { h: { value: 1 }, m: { value: 0.2 } },
  bodies: { ball: { mass: 'm', position: [0, 'h'] } },
  joints: { rail: { type: 'prismatic', between: ['ground.center', 'ball.center'], axis: [0, 1, 0] } },
  contacts: { table: { gap: 'rail.travel', restitution: 1 } },
  initial: { 'rail.travel': 'h' },
  minimize: 'integral(rail.travel)',
};

const fourBar = {
  gravity: [0, -9.81],
  parameters: { coupler: { value: 1.1 }, m: { value: 2 }, stop: { value: -1.4 } },
  ground: { points: { A: [0, 0], B: [1, 0] } },
  bodies: {
    left: { rod: 1, mass: 1, orientation: -0.9 },
    link: { rod: 'coupler', mass: 'm', position: [0.62, -0.78], orientation: 0.1 },
    right: { rod: 1, mass: 1, position: [1, 0], orientation: -0.8 },
  },
  joints: {
    A: { type: 'revolute', between: ['ground.A', 'left.a'], limits: ['stop', 0], restitution: 1 },
    B: { type: 'revolute', between: ['ground.B', 'right.a'] },
    C: { type: 'revolute', between: ['left.b', 'link.a'] },
    D: { type: 'revolute', between: ['link.b', 'right.b'] },
  },
  initial: { 'A.angle': -0.9 },
  minimize: 'integral(link.center.y)',
};

function row(name, definition) {
  const problem = compile({
    ...definition,
    parameters: { ...definition.parameters, T: 5 },
    analysis: { duration: 'T' },
  });
  // The motion starts at rest and repeats, so the first impact comes after half a period.
  const period = 2 * problem.simulate().events[0].time;
  const [few, many] = [IMPACTS, 10 * IMPACTS].map((count) => {
    const options = { parameters: { T: count * period } };
    const { length } = problem.simulate(options).events;
    if (length !== count) throw new Error(`${name} has ${length} impacts, not ${count}.`);
    return options;
  });
  const calls = [few, many].flatMap((options) => [
    () => problem.simulate(options),
    () => problem.gradient(options),
  ]);
  const [simulation, gradient, longSimulation, longGradient] = interleave(
    ROUNDS,
    calls.map((call) => () => bestTime(SECONDS_PER_TURN, call)),
  );
  const ratios = [gradient / simulation, longSimulation / simulation, longGradient / gradient];
  return [name, duration(simulation), duration(gradient), ...ratios.map(figure)];
}

printHeading(
  'Impacts',
  `Warm calls of \`simulate()\` and of an adjoint \`gradient()\` through ${figure(IMPACTS)} impacts without loss, and through ` +
    `ten times as many. Times are the least over ${ROUNDS} interleaved rounds.`,
);
printTable(
  [
    'Mechanism',
    'Simulation',
    'Gradient',
    'Gradient / simulation',
    'Ten times the impacts: simulation',
    'And gradient',
  ],
  [row('A ball on a table', ball), row('A four-bar that swings against a stop', fourBar)],
);
