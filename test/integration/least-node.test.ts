/** The library on the Node that LINKGRAD_NODE names. The tests of the command start that Node themselves. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { NODE } from '../node-program.mjs';
import { stored } from '../released/calls.mjs';
import { breaks, toleranceOf } from '../released/kept.mjs';

const PROGRAM = `
  import { calls } from './test/released/calls.mjs';
  import { plain } from './test/released/kept.mjs';
  import { entries } from './test/released/package.mjs';
  await import('linkgrad/import');
  const results = {};
  for (const [name, call] of Object.entries(calls)) results[name] = plain(await call(entries));
  console.log(JSON.stringify(results));`;

it('every call of the library gives its results', () => {
  const results = JSON.parse(execFileSync(NODE, ['--input-type=module'], { input: PROGRAM }));
  const released = Object.entries(JSON.parse(readFileSync(stored('calls.json'), 'utf8')));
  expect(released.flatMap(([name, result]) => breaks(results[name], result, toleranceOf(name)))).toEqual([]);
});

it('.ci/run takes the oldest versions that package.json states', () => {
  const { engines, devEngines } = JSON.parse(readFileSync('package.json', 'utf8'));
  const least = (range) => [...range.match(/[\d.]+/)[0].split('.'), 0, 0].slice(0, 3).join('.');
  const script = readFileSync('.ci/run', 'utf8');
  expect(script).toContain(`for-use@npm:$binary@${least(engines.node)}"`);
  expect(script).toContain(`for-development@npm:$binary@${least(devEngines.runtime.version)}"`);
});
