const SIGNALS = ['SIGINT', 'SIGTERM'];

/** In milliseconds. One Ctrl-C can arrive twice, since npm passes it on as well. */
const ECHO_TIME = 1000;

/** Ctrl-C ends the work and not the process. Another, a second or more later, ends the process. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const release = (): void => SIGNALS.forEach((name) => process.off(name, interrupt));
  function interrupt(): void {
    controller.abort();
    setTimeout(release, ECHO_TIME).unref();
  }
  for (const name of SIGNALS) process.on(name, interrupt);
  return controller.signal;
}
