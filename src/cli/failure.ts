/** How a command ends when it cannot do its job: the message and the exit status. */
import { asMachineError, formatDiagnostic, InputError, MachineError, RunError } from '../errors.js';
import { OutputError } from '../node/output/output-error.js';
import { printJsonOnce, printMessage } from './print.js';

/** The run failed, the check disagreed or the search did not converge. */
export const EXIT_FAILED = 1;
export const EXIT_BAD_INPUT = 2;

const postscripts = new WeakMap<object, string>();

/** Has a line printed below the message of this error. */
export function addPostscript(error: Error, line: string): void {
  postscripts.set(error, line);
}

/** Prints the error and sets the exit status. Only a fault of this program gets a stack trace. */
export function fail(thrown: unknown, json: boolean): void {
  const error = asMachineError(thrown) ?? thrown;
  const message = error instanceof Error ? error.message : String(error);
  if (error instanceof InputError) {
    for (const diagnostic of error.diagnostics) printMessage(`error: ${formatDiagnostic(diagnostic)}`);
  } else if (error instanceof RunError || error instanceof OutputError || error instanceof MachineError) {
    printMessage(`error: ${message}`);
  } else {
    const trace = (error instanceof Error && error.stack) || message;
    printMessage(
      `error: linkgrad met a fault of its own. Please report it with your problem file.\n${trace}`,
    );
  }
  const postscript = postscripts.get(error as object);
  if (postscript) printMessage(postscript);
  if (json) printJsonOnce({ error: { ...details(error), message } });
  process.exitCode = error instanceof InputError ? EXIT_BAD_INPUT : EXIT_FAILED;
}

function details(error: unknown): object {
  if (error instanceof InputError) return { kind: 'input', diagnostics: error.diagnostics };
  if (error instanceof RunError) return { kind: error.kind, time: error.time, elements: error.elements };
  if (error instanceof MachineError) return { kind: 'machine' };
  return { kind: error instanceof OutputError ? 'output' : 'internal' };
}
