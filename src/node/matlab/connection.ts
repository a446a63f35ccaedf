/** A connection to MATLAB or GNU Octave. */
import { inputError } from '../../errors.js';
import { Interpreter, MatlabError } from './interpreter.js';
import { type Request, textExpression } from './mailbox.js';
import { isVariableName } from './names.js';
import { type OptionNames, printUnknownOptions } from '../../unknown-options.js';

export interface MatlabOptions {
  /** The program's name or path. By default `matlab`, or else `octave`. */
  program?: string;
  /** Seconds to wait for any one call before the program is stopped. No limit by default. */
  timeout?: number;
}

export interface MatlabPlotOptions {
  /** The figure's number; 1 by default. */
  figure?: number;
  /** A name such as `red` or `r`, or red, green and blue from 0 to 1. */
  color?: string | readonly [number, number, number];
  /** The line's width in points. */
  width?: number;
  /** Keep the curves that the figure has already. */
  hold?: boolean;
}

/** Calls run in the order made. An error in one rejects with a `MatlabError`, and the connection stays open. */
export interface MatlabConnection {
  /** Runs a command and returns what it prints. */
  evaluate(command: string): Promise<string>;
  /** Sets a variable to a number or a column vector, bit for bit. */
  put(name: string, value: number | ArrayLike<number>): Promise<void>;
  getScalar(name: string): Promise<number>;
  getVector(name: string): Promise<number[]>;
  plot(x: ArrayLike<number>, y: ArrayLike<number>, options?: MatlabPlotOptions): Promise<void>;
  close(): Promise<void>;
}

const SECONDS_TO_START = 120;

const OPTIONS: OptionNames<MatlabOptions> = { program: true, timeout: true };

const PLOT_OPTIONS: OptionNames<MatlabPlotOptions> = { figure: true, color: true, width: true, hold: true };

function checkName(name: string): void {
  if (isVariableName(name)) return;
  const remedy = 'Use a letter and then up to 62 letters, digits or underscores, and no keyword.';
  throw inputError(['name'], `${JSON.stringify(name)} cannot name a MATLAB variable.`, remedy);
}

function numbers(key: string, value: number | ArrayLike<number>): number[] {
  const list = typeof value === 'object' && value?.length !== undefined ? Array.from(value) : [value];
  if (list.every((item) => typeof item === 'number')) return list;
  throw inputError([key], 'This is not a number or a list of numbers.', 'Pass one of the two.');
}

function plotCommand({ figure = 1, color, width, hold = false }: MatlabPlotOptions): string {
  if (!Number.isInteger(figure) || figure < 1) {
    throw inputError(['figure'], `${figure} is not a figure number.`, 'Use a whole number from 1.');
  }
  if (width !== undefined && !(Number.isFinite(width) && width > 0)) {
    throw inputError(['width'], `${width} is not a line width.`, 'Use a positive number.');
  }
  const parts = ['given.x', 'given.y'];
  if (typeof color === 'string') parts.push("'Color'", textExpression(color));
  else if (color) parts.push("'Color'", `[${numbers('color', color).join(', ')}]`);
  if (width !== undefined) parts.push("'LineWidth'", String(width));
  return `figure(${figure}); hold ${hold ? 'on' : 'off'}; plot(${parts.join(', ')}); drawnow;`;
}

class Connection implements MatlabConnection {
  constructor(
    private readonly interpreter: Interpreter,
    private readonly timeout: number | undefined,
  ) {}

  evaluate(command: string): Promise<string> {
    return this.interpreter.run({ code: command, workspace: 'base' }, this.timeout);
  }

  async put(name: string, value: number | ArrayLike<number>): Promise<void> {
    checkName(name);
    await this.runOwn(`assignin('base', '${name}', given.value);`, { value: numbers('value', value) });
  }

  async getVector(name: string): Promise<number[]> {
    checkName(name);
    const bytes = Buffer.from(await this.evaluate(this.interpreter.mailbox.printCommand(name)), 'hex');
    return Array.from({ length: bytes.length / 8 }, (_, i) => bytes.readDoubleBE(8 * i));
  }

  async getScalar(name: string): Promise<number> {
    const values = await this.getVector(name);
    if (values.length === 1) return values[0];
    throw new MatlabError(`${name} has ${values.length} values. Read it with getVector.`);
  }

  async plot(x: ArrayLike<number>, y: ArrayLike<number>, options: MatlabPlotOptions = {}): Promise<void> {
    printUnknownOptions(options, PLOT_OPTIONS);
    if (x.length !== y.length) {
      throw inputError(['y'], `x has ${x.length} values and y has ${y.length}.`, 'Give one y for each x.');
    }
    await this.runOwn(plotCommand(options), { x: numbers('x', x), y: numbers('y', y) });
  }

  close(): Promise<void> {
    return this.interpreter.close();
  }

  /** Runs our own code, out of reach of the user's variables. */
  private runOwn(code: string, values?: Request['values']): Promise<string> {
    return this.interpreter.run({ code, workspace: 'function', values }, this.timeout);
  }
}

/** Starts MATLAB or Octave and waits until it answers. Call `close` when done, or the process lives on. */
export async function openMatlab(options: MatlabOptions = {}): Promise<MatlabConnection> {
  printUnknownOptions(options, OPTIONS);
  const { program, timeout } = options;
  if (timeout !== undefined && !(timeout > 0 && timeout < 2e6)) {
    throw inputError(['timeout'], `${timeout} is not a time to wait.`, 'Give seconds, or leave it out.');
  }
  const candidates = program === undefined ? ['matlab', 'octave'] : [program];
  for (const candidate of candidates) {
    const interpreter = await Interpreter.start(candidate);
    if (!interpreter) continue;
    await interpreter.run({ code: 'more off', workspace: 'function' }, SECONDS_TO_START);
    return new Connection(interpreter, timeout);
  }
  const remedy = 'Install MATLAB or GNU Octave, or give its path as the option "program".';
  throw new MatlabError(`Cannot find the program ${candidates.join(' or ')}. ${remedy}`);
}
