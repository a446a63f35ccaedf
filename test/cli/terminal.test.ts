import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { printable } from '../../src/cli/print.js';
import { ProgressBar, StatusLine } from '../../src/cli/progress.js';
import { durationText, table } from '../../src/cli/table.js';

describe('tables', () => {
  it('aligns text left and numbers right, and drops an empty column', () => {
    const rows = [
      ['k', -1.5, '', [1, 2, 0]],
      ['damping', 1e-12, '', null],
    ];
    expect(table(['name', 'value', 'note', 'at'], rows).split('\n')).toEqual([
      'name     value  at',
      '───────  ─────  ─────────',
      'k         -1.5  [1, 2, 0]',
      'damping  1e-12  -',
    ]);
    expect(table(['name'], [])).toBe('');
  });

  it('writes durations', () => {
    expect([0.1234, 12.4, 59.7, 3725].map(durationText)).toEqual([
      '0.12 s',
      '12 s',
      '1 min 0 s',
      '1 h 2 min',
    ]);
  });

  it('keeps control characters from the terminal', () => {
    expect(printable('a\x1b[2Jb\nθ')).toBe('a\ufffd[2Jb\nθ');
  });
});

describe('progress', () => {
  beforeEach(() => void vi.stubEnv('TERM', 'xterm'));
  afterEach(() => void vi.unstubAllEnvs());
  const stream = (isTTY, columns = 80) => ({ isTTY, columns, write: vi.fn() });

  it('redraws one line that fits the terminal, and clears it', () => {
    const terminal = stream(true, 11);
    const line = new StatusLine(terminal, () => 0);
    line.show(() => 'a line that is too long');
    line.show(() => 'too soon');
    line.clear();
    expect(terminal.write.mock.calls).toEqual([['\r\x1b[Ka line tha'], ['\r\x1b[K']]);
  });

  it('writes a plain line into a log now and then', () => {
    const log = stream(false);
    let time = 0;
    const line = new StatusLine(log, () => time);
    for (; time <= 25_000; time += 1000) line.show(() => `at ${time}`);
    line.clear();
    expect(log.write.mock.calls).toEqual([['at 10000\n'], ['at 20000\n']]);
  });

  it('leaves resumed work out of the time left', () => {
    const terminal = stream(true);
    let time = 0;
    const bar = new ProgressBar('runs', terminal, () => time);
    bar.update(40, 100);
    time = 2000;
    bar.update(50, 100);
    expect(terminal.write.mock.lastCall[0]).toContain(
      `${'█'.repeat(12)}${'░'.repeat(12)}  50/100 runs  10 s left`,
    );
  });
});
