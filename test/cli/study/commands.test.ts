import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import {
  freePort,
  installation,
  linkgrad,
  oscillator,
  position,
  problemFile,
  recordedRuns,
  recordFiles,
  sliderCrank,
  SOON,
  sorted,
  start,
  temporaryFolder,
  upTo,
} from '../../node/study/support.js';

function setUp(problem = oscillator) {
  const folder = temporaryFolder();
  return { folder, file: problemFile(folder, problem), out: join(folder, 'out') };
}

const run = (...args) => linkgrad(args).ended;
const csvOf = (out) => readFileSync(join(out, 'sweep.csv'), 'utf8');

/** Slow enough that few runs are made before a signal arrives. */
const slow = { ...oscillator, analysis: { duration: 100, tolerance: 1e-10 } };

describe('sweep', () => {
  it('prints its rows as a table, or as JSON', async () => {
    const { file } = setUp();
    const { stdout, status } = await run('sweep', file, '--vary', 'k=1:9:3', '--of', 'x', '--gradient');
    expect(status).toBe(0);
    expect(stdout).toMatch(/run +k +x +d\(x\)\/d\(k\)\n/);
    expect(stdout).toMatch(/2 +9 +-0.4949962 +-0.01176/);
    const { rows } = JSON.parse((await run('sweep', file, '--vary', 'k=2', '--set', 'm=3', '--json')).stdout);
    expect(rows[0].results.x).toBeCloseTo(position({ k: 2, m: 3 }), 8);
  });

  it('takes its points from a data file, and keeps its other columns beside the results', async () => {
    const { folder, file, out } = setUp();
    const rows = join(folder, 'rows.csv');
    writeFileSync(rows, 'Part no;K (N/m);mm;m;status\n=A-1;2,5;01;3;new\n0042;7;1;0,5;\n#10-32;1;1;1;\n');
    const { status, stderr } = await run('sweep', file, '--rows', rows, '--out', out);
    expect(status).toBe(0);
    expect(stderr).toMatch(/"mm" names no parameter.*Did you mean "m"/);
    expect(stderr).toMatch(/comments, and were skipped. The first is row 4/);
    expect(stderr).toContain(join(out, 'report.html'));
    expect(csvOf(out)).toMatch(
      /^run,k,m,.*,reason,Part no,mm,status_\n0,2.5,3,.*,'=A-1,01,new\n1,7,0.5,.*,0042,1,\n$/,
    );
    expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('<td>0042</td>');

    const replacing = await run('sweep', file, '--rows', join(out, 'sweep.csv'), '--out', out);
    expect(replacing).toMatchObject({ status: 2, stderr: expect.stringMatching(/is an input/) });
    writeFileSync(rows, 'k,m\n1,1\n2,\n');
    const gap = await run('sweep', file, '--rows', rows);
    expect(gap).toMatchObject({ status: 2, stderr: expect.stringMatching(/rows.csv:3: "m" has no value/) });
  });

  it('fails only if every run does', async () => {
    const { file } = setUp(sliderCrank);
    expect((await run('sweep', file, '--vary', 'l=0.5,1')).status).toBe(0);
    expect((await run('sweep', file, '--vary', 'l=0.5,0.6')).status).toBe(1);
  });

  it('resumes after Ctrl-C, SIGKILL and half a line, with nothing lost or doubled', async () => {
    const { folder, file, out } = setUp(slow);
    const study = (samples) => [
      'sweep',
      file,
      '--samples',
      `${samples}`,
      '--workers',
      '2',
      '--json',
      '--out',
    ];
    let recorded = [];
    async function stopWith(signal) {
      // No machine ends this sample before the signal. The smaller one below shares its record.
      const { child, ended } = linkgrad([...study(1e6), out]);
      await vi.waitUntil(() => recordedRuns(out).length > recorded.length, SOON);
      child.kill(signal);
      const end = await ended;
      expect(recordedRuns(out).slice(0, recorded.length)).toEqual(recorded);
      recorded = recordedRuns(out);
      return end;
    }

    expect((await stopWith('SIGKILL')).signal).toBe('SIGKILL');
    appendFileSync(recordFiles(out)[0], '{"run":1199,"status":"ok","parameters":{"k":1.2');
    const interrupted = await stopWith('SIGINT');
    expect(interrupted).toMatchObject({ status: 1, stderr: expect.stringMatching(/same command resumes/) });
    expect(JSON.parse(interrupted.stdout).finished).toBe(recorded.length);
    expect((await stopWith('SIGKILL')).signal).toBe('SIGKILL');

    const samples = Math.max(...recorded) + 50;
    const last = await run(...study(samples), out);
    expect(JSON.parse(last.stdout)).toMatchObject({ finished: samples, resumed: recorded.length });
    expect(sorted(recordedRuns(out))).toEqual(upTo(samples));
    await run(...study(samples), join(folder, 'unbroken'));
    expect(csvOf(out)).toBe(csvOf(join(folder, 'unbroken')));
  });
});

