// The time of a whole command, from the start of its process to the end.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { atMost, duration, figure, printHeading, printTable } from './support/markdown.mjs';
import { FIVE_BAR, fromRoot } from './support/paths.mjs';
import { interleave, timeOnce } from './support/timing.mjs';

const ROUNDS = 11;
const program = fromRoot(JSON.parse(readFileSync(fromRoot('package.json'), 'utf8')).bin.linkgrad);

const COMMANDS = [
  { name: 'node -e 0', args: ['-e', '0'] },
  { name: 'linkgrad --version', args: [program, '--version'] },
  { name: 'linkgrad simulate five-bar.yaml', args: [program, 'simulate', FIVE_BAR] },
  { name: 'linkgrad optimize five-bar.yaml', args: [program, 'optimize', FIVE_BAR], target: 12 },
];

/** Where this variable is set, every Node process first loads those certificates, which flatters the ratios. */
const { NODE_EXTRA_CA_CERTS: certificates, ...plain } = process.env;
const ENVIRONMENTS = certificates
  ? [
      { note: ', with `NODE_EXTRA_CA_CERTS`', env: process.env },
      { note: ', without it', env: plain },
    ]
  : [{ note: '', env: plain }];

function rows({ note, env }) {
  const timers = COMMANDS.map(
    ({ args }) =>
      () =>
        timeOnce(() => execFileSync(process.execPath, args, { stdio: 'pipe', env })),
  );
  const times = interleave(ROUNDS, timers);
  return COMMANDS.map(({ name, target }, i) => {
    const ratio = times[i] / times[0];
    return [`\`${name}\`${note}`, duration(times[i]), figure(ratio), target ? atMost(ratio, target) : ''];
  });
}

printHeading('Whole commands', `The least time of a process over ${ROUNDS} interleaved rounds.`);
printTable(['Command', 'Time', 'Time / `node -e 0`', 'Target'], ENVIRONMENTS.flatMap(rows));
