/** The commands that run one problem, and those that write one. Each loads its code only when it is called. */
import type { Command } from 'commander';
import { OPTIMIZERS } from '../../optimize/program.js';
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

const REPORT = 'a report and the results';

const analyses = (): Promise<typeof import('./analyses.js')> => import('./analyses.js');

export function addProblemCommands(program: Command): void {
  for (const add of [
    addInit,
    addImport,
    addCheck,
    addSimulate,
    addGradient,
    addGradcheck,
    addOptimize,
    addModes,
  ]) {
    add(program);
  }
}

function problemCommand(program: Command, name: string, outputs: string): Command {
  return addOutOption(addRunOptions(program.command(name)), outputs);
}

/** A command that makes one run, of the problem or of one of its cases. */
function runCommand(program: Command, name: string, outputs: string): Command {
  return problemCommand(program, name, outputs).option(
    '--case <name>',
    'take this load case in place of the problem',
  );
}

function derivativeCommand(program: Command, name: string): Command {
  return runCommand(program, name, REPORT)
    .option('--of <a,b>', 'results to differentiate (default: objective)', parseNames)
    .option('--by <a,b>', 'parameters (default: the design variables)', parseNames);
}

function addInit(program: Command): void {
  const command = program
    .command('init')
    .description('write a commented problem file to start from')
    .argument('[example]', 'which example', 'four-bar')
    .option('--list', 'list the examples')
    .option('--out <folder>', 'write into this folder', '.')
    .option('--json', 'print one JSON object instead of text')
    .action(async (example, flags) => (await import('./init.js')).init(example, flags));
  addExamples(command, 'init', 'init quarter-car', 'init --list');
}

function addImport(program: Command): void {
  const command = program
    .command('import')
    .description('turn a URDF or MJCF model into a problem file')
    .argument('<file>', 'the model')
    .option('--out <file>', 'write the problem into this file (default: print it)')
    .addOption(choice('--base <kind>', 'whether the base is held', ['fixed', 'floating']))
    .option('--without <a,b>', "leave out the joints' limits, friction, or both", parseNames)
    .option('--json', 'print the problem, its names and the warnings as JSON')
    .action(async (file, flags) => (await import('./import.js')).importCommand(file, flags));
  addExamples(command, 'import arm.urdf --out arm.yaml', 'import walker.xml --base fixed --without limits');
}

function addCheck(program: Command): void {
  const command = runCommand(program, 'check', 'a drawing and result.json')
    .description('find mistakes, count the freedoms and assemble')
    .action(async (file, flags) => (await analyses()).check(file, flags));
  addExamples(command, 'check five-bar.yaml --out drawing');
}

function addSimulate(program: Command): void {
  const command = runCommand(program, 'simulate', REPORT)
    .description('run once and print the results')
    .option('--samples <count>', 'instants in results.csv and results.mat', wholeNumber(2))
    .action(async (file, flags) => (await analyses()).simulate(file, flags));
  addExamples(command, 'simulate five-bar.yaml --set L01=2 --out run');
}

function addGradient(program: Command): void {
  const command = derivativeCommand(program, 'gradient')
    .description('differentiate results by parameters')
    .addOption(choice('--method <name>', 'how to differentiate', ['adjoint', 'tangent', 'fd']))
    .action(async (file, flags) => (await analyses()).gradient(file, flags));
  addExamples(command, 'gradient five-bar.yaml --of objective,speed');
}

function addGradcheck(program: Command): void {
  const command = derivativeCommand(program, 'gradcheck')
    .description('compare gradients with finite differences')
    .action(async (file, flags) => (await analyses()).gradcheck(file, flags));
  addExamples(command, 'gradcheck five-bar.yaml --by L01,L02');
}

function addOptimize(program: Command): void {
  const command = problemCommand(program, 'optimize', `optimized.yaml, ${REPORT}`)
    .description('find the design with the best objective')
    .optionsGroup('The search:')
    .option('--fixed <a,b>', 'design variables to hold at their values', parseNames)
    .addOption(choice('--optimizer <name>', 'the method', ['auto', ...OPTIMIZERS]))
    .option('--max-iterations <count>', 'most iterations from each start', wholeNumber(0))
    .option('--max-evaluations <count>', 'most runs from each start', parseCount)
    .option('--max-time <seconds>', 'most time for the whole search', parsePositive)
    .option('--starts <count>', 'search from this many designs within the bounds', parseCount)
    .option('--seed <number>', 'fixes the choice of starts (default: 1)', wholeNumber(0))
    .action(async (file, flags) => (await import('./optimize.js')).optimize(file, flags));
  addWorkerOptions(command);
  addExamples(command, 'optimize five-bar.yaml --out best', 'optimize four-bar.yaml --starts 32 --seed 1');
}

function addModes(program: Command): void {
  const command = runCommand(program, 'modes', 'the animated shapes and result.json')
    .description('find natural frequencies and mode shapes')
    .action(async (file, flags) => (await analyses()).modes(file, flags));
  addExamples(command, 'modes quarter-car.yaml --out shapes');
}
