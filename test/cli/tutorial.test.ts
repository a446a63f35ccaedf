import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { linkgrad, ROOT, scratchFolder } from './run.js';

const words = (line) => line.trim().split(/\s+/);

/** The last digits of an optimum depend on the path of the search. */
function alike(shown, printed) {
  const near = (word, i) => word === printed[i] || Math.abs(word / printed[i] - 1) < 2e-3;
  return shown.length === printed.length && shown.every(near);
}

it('the tutorial runs as written, and prints what it shows', () => {
  const folder = scratchFolder();
  const page = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
  const blocks = [...page.matchAll(/```(\w+)\n(.*?)\n```/gs)];
  expect(blocks.length).toBeGreaterThan(10);

  let printed = [];
  for (const [, kind, text] of blocks) {
    for (const line of text.split('\n')) {
      if (kind === 'yaml') appendFileSync(join(folder, 'four-bar.yaml'), `${line}\n`);
      else if (kind === 'sh') {
        const { status, stdout, stderr } = linkgrad(words(line).slice(1), folder);
        expect(status, `${line}\n${stdout}${stderr}`).toBe(0);
        printed = stdout.split('\n');
      } else if (!line.startsWith('─')) {
        const isPrinted = printed.some((other) => alike(words(line), words(other)));
        expect(isPrinted, `${line}\nis not in\n${printed.join('\n')}`).toBe(true);
      }
    }
  }
});
