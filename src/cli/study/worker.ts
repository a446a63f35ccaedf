/** The `worker` command. */
import { once } from 'node:events';
import { startWorker } from '../../node/study/queue/worker.js';
import { printMessage } from '../print.js';
import { interruption } from './interruption.js';

export async function workerCommand({ queue, workers }: { queue: string; workers?: number }): Promise<void> {
  const stopped = once(interruption(), 'abort');
  const worker = await startWorker({ queue, workers, onNotice: printMessage });
  await stopped;
  await worker.close();
  printMessage('The worker has stopped.');
}
