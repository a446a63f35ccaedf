/** Progress on standard error: one line redrawn on a terminal, and a line now and then in a log. */
import { printable } from './print.js';
import { durationText } from './table.js';

export interface ProgressStream {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

/** Milliseconds between two lines. */
const TERMINAL_INTERVAL = 80;
const LOG_INTERVAL = 10_000;
const CLEAR_LINE = '\r\x1b[K';
const BAR_WIDTH = 24;

/** A line of status. It draws within `show`, so it also works while the event loop is held up. */
export class StatusLine {
  private readonly redraws: boolean;
  private due: number;
  private drawn = false;
  private kept = false;

  constructor(
    private readonly stream: ProgressStream = process.stderr,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.redraws = stream.isTTY === true && process.env.TERM !== 'dumb';
    this.due = this.redraws ? 0 : now() + LOG_INTERVAL;
  }

  /** `text` is called only if a new line is due. */
  show(text: () => string): void {
    if (this.now() < this.due) return;
    this.due = this.now() + (this.redraws ? TERMINAL_INTERVAL : LOG_INTERVAL);
    const line = printable(text());
    this.drawn = this.redraws;
    // A line that wraps could not be cleared.
    const width = (this.stream.columns || 80) - 1;
    this.stream.write(this.redraws ? CLEAR_LINE + line.slice(0, width) : `${line}\n`);
  }

  /** Prints a line that stays, above the status. */
  keep(line: string): void {
    this.clear();
    this.stream.write(`${printable(line)}\n`);
    this.kept = true;
    if (this.redraws) this.due = 0;
  }

  /** Clears the status, and sets the lines that stay apart from what follows. */
  finish(): void {
    this.clear();
    if (this.kept) this.stream.write('\n');
  }

  /** Call this before printing anything else. */
  clear(): void {
    if (this.drawn) this.stream.write(CLEAR_LINE);
    this.drawn = false;
  }
}

/** A bar with the count and the time left. */
export class ProgressBar {
  private readonly line: StatusLine;
  /** The rate is measured from the first update, so that start-up and resumed work do not count. */
  private first?: { done: number; time: number };

  constructor(
    private readonly noun: string,
    stream?: ProgressStream,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.line = new StatusLine(stream, now);
  }

  update(done: number, total: number, detail?: string): void {
    this.first ??= { done, time: this.now() };
    const { first } = this;
    this.line.show(() => {
      const filled = Math.floor(BAR_WIDTH * Math.min(1, done / Math.max(1, total)));
      const bar = '█'.repeat(filled) + '░'.repeat(BAR_WIDTH - filled);
      const secondsEach = (this.now() - first.time) / 1000 / (done - first.done);
      const left = done > first.done && `${durationText(Math.ceil(secondsEach * (total - done)))} left`;
      return [bar, `${done}/${total} ${this.noun}`, left, detail].filter(Boolean).join('  ');
    });
  }

  clear(): void {
    this.line.clear();
  }
}
