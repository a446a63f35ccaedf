// The time of a whole command, from the start of its process to the end.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { duration, figure, printHeading, printTable } from './support/markdown.mjs';
import { FIVE_BAR, fromRoot } from './support/paths.mjs';
import { BARE_ENVIRONMENT, interleave, timeOnce } from './support/timing.mjs';

const ROUNDS = 11;
const program = fromRoot(JSON.parse(readFileSync(fromRoot('package.json'), 'utf8')).bin.linkgrad);

const COMMANDS = [
  { name: 'node -e 0', args: ['-e', '0'] },
  { name: 'linkgrad --version', args: [program, '--version'] },
  { name: 'linkgrad simulate five-bar.yaml', args: [program, 'simulate', FIVE_BAR] },
  { name: 'linkgrad optimize five-bar.yaml', args: [program, 'optimize', FIVE_BAR] },
];

const timers = COMMANDS.map(
  ({ args }) =>
    () =>
      timeOnce(() => execFileSync(process.execPath, args, { stdio: 'pipe', env: BARE_ENVIRONMENT })),
);
const times = interleave(ROUNDS, timers);

printHeading('Whole commands', `The least time of a process over ${ROUNDS} interleaved rounds.`);
printTable(
  ['Command', 'Time', 'Time / `node -e 0`'],
  COMMANDS.map(({ name }, i) => [`\`${name}\``, duration(times[i]), figure(times[i] / times[0])]),
);
