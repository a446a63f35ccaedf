/** The `linkgrad` command. Declaring a command is cheap; each loads its code only when it runs. */
import { Command, CommanderError } from 'commander';
import { packageVersion } from '../node/output/version.js';
import { addProblemCommands } from './commands/declare.js';
import { EXIT_BAD_INPUT, fail } from './failure.js';
import { addExamples } from './options.js';
import { printJsonOnce, printMessage } from './print.js';
import { addStudyCommands } from './study/commands.js';

const EXIT_STATUSES = `
Exit status:
  0  done
  1  the run failed, the check did not agree or the search did not converge
  2  a mistake in the file or on the command line`;

function createProgram(): Command {
  const program = new Command('linkgrad')
    .description('Simulate and optimize mechanisms, with exact gradients.')
    .version(packageVersion())
    .exitOverride()
    .configureOutput({ outputError: (text) => printMessage(withoutPasswords(text.trimEnd())) });
  addProblemCommands(program);
  addStudyCommands(program);
  addExamples(program, 'init five-bar', 'optimize five-bar.yaml --out best', 'help optimize');
  return program.addHelpText('after', EXIT_STATUSES);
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
