/** Studies over a redis-server that each test starts on loopback. */
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { Redis } from 'ioredis';
import { expect, it, onTestFinished, vi } from 'vitest';
import { readProblem } from '../../src/node/read/problem.js';
import { optimizeStarts, scatter, startWorker, sweep } from '../../src/node/study/index.js';
import {
  endless,
  freePort,
  installation,
  linkgrad,
  oscillator,
  problemFile,
  recordedRuns,
  SOON,
  sorted,
  start,
  temporaryFolder,
  upTo,
} from '../node/study/support.js';

const PASSWORD = 'p4ss/w0rd';
const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const slow = { ...oscillator, analysis: { duration: 100, tolerance: 1e-10 } };

/** With the port and the folder of an earlier server, it starts from that one's snapshot, if there is one. */
async function startRedis({ port, dir = temporaryFolder() } = {}) {
  port ??= await freePort();
  const settings = { bind: '127.0.0.1', port, save: '', dir, requirepass: PASSWORD };
  const server = start(
    'redis-server',
    Object.entries(settings).flatMap(([key, value]) => [`--${key}`, String(value)]),
  );
  await Promise.race([
    server.ended,
    vi.waitUntil(() => server.output.stdout.includes('Ready to accept'), SOON),
  ]);
  const client = new Redis({ host: '127.0.0.1', port, password: PASSWORD, retryStrategy: () => null });
  client.on('error', () => undefined);
  onTestFinished(() => client.disconnect());
  return { server, client, port, dir, queue: `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}` };
}

async function workerProcess(queue, options) {
  const worker = linkgrad(['worker', '--queue', queue, '--workers', '1'], options);
  await vi.waitUntil(() => worker.output.stderr.includes('Ready'), SOON);
  return worker;
}

/** Another address for the server, whose traffic passes through this process. */
async function relayTo(queue) {
  const address = new URL(queue);
  const target = { host: '127.0.0.1', port: Number(address.port), noDelay: true };
  const relay = createServer({ noDelay: true }, (socket) =>
    pipeline(socket, connect(target), socket, () => {}),
  );
  onTestFinished(() => void relay.close());
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  address.port = relay.address().port;
  return address.href;
}

/**
 * A sweep of many batches through the queue, and a check of it against the same sweep on this machine. It goes through a
 * relay, so it advances only while the test does, and cannot finish before the test has disturbed it.
 */
async function longSweep(server) {
  const queue = await relayTo(server);
  const folder = temporaryFolder();
  const [out, local] = [join(folder, 'queued'), join(folder, 'local')];
  const study = ['sweep', problemFile(folder, slow), '--samples', '2000'];
  return {
    out,
    begin: () => linkgrad([...study, '--queue', queue, '--out', out]),
    underWay: () => vi.waitUntil(() => recordedRuns(out).length > 0, SOON),
    async expectLocalResults() {
      await linkgrad([...study, '--out', local]).ended;
      const [queued, expected] = [out, local].map((place) => readFileSync(join(place, 'sweep.csv'), 'utf8'));
      expect(queued).toBe(expected);
      expect(sorted(recordedRuns(out))).toEqual(upTo(2000));
    },
  };
}

it('gives the local results of every kind of study, on two worker processes', async () => {
  const { queue, client } = await startRedis();
  await Promise.all([workerProcess(queue), workerProcess(queue)]);
  // The workers get this problem's data file with the study.
  const problem = await readProblem('test/cases/eighteen-points.yaml');
  const studies = [
    (place) => sweep(problem, { samples: 200, gradient: true, ...place }),
    (place) => scatter(problem, { sigma: { r2: 0.05, r3: 0.1 }, samples: 200, ...place }),
    (place) => optimizeStarts(problem, { starts: 4, maxIterations: 10, ...place }),
  ];
  for (const study of studies) expect(await study({ queue })).toEqual(await study({ workers: 2 }));
  expect(await client.keys('linkgrad:study:*')).toEqual([]);
});

it('gives the local results when one of two workers is killed in the middle of a batch', async () => {
  const { queue, client } = await startRedis();
  const workers = await Promise.all([workerProcess(queue), workerProcess(queue)]);
  const study = await longSweep(queue);
  const command = study.begin();
  await study.underWay();
  await vi.waitUntil(async () => {
    for (const { child } of workers) child.kill('SIGSTOP');
    const areBothBusy = (await client.llen(`linkgrad:runs-${version}:active`)) === 2;
    if (areBothBusy) workers[0].child.kill('SIGKILL');
    for (const { child } of workers) child.kill('SIGCONT');
    return areBothBusy;
  }, SOON);

  const { status, stdout, stderr } = await command.ended;
  expect(status).toBe(0);
  await study.expectLocalResults();

  const files = readdirSync(study.out).map((name) => readFileSync(join(study.out, name), 'utf8'));
  const stored = await Promise.all((await client.keys('*')).map((key) => client.dump(key)));
  expect([stdout, stderr, workers[1].output.stderr, ...files, ...stored].join()).not.toMatch(/p4ss|w0rd/);
});

it('waits for a worker, and outlasts broken connections and a worker that is stopped', async () => {
  const { queue, client } = await startRedis();
  const study = await longSweep(queue);
  const command = study.begin();
  await vi.waitUntil(() => command.output.stderr.includes('Waiting for a worker'), SOON);
  const first = await workerProcess(queue);
  await study.underWay();
  first.child.kill('SIGTERM');
  expect(await first.ended).toMatchObject({ status: 0, stderr: expect.stringMatching(/has stopped/) });

  const before = recordedRuns(study.out).length;
  await workerProcess(queue);
  await vi.waitUntil(() => recordedRuns(study.out).length > before, SOON);
  await client.client('KILL', 'TYPE', 'normal');
  expect((await command.ended).status).toBe(0);
  await study.expectLocalResults();
});

