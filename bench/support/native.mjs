// Builds the native peers into bench/build, and runs them.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromRoot } from './paths.mjs';

const SOURCES = fromRoot('bench/peers');
const BUILD = fromRoot('bench/build');
export const FLAGS = ['-O3', '-march=native', '-fno-math-errno'];

const SIMBODY = {
  header: 'Simbody.h',
  debian: 'libsimbody-dev',
  options: ['-w', '-I/usr/include/simbody', '-lSimTKsimbody', '-lSimTKmath', '-lSimTKcommon'],
};
const PROGRAMS = {
  floor: { generated: true, header: 'cmath', debian: 'g++', options: [] },
  cvodes: {
    generated: true,
    header: 'cvodes/cvodes.h',
    debian: 'libsundials-dev',
    options: ['-lsundials_cvodes', '-lsundials_nvecserial'],
  },
  'simbody-five-bar': SIMBODY,
  'simbody-size': SIMBODY,
};

export class MissingPeer extends Error {}

/** What `load` gives, or undefined, with a line on what to install, if the peer is missing. */
export async function optionalPeer(name, load) {
  try {
    return await load();
  } catch (error) {
    if (!(error instanceof MissingPeer)) throw error;
    console.log(`\n${name} is left out. To include it: \`${error.message}\``);
    return undefined;
  }
}

const succeeds = (command, args, input) => spawnSync(command, args, { input }).status === 0;

function isFresh(file) {
  const changed = (name) => statSync(join(SOURCES, name)).mtimeMs > statSync(file).mtimeMs;
  return existsSync(file) && !readdirSync(SOURCES).some(changed);
}

function generateEquations() {
  const header = join(BUILD, 'equations.h');
  if (isFresh(header)) return;
  const python = ['python3', '/usr/bin/python3'].find((name) =>
    succeeds(name, ['-c', 'import sympy, scipy']),
  );
  if (!python) throw new MissingPeer('apt-get install python3-sympy python3-scipy');
  writeFileSync(header, execFileSync(python, [join(SOURCES, 'generate.py')]));
}

function build(name, program) {
  const { generated, header, debian, options } = PROGRAMS[name];
  if (!succeeds('g++', ['--version'])) throw new MissingPeer('apt-get install g++');
  if (!succeeds('g++', ['-M', '-xc++', '-', ...options], `#include <${header}>`)) {
    throw new MissingPeer(`apt-get install ${debian}`);
  }
  mkdirSync(BUILD, { recursive: true });
  if (generated) generateEquations();
  console.error(`Building ${name}`);
  const source = join(SOURCES, `${name}.cpp`);
  execFileSync('g++', ['-std=c++17', ...FLAGS, `-I${BUILD}`, source, '-o', program, ...options]);
}

/** A function that runs the program on one thread and gives the JSON that it prints. */
export function nativePeer(name) {
  const program = join(BUILD, name);
  if (!isFresh(program)) build(name, program);
  const options = { env: { ...process.env, OPENBLAS_NUM_THREADS: '1' }, timeout: 60_000 };
  return (...args) => JSON.parse(execFileSync(program, args.map(String), options));
}
