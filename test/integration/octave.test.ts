import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { InputError } from '../../src/errors.js';
import { openMatlab } from '../../src/node/matlab/connection.js';
import { MatlabError } from '../../src/node/matlab/interpreter.js';

const open = (options = {}) => openMatlab({ program: 'octave', ...options });

describe('a connection to Octave', () => {
  let octave;
  beforeAll(async () => {
    octave = await open();
  });
  afterAll(() => octave.close());

  it('returns what a command prints, whatever characters it has', async () => {
    expect(await octave.evaluate("disp('it''s θ, 100%') % a comment")).toBe("it's θ, 100%\n");
    expect(await octave.evaluate("for i = 1:3\n  fprintf('%d', i)\nend")).toBe('123');
    expect(await octave.evaluate('')).toBe('');
    expect(await octave.evaluate("fprintf('a'); return; fprintf('b')")).toBe('a');
  });

  it('passes every double there and back, bit for bit', async () => {
    const special = [0, -0, NaN, Infinity, -Infinity, Number.MIN_VALUE, Number.MAX_VALUE, 0.1 + 0.2];
    const values = [...special, ...fc.sample(fc.double(), { seed: 1, numRuns: 20_000 })];
    await octave.put('v', Float64Array.from(values));
    expect(await octave.getVector('v')).toEqual(values);
    await octave.put('none', []);
    expect(await octave.getVector('none')).toEqual([]);
  });

  it('computes with what was put, in the order of the calls', async () => {
    const calls = [
      octave.put('a', 1 / 3),
      octave.evaluate('b = a * pi; r = int8(1:3);'),
      octave.getScalar('b'),
    ];
    expect((await Promise.all(calls))[2]).toBe((1 / 3) * Math.PI);
    expect(await octave.getVector('r')).toEqual([1, 2, 3]);
  });

  it('returns errors as errors, and goes on', async () => {
    await expect(octave.evaluate('nonesuch(1)')).rejects.toThrow(/'nonesuch' undefined/);
    await expect(octave.evaluate('[1, 2')).rejects.toThrow(MatlabError);
    await octave.evaluate("clear all; m = eye(2); z = 1i; s = 'text'; v = 1:2;");
    await expect(octave.getScalar('absent')).rejects.toThrow('no variable named absent');
    for (const name of ['m', 'z', 's']) await expect(octave.getVector(name)).rejects.toThrow('not a real');
    await expect(octave.getScalar('v')).rejects.toThrow('has 2 values');
  });

  it('never runs a name or a colour as code', async () => {
    await expect(octave.put('a = 1; ran', 1)).rejects.toThrow(InputError);
    await expect(octave.getScalar('pi; ran = 1')).rejects.toThrow(InputError);
    await expect(octave.put('a', ['1; ran = 1'])).rejects.toThrow(InputError);
    await expect(octave.plot([1], [1], { color: "r'); ran = 1; ('" })).rejects.toThrow(MatlabError);
    expect(await octave.evaluate("fprintf('%d', exist('ran'))")).toBe('0');
  });

  it('plots in a numbered figure, with colour and width', async () => {
    await octave.plot([0, 1, 2], [0, 1, 4], { figure: 7, color: 'red', width: 3 });
    await octave.plot([0, 1], [5, 6], { figure: 7, color: [0, 0.5, 1], hold: true });
    await octave.evaluate(`h = findobj(7, 'type', 'line');
      seen = [get(h(2), 'ydata'), get(h(2), 'color'), get(h(2), 'linewidth'), get(h(1), 'color')];`);
    expect(await octave.getVector('seen')).toEqual([0, 1, 4, 1, 0, 0, 3, 0, 0.5, 1]);

    const folder = mkdtempSync(join(tmpdir(), 'linkgrad-plot-'));
    await octave.evaluate(`print(7, '-dsvg', '${join(folder, 'plot.svg')}')`);
    expect(readFileSync(join(folder, 'plot.svg'), 'utf8')).toContain('<svg');
    rmSync(folder, { recursive: true });
  });
});

describe("the user's workspace", () => {
  async function opened(options) {
    const octave = await open(options);
    onTestFinished(() => octave.close());
    return octave;
  }

  it('keeps ans, and gets no variable of ours', async () => {
    const octave = await opened();
    await expect(octave.getScalar('ans')).rejects.toThrow('no variable named ans');
    expect(await octave.evaluate('max([3 7])')).toBe('ans = 7\n');
    await octave.put('a', 1);
    await octave.plot([0, 1], [0, 1]);
    expect([await octave.getScalar('a'), await octave.getScalar('ans')]).toEqual([1, 7]);
    expect(await octave.evaluate("fprintf('%s ', who(){:})")).toBe('a ans ');
  });

  it('may have variables that hide functions, and another search path', async () => {
    const octave = await opened();
    const names =
      `load full double eval evalin exist fprintf error uint8 native2unicode lasterr fflush num2hex isreal
      plot figure hold clear builtin functions given value folder code exit`.split(/\s+/);
    await octave.evaluate('restoredefaultpath(); cd(tempdir())');
    await expect(octave.getScalar('exit')).rejects.toThrow('no variable named exit');
    for (const [i, name] of names.entries()) await octave.put(name, [i, 0.5]);
    await octave.plot([0, 1], [0, 1]);
    await octave.evaluate('total = load + full + double;');
    expect(await octave.getVector('total')).toEqual([3, 1.5]);
    for (const [i, name] of names.entries()) expect(await octave.getVector(name)).toEqual([i, 0.5]);
    await expect(octave.evaluate('nonesuch')).rejects.toThrow(/'nonesuch' undefined/);
  });

  it('takes a long command through a program that cuts its input lines', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'linkgrad-cut-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const program = join(folder, 'octave');
    writeFileSync(program, '#!/bin/bash\nexec octave "$@" < <(stdbuf -oL cut -c 1-4096)\n', { mode: 0o755 });
    const octave = await opened({ program, timeout: 60 });
    await octave.evaluate(`count = ${Array(3000).fill(1).join(' + ')};`);
    expect(await octave.getScalar('count')).toBe(3000);
  });
});

describe('the end of a connection', () => {
  it('leaves no process, and refuses later calls', async () => {
    const octave = await open();
    const pid = octave.evaluate("fprintf('%d', getpid())");
    await octave.close();
    expect(existsSync(`/proc/${await pid}`)).toBe(false);
    await expect(octave.evaluate('1')).rejects.toThrow('is closed');
    await octave.close();
  });

  it('is reported when the program exits', async () => {
    const octave = await open();
    await expect(octave.evaluate('exit(3)')).rejects.toThrow('octave ended with status 3');
    await octave.close();
  });

  it('comes when a call outlasts the timeout', async () => {
    const octave = await open({ timeout: 0.3 });
    await expect(octave.evaluate('while true, end')).rejects.toThrow('no answer in 0.3 s');
    await octave.close();
  });
});
