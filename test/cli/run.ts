/** Runs the built command as a user would. */
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { NODE } from '../node-program.mjs';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MAIN = join(ROOT, 'dist/cli/main.js');

export const example = (name) => join(ROOT, 'problems', `${name}.yaml`);

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'linkgrad-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function linkgrad(args, cwd = ROOT) {
  return spawnSync(NODE, [MAIN, ...args], { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });
}

/** The JSON result of a command that must succeed. */
export function json(args, cwd = ROOT) {
  const { status, stdout, stderr } = linkgrad([...args, '--json'], cwd);
  expect(status, stderr + stdout.slice(0, 400)).toBe(0);
  return JSON.parse(stdout);
}

/** Starts the command, and gives the process together with a promise of how it ends. */
export function start(args, cwd = ROOT) {
  const child = spawn(NODE, [MAIN, ...args], { cwd });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  onTestFinished(() => void child.kill('SIGKILL'));
  const ended = new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output })));
  return { child, ended };
}
