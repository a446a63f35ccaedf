// Robots in three dimensions, beside MuJoCo. Further URDF or MJCF files may be given as arguments.
import { execFileSync } from 'node:child_process';
import { basename, dirname } from 'node:path';
import { compile } from '../dist/index.js';
import { duration, figure, printHeading, printTable } from './support/markdown.mjs';
import { MujocoRobot, withoutMeshes } from './support/mujoco-robot.mjs';
import { loadMujoco } from './support/mujoco.mjs';
import { optionalPeer } from './support/native.mjs';
import { fromRoot } from './support/paths.mjs';
import { ROBOTS } from './support/robot-models.mjs';
import { robotProblem } from './support/robot-problem.mjs';
import { BARE_ENVIRONMENT, bestTime, interleave } from './support/timing.mjs';

const ROUNDS = 7;
const FRESH_ROUNDS = 3;
const SECONDS_PER_TURN = 0.1;
const TWIST = [1, 2, 3];

const timer = (task) => () => bestTime(SECONDS_PER_TURN, task);
const node = (...args) => execFileSync(process.execPath, args, { env: BARE_ENVIRONMENT });
const labelOf = (robot) => (robot in ROBOTS ? robot : `${basename(dirname(robot))}/${basename(robot)}`);

/** MuJoCo's loops are soft, so only a robot without them has the same accelerations in both. */
function requireAgreement(robot, { definition, names }, peer) {
  if (peer.model.neq > 0) return;
  const hinges = Object.entries(names.joints).filter(
    ([, name]) => definition.joints[name].type === 'revolute',
  );
  // A torque on the first body makes every joint accelerate, also where the robot falls freely.
  const [[own, body]] = Object.entries(names.bodies).slice(1);
  const forces = { ...definition.forces, twist: { type: 'torque', body, value: TWIST } };
  const outputs = Object.fromEntries(
    hinges.map(([, name], i) => [`a${i}`, `initial(der(der(${name}.angle)))`]),
  );
  const ours = Object.values(compile({ ...definition, forces, initial: {}, outputs }).simulate().outputs);
  const theirs = peer.accelerations(
    own,
    TWIST,
    hinges.map(([name]) => name),
  );
  if (!(Math.hypot(...ours.map((a, i) => a - theirs[i])) <= 1e-8 * Math.hypot(...theirs))) {
    throw new Error(`${robot}: the accelerations are ${ours}, but ${theirs} in MuJoCo.`);
  }
}

function peerOf(mujoco, robot) {
  try {
    return new MujocoRobot(mujoco, ROBOTS[robot] ?? withoutMeshes(robot));
  } catch (error) {
    console.error(`MuJoCo does not read ${robot}: ${error.message}`);
    return undefined;
  }
}

async function robotRow(robot, mujoco) {
  const imported = await robotProblem(robot);
  const peer = mujoco && peerOf(mujoco, robot);
  if (peer && robot in ROBOTS) requireAgreement(robot, imported, peer);
  const probes = Array.from({ length: FRESH_ROUNDS }, () =>
    JSON.parse(node(fromRoot('bench/support/robot-probe.mjs'), robot)),
  );
  const [first, bare] = ['first', 'bare'].map((key) => Math.min(...probes.map((probe) => probe[key])));
  const problem = compile(imported.definition);
  const [simulation, gradient, forward] = interleave(ROUNDS, [
    timer(() => problem.simulate()),
    timer(() => problem.gradient()),
    () => peer?.timeForward(SECONDS_PER_TURN) ?? Infinity,
  ]);
  const acceleration = simulation / problem.simulate().stats.evaluations;
  return [
    labelOf(robot),
    duration(acceleration),
    ...(peer ? [duration(forward), figure(acceleration / forward)] : ['', '']),
    figure(gradient / simulation),
    duration(first),
    figure(first / bare),
  ];
}

async function reactionRow(robot) {
  const { definition } = await robotProblem(robot);
  const joints = Object.keys(definition.joints);
  const reading = (names) => {
    const squares = names.map((name) => `norm2(${name}.force) + norm2(${name}.torque)`);
    return compile({
      ...definition,
      minimize: `${definition.minimize} + integral(${squares.join(' + ') || 0})`,
    });
  };
  const problems = [[], joints.slice(0, 1), joints].map(reading);
  const ratios = (call) => {
    const [without, ...others] = interleave(
      ROUNDS,
      problems.map((problem) => timer(() => problem[call]())),
    );
    return others.map((seconds) => figure(seconds / without));
  };
  const [simulations, gradients] = ['simulate', 'gradient'].map(ratios);
  return [robot, simulations[0], gradients[0], simulations[1], gradients[1]];
}

async function rowsOf(robots, row) {
  const rows = [];
  for (const robot of robots) rows.push(await row(robot));
  return rows;
}

printHeading(
  'Robots',
  'Each robot is MJCF that both tools read, without limits, friction or contacts. Every mass is a design variable, the ' +
    "joints start in motion, and a run lasts one second at the default tolerance. linkgrad's time for an acceleration is a " +
    "whole simulation over its evaluations, with assembly, stepping and projection; MuJoCo's is `mj_forward` in its " +
    `WebAssembly build. These are the least over ${ROUNDS} interleaved rounds. The first gradient runs from \`compile\` to the ` +
    `end of that gradient, and is the least of ${FRESH_ROUNDS} fresh processes.`,
);
const mujoco = await optionalPeer('MuJoCo', loadMujoco);
printTable(
  [
    'Robot',
    'Acceleration',
    'In MuJoCo',
    'linkgrad / MuJoCo',
    'Gradient / simulation',
    'First gradient',
    'First gradient / `node -e 0`',
  ],
  await rowsOf([...Object.keys(ROBOTS), ...process.argv.slice(2)], (robot) => robotRow(robot, mujoco)),
);

printHeading(
  'Reading reactions',
  'The time of a run whose objective also integrates the squared force and torque of joints, over that of the run ' +
    'without them. The one joint is the first, which carries the most bodies.',
);
printTable(
  ['Robot', 'One joint, simulation', 'One joint, gradient', 'All joints, simulation', 'All joints, gradient'],
  await rowsOf(Object.keys(ROBOTS), reactionRow),
);
