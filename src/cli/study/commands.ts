/** Declares `sweep`, `scatter` and `worker`. Each loads its code only when it runs. */
import type { Command } from 'commander';
import { addExamples, addOutOption, addRunOptions, parseCount, parseNames, wholeNumber } from '../options.js';
import { parseVary, parseWidth } from './values.js';

const QUEUE = '--queue <address>';

/** Declares where the runs of a study are made. */
export function addWorkerOptions(command: Command): Command {
  return command
    .option('--workers <count>', 'threads to run on (default: one for each core)', wholeNumber(0))
    .option(QUEUE, 'run on the workers of this Redis server, redis://HOST');
}

function addStudyOptions(command: Command, csvFile: string): Command {
  command
    .option('--seed <number>', 'fixes the samples (default: 1)', wholeNumber(0))
    .option('--of <names>', 'the results to keep (default: all)', parseNames);
  addOutOption(command, `${csvFile}, report.html and a record to resume from`);
  return addWorkerOptions(command);
}

function addSweep(program: Command): void {
  const command = addRunOptions(program.command('sweep'))
    .description('run over a grid, a sample or a table of parameter values')
    .option(
      '--vary <name=values>',
      'FROM:TO:COUNT, FROM:TO:COUNT:log, a list A,B,C, or the name alone for its bounds (repeatable)',
      parseVary,
    )
    .option('--samples <count>', 'so many space-filling points instead of a grid', parseCount)
    .option('--rows <file>', 'one run for each row of a data file, whose columns name parameters')
    .option('--gradient', 'add the derivatives of --of, or else of the objective')
    .option('--by <names>', 'differentiate by these (default: varied and design parameters)', parseNames)
    .option('--optimize', 'at each point, optimize the design variables that are not varied')
    .option('--starts <count>', 'starts of each search', parseCount)
    .option('--max-iterations <count>', 'most iterations from each start', parseCount)
    .option('--max-evaluations <count>', 'most evaluations from each start', parseCount)
    .action(async (file, flags) => (await import('./sweep.js')).sweepCommand(file, flags));
  addExamples(
    addStudyOptions(command, 'sweep.csv'),
    'sweep damper.yaml --vary k=0.05:0.15:41 --vary c=0.01:0.1:41 --out map',
    'sweep damper.yaml --samples 5000 --gradient --out sample',
    'sweep damper.yaml --vary c=0.01:0.1:10 --optimize',
  );
}

function addScatter(program: Command): void {
  const command = addRunOptions(program.command('scatter'))
    .description('find how manufacturing scatter spreads the results')
    .option('--sigma <name=size>', 'normal scatter, as a value or a percentage (repeatable)', parseWidth)
    .option('--plus-minus <name=size>', 'uniform scatter, likewise', parseWidth)
    .option('--samples <count>', 'Monte Carlo samples, or 0 for none (default: 1000)', wholeNumber(0))
    .action(async (file, flags) => (await import('./scatter.js')).scatterCommand(file, flags));
  addExamples(
    addStudyOptions(command, 'scatter.csv'),
    'scatter damper.yaml --sigma k=2% --plus-minus c=0.005 --out scatter',
  );
}

function addWorker(program: Command): void {
  const command = program
    .command('worker')
    .description("run other machines' studies from a queue, until Ctrl-C")
    .requiredOption(QUEUE, 'the Redis server, redis://HOST')
    .option('--workers <count>', 'threads to run on (default: one for each core)', parseCount)
    .action(async (flags) => (await import('./worker.js')).workerCommand(flags));
  addExamples(command, 'worker --queue redis://HOST');
}

export function addStudyCommands(program: Command): void {
  addSweep(program);
  addScatter(program);
  addWorker(program);
}