describe('scatter', () => {
  it('takes scatter from the command line, also as a percentage', async () => {
    const { file, out } = setUp();
    const args = [
      'scatter',
      file,
      '--set',
      'm=2',
      '--sigma',
      'm=1%',
      '--plus-minus',
      'a=0.01',
      '--samples',
      '50',
    ];
    const { parameters, finished } = JSON.parse((await run(...args, '--json', '--out', out)).stdout);
    expect(parameters).toMatchObject({ m: { nominal: 2, sigma: 0.02 }, a: { plusMinus: 0.01 } });
    expect(finished).toBe(50);
    expect(readdirSync(out)).toEqual(['report.html', expect.stringMatching(/^runs-/), 'scatter.csv']);
    const { stdout, status } = await run(...args, '--out', out);
    expect(status).toBe(0);
    expect(stdout).toMatch(/% of x[^]*50 of them from the record[^]*0% fail or break a constraint/);
  });
});

describe.skipIf(process.platform === 'win32')('a disk that fills up', () => {
  const cramped = (...args) =>
    start('sh', ['-c', 'ulimit -f 8 && exec "$@"', 'sh', process.execPath, 'dist/cli/main.js', ...args])
      .ended;

  it('ends a sweep, which then resumes', async () => {
    const { file, out } = setUp();
    const study = ['sweep', file, '--samples', '200', '--workers', '0', '--json', '--out', out];
    expect(await cramped(...study)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/Cannot record/),
    });
    expect(JSON.parse((await run(...study)).stdout).resumed).toBeGreaterThan(10);
    expect(sorted(recordedRuns(out))).toEqual(upTo(200));
  });

  it('does not cost a search its optimum', async () => {
    const { file, out } = setUp();
    const { stdout, stderr } = await cramped(
      'optimize',
      file,
      '--starts',
      '30',
      '--workers',
      '0',
      '--json',
      '--out',
      out,
    );
    expect(stderr).toMatch(/goes on without a record/);
    expect(JSON.parse(stdout)).toMatchObject({ parameters: { k: 9 }, optima: [{ starts: { length: 30 } }] });
  });
});

describe('a queue that cannot be used', () => {
  it('is named without its password', async () => {
    const port = await freePort();
    const queue = ['--queue', `redis://:s3cret@127.0.0.1:${port}`];
    for (const command of [['worker'], ['sweep', setUp().file, '--vary', 'k', '--json']]) {
      const { status, stdout, stderr } = await run(...command, ...queue);
      expect(status).toBe(2);
      expect(stderr).toContain(
        `Cannot reach the Redis server at redis://127.0.0.1:${port}: nothing listens there.`,
      );
      expect(stdout + stderr).not.toMatch(/s3cret|\n +at /);
    }
  });

  it('names the packages to install, which nothing else needs', async () => {
    const root = installation({ without: ['bullmq', 'ioredis'] });
    const study = ['sweep', setUp().file, '--vary', 'k=1,2'];
    expect((await linkgrad(study, { root }).ended).status).toBe(0);
    const queued = await linkgrad([...study, '--queue', `redis://127.0.0.1:${await freePort()}`], { root })
      .ended;
    expect(queued).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/npm install bullmq@6 ioredis@6/),
    });
  });

  it('has no default address', async () => {
    expect(await run('worker')).toMatchObject({ status: 2, stderr: expect.stringMatching(/--queue/) });
  });
});
