import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';

const names = readdirSync('notebooks').filter((name) => name.endsWith('.ipynb'));
const read = (folder, name) => readFileSync(join(folder, name), 'utf8');
const plotCount = (text) =>
  JSON.parse(text).cells.flatMap(({ outputs = [] }) => outputs.filter(({ data }) => data?.['image/svg+xml']))
    .length;

it('every notebook runs and draws plots, and is committed with its plots', { timeout: 900_000 }, () => {
  const out = mkdtempSync(join(tmpdir(), 'linkgrad-executed-'));
  onTestFinished(() => rmSync(out, { recursive: true }));
  const committed = names.map((name) => read('notebooks', name));

  const { status, stderr } = spawnSync(process.execPath, ['notebooks/run.mjs', '--out', out], {
    encoding: 'utf8',
  });
  expect(status, stderr).toBe(0);
  expect(names).toHaveLength(4);
  names.forEach((name, i) => {
    expect(read('notebooks', name)).toBe(committed[i]);
    expect(plotCount(committed[i])).toBeGreaterThan(0);
    expect(plotCount(read(out, name))).toBeGreaterThan(0);
  });
});
