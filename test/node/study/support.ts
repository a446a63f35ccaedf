/** Problems with closed forms, and ways to run the command on them. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { NODE } from '../../node-program.mjs';

/** A mass on a spring, let go from x = a: x(t) = a cos(√(k/m) t). */
export const oscillator = {
  name: 'Oscillator',
  parameters: { k: { value: 4, min: 1, max: 9 }, m: 1, a: 0.5 },
  ground: { points: { wall: [-10, 0] } },
  bodies: { block: { mass: 'm', inertia: 1 } },
  joints: { rail: { type: 'prismatic', between: ['ground.wall', 'block.center'], axis: [1, 0, 0] } },
  forces: {
    coil: { type: 'spring', between: ['ground.wall', 'block.center'], stiffness: 'k', restLength: 10 },
  },
  initial: { 'block.center.x': 'a' },
  analysis: { duration: 1, tolerance: 1e-10 },
  outputs: { x: 'final(block.center.x)' },
  minimize: 'x',
};

export const position = ({ k = 4, m = 1, a = 0.5 }) => a * Math.cos(Math.sqrt(k / m));

/** A slider-crank whose crank starts upright: it assembles if l > r, with the slider at √(l² − r²). */
export const sliderCrank = {
  parameters: { r: 0.9, l: 1 },
  ground: { points: { O: [0, 0] } },
  bodies: {
    crank: { orientation: '90 * deg', points: { a: [0, 0], b: ['r', 0] } },
    link: { position: [0, 0.9], orientation: '-64 * deg', points: { a: [0, 0], b: ['l', 0] } },
    block: { position: [0.44, 0] },
  },
  joints: {
    shaft: { type: 'revolute', between: ['ground.O', 'crank.a'] },
    pin: { type: 'revolute', between: ['crank.b', 'link.a'] },
    wrist: { type: 'revolute', between: ['link.b', 'block.center'] },
    guide: { type: 'prismatic', between: ['ground.O', 'block.center'], axis: [1, 0, 0] },
  },
  drivers: { motor: { coordinate: 'shaft.angle', motion: 'pi / 2 - t^2' } },
  analysis: { type: 'kinematics', duration: 0.1 },
  outputs: { x: 'initial(block.center.x)' },
};

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'study-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function problemFile(folder, problem) {
  const file = join(folder, 'problem.json');
  writeFileSync(file, JSON.stringify(problem));
  return file;
}

export function recordFiles(folder) {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => name.endsWith('.jsonl')).map((name) => join(folder, name));
}

/** The numbers of the runs on the whole lines of the folder's record, as they stand. */
export function recordedRuns(folder) {
  const lines = recordFiles(folder).flatMap((file) => readFileSync(file, 'utf8').split('\n').slice(1, -1));
  return lines.map((line) => JSON.parse(line).run);
}

export const upTo = (count) => Array.from({ length: count }, (_, i) => i);
export const sorted = (numbers) => numbers.toSorted((a, b) => a - b);

/** Starts a program, which is killed with the test if it still runs. */
export function start(program, args, env = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
  const ended = new Promise((done, fail) => {
    child.on('error', fail).on('close', (status, signal) => done({ status, signal, ...output }));
  });
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  return { child, output, ended };
}

/** The built command. `addressSpace` limits its virtual memory, in kilobytes. */
export function linkgrad(args, { root = resolve('.'), env, addressSpace } = {}) {
  const command = [join(root, 'dist', 'cli', 'main.js'), ...args];
  if (addressSpace === undefined) return start(NODE, command, env);
  return start('sh', ['-c', `ulimit -v ${addressSpace} && exec "$@"`, 'sh', NODE, ...command], env);
}

export const SOON = { timeout: 60_000, interval: 10 };

/** A loopback port that was just opened and closed, so that nothing listens on it. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((done) => server.close(done));
  return port;
}

/** A copy of the built package, with another version or without some of the packages that it can use. */
export function installation({ version, without = [] }) {
  const root = temporaryFolder();
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  writeFileSync(
    join(root, 'package.json'),
    JSON.stringify({ ...manifest, version: version ?? manifest.version }),
  );
  cpSync('dist', join(root, 'dist'), { recursive: true });
  mkdirSync(join(root, 'node_modules'));
  const packages = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  for (const name of packages.filter((one) => !without.includes(one))) {
    symlinkSync(resolve('node_modules', name), join(root, 'node_modules', name), 'junction');
  }
  return root;
}

/** Stiffer than any explicit method can finish for k above 5, and quick below. The objective falls with k. */
export const endless = {
  ...oscillator,
  forces: { coil: { ...oscillator.forces.coil, stiffness: '1 + 1e24 * max(0, k - 5)' } },
  analysis: { duration: 1, maxSteps: 1e9, integrator: 'dopri5' },
  minimize: 'x - k',
};
