// Other work on the machine only ever adds time, so every figure is the least of many. Contenders take turns, so
// that a slow spell falls on all of them.

/** With this variable set, every Node process first loads those certificates, which is no part of what is timed. */
export const BARE_ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export function timeOnce(task) {
  const start = performance.now();
  task();
  return (performance.now() - start) / 1000;
}

/** The least time in seconds of a task that is repeated for `budget` seconds, and run at least once. */
export function bestTime(budget, task) {
  const end = performance.now() + 1000 * budget;
  let best = Infinity;
  do best = Math.min(best, timeOnce(task));
  while (performance.now() < end);
  return best;
}

/** Calls the timers in turn, `rounds` times over, and gives the least result of each. */
export function interleave(rounds, timers) {
  const best = timers.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    timers.forEach((timer, i) => (best[i] = Math.min(best[i], timer())));
  }
  return best;
}
