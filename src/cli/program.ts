/** The `linkgrad` command. Declaring a command is cheap; each loads its code only when it runs. */
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { packagePath } from '../node/package-files.js';
import { EXIT_BAD_INPUT, fail } from './failure.js';
import { printJsonOnce, printMessage } from './print.js';

function createProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const program = new Command('linkgrad')
    .description(description)
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text) => printMessage(withoutPasswords(text.trimEnd())) });
  return program;
}

/** A mistyped option is quoted back, and may hold the address of a queue. */
function withoutPasswords(text: string): string {
  return text.replace(/:\/\/.*@/g, '://***@');
}

/** Runs one command line and sets the exit status. */
export async function runProgram(args: readonly string[]): Promise<void> {
  const json = args.includes('--json');
  try {
    await createProgram().parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) return fail(error, json);
    // Commander has printed the help or the mistake.
    if (error.exitCode === 0) return;
    if (json) printJsonOnce({ error: { kind: 'usage', message: withoutPasswords(error.message) } });
    process.exitCode = EXIT_BAD_INPUT;
  }
}
