/** The commands that run one problem, and `init`. Each loads its code only when it is called. */
import type { Command } from 'commander';
import {
  addExamples,
  addOutOption,
  addRunOptions,
  choice,
  parseCount,
  parseNames,
  parsePositive,
  wholeNumber,
} from '../options.js';
import { addWorkerOptions } from '../study/commands.js';

const analyses = (): Promise<typeof import('./analyses.js')> => import('./analyses.js');

export function addProblemCommands(program: Command): void {
  const command = (name: string, description: string, outputs: string, ...examples: string[]): Command => {
    const declared = addRunOptions(program.command(name).description(description));
    return addExamples(addOutOption(declared, outputs), ...examples);
  };
  const reports = 'a report and the results';

  addExamples(program.command('init'), 'init', 'init quarter-car', 'init --list')
    .description('write a commented problem file to start from')
    .argument('[example]', 'which example', 'four-bar')
    .option('--list', 'list the examples')
    .option('--out <folder>', 'write into this folder', '.')
    .option('--json', 'print one JSON object instead of text')
    .action(async (example, flags) => (await import('./init.js')).init(example, flags));

  command(
    'check',
    'find mistakes, count the freedoms and assemble',
    'result.json',
    'check five-bar.yaml',
  ).action(async (file, flags) => (await analyses()).check(file, flags));

  command(
    'simulate',
    'run once and print the results',
    reports,
    'simulate five-bar.yaml --set L01=2 --out run',
  )
    .option('--samples <count>', 'instants in results.csv and results.mat', wholeNumber(2))
    .action(async (file, flags) => (await analyses()).simulate(file, flags));

  addDerivativeOptions(
    command(
      'gradient',
      'differentiate results by parameters',
      reports,
      'gradient five-bar.yaml --of objective,speed',
    ),
  )
    .addOption(choice('--method <name>', 'how', ['adjoint', 'tangent', 'fd']))
    .action(async (file, flags) => (await analyses()).gradient(file, flags));

  addDerivativeOptions(
    command(
      'gradcheck',
      'compare gradients with finite differences',
      reports,
      'gradcheck five-bar.yaml --by L01,L02',
    ),
  ).action(async (file, flags) => (await analyses()).gradcheck(file, flags));

  addSearchOptions(
    command(
      'optimize',
      'find the design that minimizes the objective',
      `optimized.yaml, ${reports}`,
      'optimize five-bar.yaml --out best',
      'optimize four-bar.yaml --starts 32 --seed 1',
    ),
  ).action(async (file, flags) => (await import('./optimize.js')).optimize(file, flags));

  command(
    'modes',
    'find natural frequencies and mode shapes',
    'result.json',
    'modes quarter-car.yaml',
  ).action(async (file, flags) => (await analyses()).modes(file, flags));
}

function addDerivativeOptions(command: Command): Command {
  return command
    .option('--of <a,b>', 'results to differentiate (default: objective)', parseNames)
    .option('--by <a,b>', 'parameters (default: the design variables)', parseNames);
}

function addSearchOptions(command: Command): Command {
  command
    .optionsGroup('The search:')
    .option('--fixed <a,b>', 'design variables to hold at their values', parseNames)
    .option('--max-iterations <count>', 'most iterations from each start', wholeNumber(0))
    .option('--max-evaluations <count>', 'most runs from each start', parseCount)
    .option('--max-time <seconds>', 'most time for the whole search', parsePositive)
    .option('--starts <count>', 'search from this many designs within the bounds', parseCount)
    .option('--seed <number>', 'fixes the choice of starts (default: 1)', wholeNumber(0));
  return addWorkerOptions(command);
}
