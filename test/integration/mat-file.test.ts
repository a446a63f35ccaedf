import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { compile } from '../../src/problem/compile.js';
import { openMatlab } from '../../src/node/matlab/connection.js';
import { readProblem } from '../../src/node/read/problem.js';
import { reportFiles } from '../../src/node/report-files.js';

const folder = mkdtempSync(join(tmpdir(), 'linkgrad-mat-'));
const file = join(folder, 'results.mat');
let expected;

beforeAll(async () => {
  const original = await readProblem('test/cases/five-bar.yaml');
  const definition = { ...original, outputs: { ...original.outputs, θ: 'pinA.angle' } };
  const result = compile(definition).simulate();
  writeFileSync(file, (await reportFiles({ command: 'simulate', definition, result }))['results.mat']);
  const { t, signals } = result.series;
  expected = {
    t,
    tip_y: signals['tip.y'],
    theta: signals.θ,
    L01: [Math.sqrt(5)],
    objective: [result.objective],
  };
});
afterAll(() => rmSync(folder, { recursive: true }));

it('SciPy loads results.mat exactly', () => {
  const script = `import json, sys, scipy.io
found = scipy.io.loadmat(sys.argv[1])
print(json.dumps({name: value[:, 0].tolist() for name, value in found.items() if name[0] != '_'}))`;
  expect(
    JSON.parse(execFileSync('/usr/bin/python3', ['-c', script, file], { encoding: 'utf8' })),
  ).toMatchObject(expected);
});

it('Octave loads results.mat exactly', async () => {
  const octave = await openMatlab({ program: 'octave' });
  try {
    await octave.evaluate(`load('${file}')`);
    for (const [name, values] of Object.entries(expected))
      expect(await octave.getVector(name)).toEqual(values);
  } finally {
    await octave.close();
  }
});
