// Measures one model in a fresh process, so that no compiled code or memory is left from another.
//   node --expose-gc size-probe.mjs chain|ladder COUNT
import { compile } from '../../dist/index.js';
import * as models from './models.mjs';
import { bestTime, interleave, timeOnce } from './timing.mjs';

const STEP = 1e-4;
const [kind, count] = [process.argv[2], Number(process.argv[3])];
const inSteps = (steps) => ({ maxStep: STEP, parameters: { T: steps * STEP } });

/** What is still held after a collection. WebAssembly memories count as external. */
function bytesInUse() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** Two runs that differ only in length: assembly cancels, and the stepping and projection stay in. */
function timePerAcceleration(problem) {
  const runs = [inSteps(8), inSteps(8 + Math.ceil(10_000 / count))];
  const [few, many] = runs.map((options) => problem.simulate(options).stats.evaluations);
  const timers = runs.map((options) => () => bestTime(0.05, () => problem.simulate(options)));
  const [short, long] = interleave(3, timers);
  return (long - short) / (many - few);
}

// Without this, the compiler's own warm-up would count against the small model and hide the growth.
compile(models[kind](3)).gradient(inSteps(1));

const definition = models[kind](count);
const before = bytesInUse();
let problem, result;
const compileTime = timeOnce(() => {
  problem = compile(definition);
  result = problem.gradient(inSteps(1));
});
const bytes = bytesInUse() - before;
const seconds = timePerAcceleration(problem);
console.log(JSON.stringify({ compileTime, bytes, seconds, acceleration: result.outputs.start }));
