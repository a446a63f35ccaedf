/** MATLAB or Octave as a child process that runs one piece of code at a time. */
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { basename } from 'node:path';
import { Mailbox, type Request } from './mailbox.js';

/** The program is missing or has ended, or it reported an error in a command. */
export class MatlabError extends Error {
  override readonly name = 'MatlabError';
}

const OCTAVE_FLAGS = ['--no-gui', '--quiet', '--no-history', '--no-line-editing'];
const MATLAB_FLAGS = ['-nodesktop', '-nosplash'];
const SECONDS_TO_EXIT = 5;

export class Interpreter {
  private readonly closed: Promise<void>;
  private output = '';
  private errorOutput = '';
  private queue: Promise<unknown> = Promise.resolve();
  private waiting?: { resolve(output: string): void; reject(error: Error): void };
  private ended?: MatlabError;

  private constructor(
    private readonly program: string,
    private readonly child: ChildProcessWithoutNullStreams,
    readonly mailbox: Mailbox,
  ) {
    child.stdout.setEncoding('utf8').on('data', (chunk: string) => this.receive(chunk));
    child.stderr.setEncoding('utf8').on('data', (chunk: string) => {
      this.errorOutput = (this.errorOutput + chunk).slice(-500);
    });
    // A write fails only if the program has gone, which `close` reports.
    child.stdin.on('error', () => {}).write(mailbox.opening());
    // A process that the program started may hold its pipes open for good.
    child.on('exit', () => setTimeout(() => child.stdio.forEach((pipe) => pipe?.destroy()), 500).unref());
    this.closed = new Promise((resolve) => {
      child.on('close', (code, signal) => {
        this.end(`${program} ended with ${signal ?? `status ${code}`}. ${this.errorOutput}`.trim());
        mailbox.remove();
        resolve();
      });
    });
  }

  /** Undefined if there is no such program. */
  static async start(program: string): Promise<Interpreter | undefined> {
    const mailbox = new Mailbox();
    const child = spawn(program, /octave/i.test(basename(program)) ? OCTAVE_FLAGS : MATLAB_FLAGS);
    try {
      await once(child, 'spawn');
    } catch (error) {
      mailbox.remove();
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw new MatlabError(`Cannot start ${program}: ${(error as Error).message}.`);
    }
    return new Interpreter(program, child, mailbox);
  }

  /** What the code prints. Calls run in the order made. After `seconds`, the program is stopped. */
  run(request: Request, seconds?: number): Promise<string> {
    const reply = this.queue.then(() => this.send(request, seconds));
    this.queue = reply.catch(() => {});
    return reply;
  }

  /** Lets the calls made so far finish, and then ends the program. */
  async close(): Promise<void> {
    this.queue = this.queue.then(() => this.end(`The connection to ${this.program} is closed.`));
    await this.queue;
    this.child.stdin.end('exit\n');
    const timer = setTimeout(() => this.child.kill('SIGKILL'), 1000 * SECONDS_TO_EXIT);
    await this.closed;
    clearTimeout(timer);
  }

  private async send(request: Request, seconds: number | undefined): Promise<string> {
    if (this.ended) throw this.ended;
    const line = this.mailbox.post(request);
    const timer = seconds === undefined ? undefined : setTimeout(() => this.giveUp(seconds), 1000 * seconds);
    try {
      return await new Promise((resolve, reject) => {
        this.waiting = { resolve, reject };
        this.child.stdin.write(line);
      });
    } finally {
      clearTimeout(timer);
    }
  }

  private receive(chunk: string): void {
    const [begin, error, end] = ['begin', 'error', 'end'].map((word) => `${this.mailbox.name}:${word}:`);
    this.output += chunk;
    if (!this.output.includes(end, this.output.length - chunk.length - end.length)) return;
    const reply = this.output.slice(this.output.indexOf(begin) + begin.length, this.output.indexOf(end));
    this.output = '';
    const [printed, failure] = reply.split(error);
    if (failure === undefined) this.waiting?.resolve(printed);
    else this.waiting?.reject(new MatlabError(failure.trim()));
  }

  private giveUp(seconds: number): void {
    this.end(`${this.program} gave no answer in ${seconds} s and was stopped. Raise timeout to wait longer.`);
    this.child.kill('SIGKILL');
  }

  private end(message: string): void {
    this.ended ??= new MatlabError(message);
    this.waiting?.reject(this.ended);
  }
}
