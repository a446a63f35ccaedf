/** Hands runs to an executor in batches whose size follows the time that a run takes. */
import { MachineError } from '../../errors.js';
import type { Batch, BatchResult, Executor } from './batch.js';

const LARGEST_BATCH = 2000;
/** In milliseconds. An executor's capacity can grow while none of its batches ends. */
const TICK = 200;
/** How many milliseconds to wait, once the signal is aborted, for the batches under way. */
const GRACE = 300;

export interface Work {
  /** The runs to make, in order, and their number. */
  runs: Iterator<number>;
  count: number;
  signal?: AbortSignal;
  /** `finished` holds the numbers of the runs that were made. */
  onResult(finished: number[], result: BatchResult): void;
  onTick(): void;
}

/** The runs that are not yet handed out. Those that come back unmade go first. */
class Backlog {
  private readonly returned: number[] = [];

  constructor(
    private readonly fresh: Iterator<number>,
    public count: number,
  ) {}

  take(size: number): number[] {
    const runs = this.returned.splice(0, size);
    while (runs.length < Math.min(size, this.count)) runs.push(this.fresh.next().value);
    this.count -= runs.length;
    return runs;
  }

  giveBack(runs: readonly number[]): void {
    this.returned.unshift(...runs);
    this.count += runs.length;
  }
}

/** Resolves when every run is made or soon after the signal is aborted. */
export async function dispatch(executor: Executor, work: Work): Promise<void> {
  const backlog = new Backlog(work.runs, work.count);
  const arrived: { batch: Batch; result: BatchResult }[] = [];
  const errors: unknown[] = [];
  let underWay = 0;
  let size = 1;
  let wake = (): void => undefined;

  function send(): void {
    // Towards the end the batches shrink, so that all workers finish together.
    const share = Math.ceil(backlog.count / executor.capacity());
    const batch = { runs: backlog.take(Math.min(size, share)), timeLimit: 2 * executor.batchTime };
    underWay++;
    executor
      .run(batch)
      .then(
        (result) => arrived.push({ batch, result }),
        (error) => errors.push(error),
      )
      .finally(() => wake());
  }

  function receive({ runs }: Batch, result: BatchResult): void {
    const { made } = result;
    underWay--;
    backlog.giveBack(runs.slice(made));
    work.onResult(runs.slice(0, made), result);
    if (result.machineFailure !== undefined) errors.push(new MachineError(result.machineFailure));
    if (made === 0) return;
    const fitting = Math.floor((executor.batchTime * made) / result.milliseconds);
    size = Math.max(1, Math.min(fitting, 4 * made, LARGEST_BATCH));
  }

  const timer = setInterval(() => wake(), TICK);
  let deadline = Infinity;
  const stop = (): void => {
    deadline = performance.now() + GRACE;
    executor.stop();
  };
  work.signal?.addEventListener('abort', stop);
  try {
    for (;;) {
      while (!work.signal?.aborted && backlog.count > 0 && underWay < executor.capacity()) send();
      if (underWay === 0 || performance.now() > deadline) return;
      await new Promise<void>((resolve) => (wake = resolve));
      for (const { batch, result } of arrived.splice(0)) receive(batch, result);
      if (errors.length > 0) throw errors[0];
      work.onTick();
    }
  } finally {
    clearInterval(timer);
    work.signal?.removeEventListener('abort', stop);
  }
}
