// Writes what the calls and commands give. To add one, run this on a build of the release:
//   LINKGRAD_PACKAGE=FOLDER node test/released/record.mjs
import { writeFileSync } from 'node:fs';
import { calls, stored } from './calls.mjs';
import { commands, optionsOf, outcomeOf } from './commands.mjs';
import { plain } from './kept.mjs';
import { entries, ROOT } from './package.mjs';

function write(file, results) {
  const lines = results.map(([name, result]) => `${JSON.stringify(name)}: ${JSON.stringify(plain(result))}`);
  writeFileSync(stored(file), `{\n${lines.join(',\n')}\n}\n`);
}

if (!process.env.LINKGRAD_PACKAGE) throw new Error('Set LINKGRAD_PACKAGE to a build of release 0.1.0.');

const results = [];
for (const [name, call] of Object.entries(calls)) results.push([name, await call(entries)]);
write('calls.json', results);
write('commands.json', [
  ['help', optionsOf(ROOT)],
  ...Object.entries(commands).map(([name, line]) => [name, outcomeOf(ROOT, line)]),
]);
