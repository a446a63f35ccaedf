/** The options that commands share, and the parsers of option values. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ParameterValues, RunOptions } from '../problem/types.js';
import { evaluateFormula } from '../expr/formula.js';
import { parse } from '../expr/parse.js';
import { ExpressionError } from '../expr/syntax.js';
import { CONSTANTS } from '../expr/value.js';
import { INTEGRATORS } from '../ode/system.js';

/** The values of the options that `addRunOptions` and `addOutOption` declare. */
export interface RunFlags extends Omit<RunOptions, 'parameters' | 'maxStep'> {
  set?: ParameterValues;
  json?: boolean;
  out?: string;
}

/** Declares the problem file, the options that every run takes, and `--json`. */
export function addRunOptions(command: Command): Command {
  const analysisOptions = [
    new Option('--tolerance <number>', 'relative accuracy of the run').argParser(parsePositive),
    choice('--integrator <name>', 'the integrator', [...INTEGRATORS]),
    choice('--formulation <name>', 'how joints are held', ['lagrange', 'penalty']),
    choice('--coordinates <kind>', 'spatial forces 3D coordinates', ['auto', 'spatial']),
    new Option('--step <time>', 'step size of rk2 and rk4').argParser(parsePositive),
    new Option('--max-steps <count>', 'most steps in one run').argParser(parseCount),
    new Option('--memory <megabytes>', 'most that the adjoint may store').argParser(parsePositive),
  ];
  command
    .argument('<file>', 'the problem, in YAML or JSON', parseFile)
    .option('--set <name=value>', 'give a parameter another value (repeatable)', parseSetting)
    .option('--json', 'print one JSON object instead of tables');
  for (const option of analysisOptions) {
    command.addOption(option.helpGroup('In place of the settings under "analysis":'));
  }
  return command;
}

export function addOutOption(command: Command, contents: string): Command {
  return command.option('--out <folder>', `write ${contents} into this folder`);
}

/** Ends the command's help with examples, each given without the leading `linkgrad`. */
export function addExamples(command: Command, ...examples: string[]): Command {
  const lines = examples.map((example) => `  linkgrad ${example}`);
  return command.addHelpText('after', `\nExample${lines.length > 1 ? 's' : ''}:\n${lines.join('\n')}`);
}

export function runOptions(flags: RunFlags): RunOptions {
  const { set: parameters, tolerance, integrator, formulation, coordinates, step, maxSteps, memory } = flags;
  return given({ parameters, tolerance, integrator, formulation, coordinates, step, maxSteps, memory });
}

/** The entries that have a value. */
export function given<Options extends object>(options: Options): Options {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
}

/** An option that takes one of a few words, in any letter case. */
export function choice(flags: string, description: string, words: readonly string[]): Option {
  return new Option(flags, `${description}: ${words.join(', ')}`).argParser((text) => {
    if (words.includes(text.toLowerCase())) return text.toLowerCase();
    throw new InvalidArgumentError(`Use one of: ${words.join(', ')}.`);
  });
}

/** A finite number, or an expression of numbers such as `30 deg` or `sqrt(2) / 2`. */
export function parseNumber(text: string): number {
  const refuseName = (name: string): never => {
    throw new ExpressionError(`"${name}" is not a number.`, 'Write a value such as 2.5, 30deg or "pi / 4".');
  };
  try {
    const value = evaluateFormula(parse(text), {
      name: ({ name }) => CONSTANTS.get(name) ?? refuseName(name),
      names: () => [],
    });
    if (typeof value === 'number' && Number.isFinite(value)) return value;
  } catch (error) {
    if (error instanceof ExpressionError) throw new InvalidArgumentError(`${error.message} ${error.remedy}`);
    throw error;
  }
  throw new InvalidArgumentError('Give one finite number.');
}

export function parsePositive(text: string): number {
  const value = parseNumber(text);
  if (value > 0) return value;
  throw new InvalidArgumentError('Give a number above 0.');
}

/** A parser of whole numbers from `least` up. */
export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    const value = parseNumber(text);
    if (Number.isSafeInteger(value) && value >= least) return value;
    throw new InvalidArgumentError(`Give a whole number, ${least} or more.`);
  };
}

export const parseCount = wholeNumber(1);

/** Names with commas between them. A repeated option adds to the list. */
export function parseNames(text: string, earlier: string[] = []): string[] {
  const names = text.split(',').map((name) => name.trim().normalize());
  if (names.includes('')) throw new InvalidArgumentError('Give names with commas between them, as in a,b.');
  return [...new Set([...earlier, ...names])];
}

function parseFile(path: string): string {
  if (!/\.[cm]?[jt]s$/i.test(path)) return path;
  throw new InvalidArgumentError(
    'It is a program. Give a YAML or JSON file, or run the program with "npx tsx".',
  );
}

/** `name=value`. Of two values for one name, the later holds. */
function parseSetting(text: string, earlier: ParameterValues = {}): ParameterValues {
  const [, name, value] = /^\s*([^=]*?)\s*=(.*)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Write name=value with no spaces, as in --set k=120.');
  if (value.includes('=')) throw new InvalidArgumentError('Give each parameter its own --set.');
  return { ...earlier, [name.normalize()]: parseNumber(value) };
}
