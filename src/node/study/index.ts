export type * from '../../study/types.js';
export type { StudyOptions } from './options.js';
export { type QueueWorker, startWorker, type WorkerOptions } from './queue/worker.js';
export { scatter, type ScatterOptions } from './scatter.js';
export { optimizeStarts, type StartsOptions } from './starts.js';
export { sweep, type SweepOptions } from './sweep.js';
