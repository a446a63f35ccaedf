// Prints the seconds from `compile` to the end of a first gradient, in a fresh process, and those of `node -e 0`.
//   node robot-probe.mjs ROBOT
import { execFileSync } from 'node:child_process';
import { bestTime, timeOnce } from './timing.mjs';

// Starting a process takes longer from a large one, so this comes before the library is loaded.
const bare = bestTime(0.2, () => execFileSync(process.execPath, ['-e', '0']));

const { compile } = await import('../../dist/index.js');
const { robotProblem } = await import('./robot-problem.mjs');
const { definition } = await robotProblem(process.argv[2]);
console.log(JSON.stringify({ bare, first: timeOnce(() => compile(definition).gradient()) }));
