// Prints the seconds from `compile` to the end of a first gradient, in a fresh process.
//   node robot-probe.mjs ROBOT
import { compile } from '../../dist/index.js';
import { robotProblem } from './robot-problem.mjs';
import { timeOnce } from './timing.mjs';

const { definition } = await robotProblem(process.argv[2]);
console.log(timeOnce(() => compile(definition).gradient()));