it('resumes after its command is killed, and outlasts a server that restarts empty', async () => {
  const { queue, server, port } = await startRedis();
  await workerProcess(queue);
  const study = await longSweep(queue);
  const first = study.begin();
  await study.underWay();
  first.child.kill('SIGKILL');
  await first.ended;

  const before = recordedRuns(study.out).length;
  const second = study.begin();
  await vi.waitUntil(() => recordedRuns(study.out).length > before, SOON);
  server.child.kill('SIGKILL');
  await server.ended;
  await startRedis({ port });
  expect(await second.ended).toMatchObject({ status: 0, stderr: expect.stringMatching(/is sent again/) });
  await study.expectLocalResults();
});

it('sends its jobs again when the server restarts from an older snapshot', async () => {
  const { queue, server, client, port, dir } = await startRedis();
  // With no worker, the study's two jobs stay on the server, so it is certain which ones each snapshot holds.
  const bothWait = () =>
    vi.waitUntil(async () => (await client.llen(`linkgrad:runs-${version}:wait`)) === 2, SOON);
  const study = await longSweep(queue);
  const command = study.begin();
  await bothWait();
  await client.save();

  const worker = await workerProcess(queue);
  await vi.waitUntil(() => recordedRuns(study.out).length > 2, SOON);
  worker.child.kill('SIGTERM');
  await worker.ended;
  await bothWait();
  server.child.kill('SIGKILL');
  await server.ended;

  const restarted = await startRedis({ port, dir });
  expect(await restarted.client.keys('linkgrad:study:*')).toHaveLength(1);
  await workerProcess(queue);
  expect(await command.ended).toMatchObject({ status: 0, stderr: expect.stringMatching(/is sent again/) });
  await study.expectLocalResults();
});

it('gives up on a server that keeps losing the study', async () => {
  const { queue, client } = await startRedis();
  const timer = setInterval(() => client.flushall().catch(() => undefined), 100);
  onTestFinished(() => clearInterval(timer));
  await expect(sweep(oscillator, { samples: 5, queue })).rejects.toThrow(/keeps losing.*noeviction/);
});

it("stops at a worker's lack of memory, records no result for it, and resumes on another", async () => {
  const { queue } = await startRedis();
  const starved = await workerProcess(queue, { addressSpace: 8_000_000 });
  const study = await longSweep(queue);
  const { status, stderr } = await study.begin().ended;
  expect(status).toBe(1);
  expect(stderr).toMatch(/error: The worker on .* failed: .*memory for WebAssembly.*resumes/);
  expect(recordedRuns(study.out)).toEqual([]);

  starved.child.kill('SIGTERM');
  await starved.ended;
  await workerProcess(queue);
  expect((await study.begin().ended).status).toBe(0);
  await study.expectLocalResults();
});

it('gives no runs to a worker of another version, and says so on both sides', async () => {
  const { queue } = await startRedis();
  const stranger = await workerProcess(queue, { root: installation({ version: '99.0.0' }) });
  const mismatch = `has linkgrad 99.0.0, and this study needs ${version}`;
  await expect(sweep(oscillator, { samples: 20, queue })).rejects.toThrow(mismatch);
  const complaint = `needs linkgrad ${version}, and this worker has 99.0.0`;
  await vi.waitUntil(() => stranger.output.stderr.includes(complaint), SOON);

  const worker = await startWorker({ queue, workers: 1 });
  onTestFinished(() => worker.close());
  const notices = [];
  const result = await sweep(oscillator, { samples: 20, queue, onNotice: (text) => notices.push(text) });
  expect(result.finished).toBe(20);
  expect(notices.join()).toContain(mismatch);
  expect(stranger.output.stderr).not.toContain('Working on');
});

it('refuses a wrong or missing password, and takes one from the environment', async () => {
  const { port } = await startRedis();
  for (const login of ['', ':wr0ng@']) {
    const { status, stderr } = await linkgrad(['worker', '--queue', `redis://${login}127.0.0.1:${port}`])
      .ended;
    expect(status).toBe(2);
    expect(stderr).toMatch(/^error: .*wants a password.*\n$/);
    expect(stderr).not.toContain('wr0ng');
  }
  await workerProcess(`redis://127.0.0.1:${port}`, { env: { LINKGRAD_QUEUE_PASSWORD: PASSWORD } });
});

it('gives up on a server that never answers', async () => {
  const silent = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void silent.close());
  await once(silent, 'listening');
  const queue = `redis://127.0.0.1:${silent.address().port}`;
  await expect(sweep(oscillator, { samples: 1, queue })).rejects.toThrow(/it does not answer/);
});

it('hears from a search under way, and frees its worker when it is stopped', async () => {
  const { queue, client } = await startRedis();
  await workerProcess(queue);
  // The search moves towards k = 5 over some evaluations, and the first one beyond never ends.
  const problem = { ...endless, parameters: { ...endless.parameters, k: { value: 2, min: 1, max: 9 } } };
  const controller = new AbortController();
  const search = optimizeStarts(problem, { queue, signal: controller.signal });
  await vi.waitUntil(async () => (await client.keys('linkgrad:replies:*')).length > 0, SOON);
  controller.abort();
  const { status, objective, start: first } = await search;
  expect(status).toBe('interrupted');
  expect(objective).toBeLessThanOrEqual(first.objective);
  expect((await sweep(oscillator, { samples: 5, queue })).finished).toBe(5);
});

it('never sends code', async () => {
  const { queue, client } = await startRedis();
  const problem = { ...oscillator, functions: { same: (x) => x } };
  await expect(sweep(problem, { samples: 1, queue })).rejects.toThrow(/code is never sent/);
  expect(await client.keys('*')).toEqual([]);
});
