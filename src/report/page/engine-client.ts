/** The page's side of the engine, which runs in a worker so that the page never waits for it. */
import type { Reply, Request } from '../page-data.js';

type Job = Exclude<Request, { type: 'stop' }>;

export class EngineClient {
  private readonly worker: Worker;
  private running?: Job;
  private waiting: Job[] = [];

  /** `onReply` is told the job that a reply belongs to. */
  constructor(source: string, onReply: (reply: Reply, job: Job) => void) {
    this.worker = new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
    const receive = (reply: Reply): void => {
      const job = this.running;
      if (reply.type === 'done') this.next();
      if (job) onReply(reply, job);
    };
    this.worker.addEventListener('message', ({ data }: MessageEvent<Reply>) => receive(data));
    this.worker.addEventListener('error', ({ message }) => {
      receive({ type: 'failure', message: `The engine failed. ${message ?? ''}`, hasRun: false });
      receive({ type: 'done' });
    });
  }

  get isBusy(): boolean {
    return this.running !== undefined;
  }

  /** A job replaces a waiting one of its type, so a slider that outruns the engine skips designs. */
  ask(job: Job): void {
    this.waiting = [...this.waiting.filter(({ type }) => type !== job.type), job];
    if (!this.isBusy) this.next();
  }

  /** Ends a search with its best design so far. */
  stop(): void {
    this.worker.postMessage({ type: 'stop' } satisfies Request);
    this.waiting = this.waiting.filter(({ type }) => type !== 'optimize');
  }

  private next(): void {
    this.running = this.waiting.shift();
    if (this.running) this.worker.postMessage(this.running);
  }
}
