// How the time to read a problem grows with the rows of its data and the terms of its objective.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compile } from '../dist/index.js';
import { readProblem } from '../dist/node/read/problem.js';
import { duration, figure, printHeading, printTable } from './support/markdown.mjs';

const ROUNDS = 5;

const PENDULUM = `
gravity: [0, -9.81]
parameters: { L: { value: 0.5 } }
ground: { points: { O: [0, 0] } }
bodies: { arm: { rod: L, mass: 1 } }
joints: { hinge: { type: revolute, between: [ground.O, arm.a] } }
analysis: { duration: 1 }
`;

const folder = mkdtempSync(join(tmpdir(), 'linkgrad-'));
const each = (count, make) => Array.from({ length: count }, (_, i) => make(i));

function write(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

function withRows(count) {
  const rows = each(count, (i) => `${i / count},${Math.sin(i).toFixed(6)},${Math.cos(i).toFixed(6)}\n`);
  write(`${count}.csv`, `t,x,y\n${rows.join('')}`);
  return write(`rows${count}.yaml`, `${PENDULUM}data: { d: ${count}.csv }\nminimize: misfit(arm.b.x, d.x)`);
}

function withTerms(count) {
  const terms = each(count, (i) => `(at(arm.b.x, ${i / count}) - ${Math.sin(i).toFixed(6)})^2`);
  return write(`terms${count}.yaml`, `${PENDULUM}minimize: >\n  ${terms.join(' +\n  ')}\n`);
}

async function timeToCompile(path) {
  globalThis.gc?.();
  const start = performance.now();
  compile(await readProblem(path));
  return (performance.now() - start) / 1000;
}

async function growthRow(input, make, count) {
  const paths = [make(count / 10), make(count)];
  const best = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, path] of paths.entries()) best[i] = Math.min(best[i], await timeToCompile(path));
  }
  const growth = best[1] / best[0];
  return [`${figure(count)} ${input}`, ...best.map(duration), figure(growth)];
}

printHeading(
  'Reading',
  `The time of \`readProblem\` and \`compile\`, at full size and at a tenth of it. Each is the least of ${ROUNDS}.`,
);
try {
  printTable(
    ['Input', 'A tenth', 'Full size', 'Growth'],
    [
      await growthRow('rows of three columns', withRows, 1_000_000),
      await growthRow('terms in the objective', withTerms, 10_000),
    ],
  );
} finally {
  rmSync(folder, { recursive: true });
}
