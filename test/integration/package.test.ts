/** The package as users get it: from a fresh clone, from `npm pack` and from a git URL. */
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ROOT } from '../cli/run.js';

const INSTALL = ['install', '--no-audit', '--no-fund', '--prefer-offline'];
const PATIENCE = 900_000;

const CONSUMER = `
import { compile, formula, type BodyDefinition, type Formula, type JointDefinition, type ProblemDefinition } from 'linkgrad';
import * as models from 'linkgrad/import';
import * as node from 'linkgrad/node';
import * as ode from 'linkgrad/ode';
import * as optimize from 'linkgrad/optimize';
import * as report from 'linkgrad/report';

const definition: ProblemDefinition = await node.readProblem('lamp.yaml');
const k: number = compile(definition).optimize().parameters.k;
// @ts-expect-error The types know the kinds of joint.
export const wrong: ProblemDefinition = { joints: { j: { type: 'glue' } } };
const arm: BodyDefinition = { rod: 1, mass: 'm' };
const pin: JointDefinition<'revolute'> = { type: 'revolute', between: ['ground.O', 'arm.a'], axis: [0, 0, 1] };
export const built: ProblemDefinition = { bodies: { arm }, joints: { pin }, functions: { twice: (x) => formula\`2 * \${x}\` } };
// @ts-expect-error A ball joint has no axis.
export const ball: JointDefinition<'spherical'> = { type: 'spherical', between: ['a.b', 'c.d'], axis: [0, 0, 1] };
// @ts-expect-error A formula does not show its graph.
export const graph = (x: Formula) => x.value;
console.log(JSON.stringify({ k, sizes: [models, node, ode, optimize, report].map((entry) => Object.keys(entry).length) }));
`;

let scratch;
let source;

function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8', timeout: PATIENCE });
  expect(status, `${command} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return { stdout, stderr };
}

/** A repository of the working tree as it stands, so that uncommitted changes are tested too. */
beforeAll(() => {
  scratch = mkdtempSync(join(tmpdir(), 'linkgrad-'));
  source = join(scratch, 'source');
  const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').stdout.split(
    '\0',
  );
  for (const file of files)
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(source, file));
  run(source, 'git', 'init', '--quiet');
  run(source, 'git', 'add', '--all');
  run(
    source,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '--quiet',
    '-m',
    'Test',
  );
  run(source, 'npm', ...INSTALL);
}, PATIENCE);

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

it('a fresh clone optimizes the five-bar, and ends by saying where the report is', () => {
  const { stderr } = run(source, 'npm', 'start');
  expect(stderr.trimEnd()).toMatch(/out\/five-bar\/report.html$/);
  expect(JSON.parse(readFileSync(join(source, 'out/five-bar/result.json'), 'utf8')).objective).toBeLessThan(
    1e-9,
  );
  expect(existsSync(join(source, 'dist/index.d.ts')), 'the declarations are kept').toBe(true);
  expect(existsSync(join(source, 'dist/expr/graph.d.ts'))).toBe(false);
  expect(run(source, 'git', 'status', '--porcelain').stdout).toBe('');
});

function packed() {
  const lines = run(source, 'npm', 'pack', '--pack-destination', scratch).stdout.trim().split('\n');
  return join(scratch, lines.at(-1));
}

describe.each([
  ['pack', packed],
  ['git', () => `git+file://${source}`],
])('installed from %s', (name, address) => {
  let project;
  const installed = (command, ...args) =>
    run(project, join(project, 'node_modules/.bin', command), ...args).stdout;

  beforeAll(() => {
    project = join(scratch, `user of ${name}`);
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{}');
    run(project, 'npm', ...INSTALL, address(), 'tsx');
    installed('linkgrad', 'init', 'lamp');
  }, PATIENCE);

  it('the command optimizes and reports, also on several workers', () => {
    const args = ['optimize', 'lamp.yaml', '--json', '--out', 'best'];
    for (const more of [[], ['--starts', '3', '--workers', '2']]) {
      expect(JSON.parse(installed('linkgrad', ...args, ...more)).parameters.k).toBeCloseTo(321.89, 2);
    }
    expect(readFileSync(join(project, 'best/report.html'), 'utf8')).toContain('Spring-balanced lamp arm');
  });

  it('init has every example, and the TypeScript one runs', () => {
    for (const example of JSON.parse(installed('linkgrad', 'init', '--list', '--json')).examples) {
      installed('linkgrad', 'init', example.name);
    }
    expect(JSON.parse(installed('tsx', 'buffer-stop.mts')).status).toBe('converged');
  });

  it('every entry point loads, with its types', () => {
    writeFileSync(join(project, 'use.mts'), CONSUMER);
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    run(project, process.execPath, tsc, '--strict', '--module', 'nodenext', '--target', 'es2022', 'use.mts');
    const { k, sizes } = JSON.parse(run(project, process.execPath, 'use.mjs').stdout);
    expect(k).toBeCloseTo(321.89, 2);
    expect(sizes).not.toContain(0);
    const schema = run(project, process.execPath, '-p', 'require("linkgrad/problem.schema.json").title');
    expect(schema.stdout).toContain('linkgrad problem');
  });

  it('the queue stays optional', () => {
    expect(existsSync(join(project, 'node_modules/bullmq'))).toBe(false);
  });
});
