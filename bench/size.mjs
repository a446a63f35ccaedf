// How time, memory and compile time grow with the size of a mechanism, beside Simbody.
import { execFileSync } from 'node:child_process';
import { duration, figure, megabytes, printHeading, printTable } from './support/markdown.mjs';
import { nativePeer, optionalPeer } from './support/native.mjs';
import { fromRoot } from './support/paths.mjs';

const ROUNDS = 3;

const MODELS = [
  { name: 'Chain of 100 bodies', kind: 'chain', count: 100 },
  { name: 'Chain of 1,000 bodies', kind: 'chain', count: 1000 },
  { name: 'Ladder of 50 loops (101 bodies)', kind: 'ladder', count: 50 },
  { name: 'Ladder of 100 loops (201 bodies)', kind: 'ladder', count: 100 },
  { name: 'Ladder of 500 loops (1,001 bodies)', kind: 'ladder', count: 500 },
];
const MEASURES = { seconds: 'Time per acceleration', bytes: 'Memory', compileTime: 'Compile time' };

function probe({ name, kind, count }, simbody) {
  const args = ['--expose-gc', fromRoot('bench/support/size-probe.mjs'), kind, String(count)];
  const ours = JSON.parse(execFileSync(process.execPath, args));
  if (!simbody) return ours;
  const peer = simbody(0.2, kind, count);
  const gap = Math.hypot(...peer.acceleration.map((entry, i) => entry - ours.acceleration[i]));
  if (!(gap <= 1e-6 * Math.hypot(...peer.acceleration))) {
    throw new Error(
      `${name}: the acceleration is ${ours.acceleration}, but ${peer.acceleration} in Simbody.`,
    );
  }
  return { ...ours, simbody: peer.seconds };
}

function sizeRow({ name, best }) {
  const ours = [name, duration(best.compileTime), megabytes(best.bytes), duration(best.seconds)];
  if (!Number.isFinite(best.simbody)) return [...ours, '', ''];
  const ratio = best.simbody / best.seconds;
  return [...ours, duration(best.simbody), figure(ratio)];
}

function growthRows(results, kind) {
  const sizes = results.filter((result) => result.kind === kind);
  return Object.entries(MEASURES).map(([key, measure]) => {
    const growth = sizes.at(-1).best[key] / sizes[0].best[key];
    return [`${measure}, ${kind}`, figure(growth)];
  });
}

printHeading(
  'Growth with size',
  'Chains on spherical joints and ladders of four-bar loops. Compile time runs from `compile` to the end of a ' +
    'first gradient over one step, and memory is what the problem holds after that. Time per acceleration is ' +
    "the difference between two runs of different length, on steps of one size, so it includes stepping and projection; Simbody's " +
    'is `realize(Acceleration)` alone. The two must agree on the first acceleration. ' +
    `Each figure is the least of ${ROUNDS} fresh processes.`,
);
const simbody = await optionalPeer('Simbody', () => nativePeer('simbody-size'));
const results = MODELS.map((model) => ({ ...model, best: {} }));
for (let round = 0; round < ROUNDS; round++) {
  for (const result of results) {
    const figures = probe(result, simbody);
    for (const key of [...Object.keys(MEASURES), 'simbody']) {
      result.best[key] = Math.min(result.best[key] ?? Infinity, figures[key]);
    }
  }
}
printTable(
  ['Mechanism', 'Compile time', 'Memory', 'Acceleration', 'In Simbody', 'Simbody / linkgrad'],
  results.map(sizeRow),
);
printTable(
  ['From 100 to 1,000 bodies', 'Growth'],
  ['chain', 'ladder'].flatMap((kind) => growthRows(results, kind)),
);
